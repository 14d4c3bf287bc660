"""Accept a plain list of views, matched by position, and refuse what cannot be fitted."""

from typing import Any

import numpy as np

from bcorrca._typing import Array
from bcorrca.exceptions import DataWarning, warn
from bcorrca.views.aligned import Aligned
from bcorrca.views.channels import common_channels, own_names, warn_if_not_brain
from bcorrca.views.container import Views, require_aligned, runs
from bcorrca.views.correspondence import require_one_rate, warn_of_marks, warn_of_trials
from bcorrca.views.layouts import as_recordings, as_sequence
from bcorrca.views.names import locate
from bcorrca.views.recordings import Recording

# Warn if a plain list keeps less than this share of the samples that a typical view has good.
KEPT_SHARE = 0.8


def as_views(
    views: Any,
    same_channels: bool = True,
    channel_names: list[list[str]] | None = None,
    n_views: int | None = None,
    partial: bool = False,
    fitted: bool = False,
) -> Any:
    """Check the shapes of the views and wrap them. Their values are checked as they are read.

    Parameters
    ----------
    views
        An array, or a list of arrays, data frames or MNE objects. `Views` and `Aligned` are
        returned as they are.
    same_channels
        Whether all views need the same channels.
    channel_names
        For named channels, those to take from each view, if these are already decided. One list
        serves any number of views.
    n_views
        The number of views that a fitted model expects.
    partial
        Whether a view may lack some of `channel_names`.
    fitted
        Whether a fitted model is asking, which checks the number of channels itself.
    """
    ready = isinstance(views, Views | Aligned)
    views = views if ready else as_sequence(views, n_views=n_views)
    count = views.n_views if ready else len(views)
    if n_views not in (None, count):
        raise ValueError(
            f"Got {count} views, but the model was fitted on {n_views}. Each view has its own "
            "filters, so pass the same views in the same order, or fit again. To score new "
            "people against these, use statistics.isc_against."
        )
    if ready and count < 2:
        raise ValueError(f"Got {count} view(s), and at least two views are needed. Select more.")
    if ready:
        return views
    recordings = as_recordings(views, fitted=fitted)
    first = recordings[0]
    if first.channels is not None:
        return _by_name(recordings, same_channels, channel_names, partial)
    for m, view in enumerate(recordings):
        require_aligned(view.shape, first.shape, m)
        if same_channels and view.shape[-2] != first.shape[-2]:
            raise ValueError(
                f"View {m} has {view.shape[-2]} channels and view 0 has {first.shape[-2]}. Keep "
                "the channels that all views have; or fill the missing ones with NaN and pass "
                "align(views); or use CCA or GFA, which allow them to differ."
            )
    length = first.shape[0 if len(first.shape) == 3 else -1]
    stacked = isinstance(views, np.ndarray) and views.ndim == 3 and views.dtype == float
    arrays = [view.source for view in recordings]
    return Views(
        np.asarray(views) if stacked and views.flags.c_contiguous else arrays, ((0, length),)
    )


def as_aligned(views: Any, same_channels: bool = False) -> Aligned:
    """Return any input as aligned views. A plain list stays matched by position."""
    views = as_views(views, same_channels)
    return views if isinstance(views, Aligned) else Aligned.from_views(views)


def _by_name(
    recordings: list[Recording], same_channels: bool, names: list[list[str]] | None, partial: bool
) -> Views:
    """Take the good brain channels that the recordings share, in the order of the first."""
    first = recordings[0]
    require_one_rate(recordings)
    for m, view in enumerate(recordings):
        require_aligned(view.shape, first.shape, m)
        _require_one_start(view, first, m)
    warn_of_trials(recordings)
    warn_of_marks(recordings)
    left_out: dict[str, str] = {}
    if names is None:
        names, left_out = common_channels(recordings, same_channels)
        warn_if_not_brain(names)
    elif len(names) == 1:
        names = names * len(recordings)
    if partial:
        names = [
            [name for name, i in zip(wanted, locate(wanted, view.good), strict=True) if i >= 0]
            or wanted
            for wanted, view in zip(names, recordings, strict=True)
        ]
    own = [own_names(names[m], view, m) for m, view in enumerate(recordings)]
    spans = runs(_good_indices(recordings, own))
    pairs = list(zip(recordings, own, strict=True))
    arrays = [view.borrow(picks) for view, picks in pairs]
    if first.info is None:
        return Views(arrays, spans, channel_names=names, left_out=left_out)
    import mne

    return Views(
        arrays,
        spans,
        mne.pick_info(first.info, first.rows(own[0]), verbose="error"),
        names,
        [view.types(picks) for view, picks in pairs],
        left_out,
        first.times,
        sfreq=first.sfreq,
        joins=[view.joins for view in recordings],
        identities=[view.identity for view in recordings],
    )


def _require_one_start(view: Recording, first: Recording, m: int) -> None:
    if view.times is None or first.times is None or len(first.times) < 2:
        return
    if abs(view.times[0] - first.times[0]) > 0.5 * (first.times[1] - first.times[0]):
        message = (
            f"View {m} starts at {view.times[0]:g} s and view 0 at {first.times[0]:g} s. Pass "
            "align(views), which takes the times that all have, or shift the times if the "
            "difference is intended."
        )
        if first.info is not None:
            raise ValueError(message)
        warn(message.replace(" s ", " ").replace(" s. ", ". "), DataWarning)


def _good_indices(recordings: list[Recording], names: list[list[str]]) -> Array:
    """Find the samples that no view annotates as bad. Epochs and averages are used whole."""
    shape = recordings[0].shape
    good = np.ones(shape[0 if len(shape) == 3 else -1], dtype=bool)
    own_counts = []
    for m, view in enumerate(recordings):
        own = np.ones_like(good)
        for mark in view.marks:
            if mark.is_bad and (not mark.channels or set(mark.channels) & set(names[m])):
                own[max(mark.start, 0) : max(mark.stop, 0)] = False
        own_counts.append(own.sum())
        good &= own
        if not good.any():
            raise ValueError(
                f"No data are left once the bad spans of view {m} and the views before it are "
                "removed. Pass align(views), which keeps each person's own good spans, or review "
                "the annotations."
            )
    if good.sum() < KEPT_SHARE * np.mean(own_counts):
        warn(
            f"Only {good.sum():,} of the {len(good):,} samples are good in every view, and the "
            "rest are left out. Pass align(views), which keeps each person's own good spans.",
            DataWarning,
        )
    return np.flatnonzero(good)
