"""From arrays, lists and MNE objects to checked views and their second moments."""

from bcorrca.views.aligned import Aligned
from bcorrca.views.alignment import align
from bcorrca.views.container import Views
from bcorrca.views.intake import as_aligned, as_views
from bcorrca.views.moments import Moments, second_moments
from bcorrca.views.pairings import correlations
from bcorrca.views.person import Person

__all__ = [
    "Aligned",
    "Moments",
    "Person",
    "Views",
    "align",
    "as_aligned",
    "as_views",
    "correlations",
    "second_moments",
]
