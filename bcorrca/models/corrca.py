"""Correlated component analysis: one filter for all views."""

import numpy as np

from bcorrca._arguments import check_count, check_number
from bcorrca._typing import Array
from bcorrca.models.base import MultiviewEstimator
from bcorrca.models.linear import forward_model, quadratic, whitener
from bcorrca.views import Aligned, Moments, Views, second_moments
from bcorrca.views.gaps import predictors


def within_and_between(data: Moments) -> tuple[Array, Array]:
    """Return the sum of R_mm, and the sum of R_ml over m ≠ l divided by M - 1, both times N."""
    data = data.as_observed()
    between = (data.pair_sum + data.pair_sum.T) / (len(data.within) - 1)
    return data.within.sum(axis=0), between


def correlated_filters(data: Moments, shrinkage: float = 0.0, rank: int | None = None) -> Array:
    """Solve R_b w = ρ R_w w, and return the filters as columns, largest ρ first."""
    within, between = within_and_between(data)
    white = whitener(within, shrinkage, rank)
    return white @ np.linalg.eigh(white.T @ between @ white)[1][:, ::-1]


class CorrCA(MultiviewEstimator):
    """Correlated component analysis (Dmochowski et al., 2012).

    Finds filters w, the same for every view, that maximise the ratio of between-view to
    within-view covariance, wᵀ R_b w / wᵀ R_w w. For more than two views this is the paper's
    concatenation of all pairs, computed from second moments. Because there is one filter, a
    fitted model can be applied to any number of people, fitted or new. A channel that somebody
    lacks is first predicted from their others, by the cohort's covariance.

    Parameters
    ----------
    n_components : int or None
        The number of components K. None keeps as many as the rank allows.
    shrinkage : float
        From 0 to 1: how far R_w is moved towards a multiple of the identity.
    rank : int or None
        Search only this many leading principal directions of R_w.
    scale_views : bool
        Scale each view to unit power before fitting. Results stay in the input's units.
    memory_limit : float
        The most working memory to use, in gigabytes, besides the input.

    Attributes
    ----------
    isc_ : ndarray of shape (K,)
        The ratio that each filter attains on the training data, without shrinkage. Components
        are in the order of the shrunk ratio.
    isc_per_view_ : ndarray of shape (M, K)
        The same ratio, over the pairs that include each view.
    filters_ : ndarray of shape (M, K, D)
        The filters, repeated for each view, scaled so that the sources have unit variance.
    patterns_ : ndarray of shape (M, K, D)
        Each view's regression on the sources: ``patterns_[m].T @ sources`` rebuilds view m.
    common_pattern_ : ndarray of shape (K, D)
        The usual forward model of all views together, R_w W (Wᵀ R_w W)⁻¹.
    means_, ranks_, n_samples_, info_, good_channels_, left_out_
        As in `BCorrCA`.
    """

    _can_overfit = True
    _one_filter = True

    def __init__(
        self,
        n_components: int | None = 1,
        *,
        shrinkage: float = 0.0,
        rank: int | None = None,
        scale_views: bool = False,
        memory_limit: float = 4.0,
    ) -> None:
        self.n_components = n_components
        self.shrinkage = shrinkage
        self.rank = rank
        self.scale_views = scale_views
        self.memory_limit = memory_limit

    def _check_arguments(self) -> None:
        check_number("shrinkage", self.shrinkage, 0, 1, closed=True)
        if self.rank is not None:
            check_count("rank", self.rank)

    def _fit(self, data: Moments, unit: float) -> None:
        data = data.completed()
        shared = correlated_filters(data, self.shrinkage, self.rank)
        whose = "the views' pooled covariance" + (", as truncated," if self.rank else "")
        shared = shared[:, : self._count_components(shared.shape[1], whose)]
        n_views = len(data.within)
        patterns, filters = forward_model(data, np.tile(shared, (n_views, 1, 1)))
        signs = self._store(data, patterns, filters, filters / n_views)

        shared, within = filters[0], data.as_observed().within.sum(axis=0)
        common = np.linalg.solve(shared.T @ within @ shared, shared.T @ within)
        self.common_pattern_ = common * signs[:, None] / data.common_gain
        own = quadratic(filters, data.within, filters)
        mutual = np.sum(filters * data.times(filters), axis=1) - own
        own *= data.coverage[:, None]
        self.isc_ = mutual.sum(axis=0) / ((n_views - 1) * own.sum(axis=0))
        self.isc_per_view_ = 2 * mutual / ((n_views - 2) * own + own.sum(axis=0))

    def _filter_size(self, data: Moments) -> tuple[float, int]:
        return len(data.within) / 2, min(data.ranks.max(), self.rank or data.ranks.max())

    def _adapt(self, filters: Array, views: Views | Aligned) -> tuple[Array, Array]:
        """New people have their own means, and with `scale_views` their own gains."""
        fitted = getattr(self, "good_channels_", True)
        same = views.n_views == len(filters) and not self._other_people(views)
        if same and not (views.observed & ~np.asarray(fitted)).any():
            return super()._adapt(filters, views)
        data = second_moments(views, store_full=False)
        gains = np.ones(views.n_views)
        if self.scale_views:
            power = data.energy * data.coverage / data.n_samples / views.observed.sum(axis=1)
            gains = np.sqrt(power.mean() / np.where(power > 0, power, np.inf))
        # The weights of the combined source are the filters over the number of views.
        share = len(filters) / views.n_views if filters is self._weights else 1
        filters = share * gains[:, None, None] * filters.mean(axis=0)
        if self._covariances is not None and not views.observed.all():
            cohort = np.broadcast_to(self._covariances.mean(axis=0), data.within.shape)
            filters = filters @ predictors(cohort, views.observed)
        return filters, data.means
