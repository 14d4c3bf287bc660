"""What all the estimators share: reading the views, units, and applying a fit."""

import inspect
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted
from threadpoolctl import ThreadpoolController

from bcorrca._arguments import check_choice, check_count, check_number
from bcorrca._typing import Array
from bcorrca.exceptions import DataWarning, OverfitWarning, warn
from bcorrca.metrics import isc
from bcorrca.views import Aligned, Moments, Views, as_aligned, as_views, correlations
from bcorrca.views.container import SPLITTERS
from bcorrca.views.dependence import MAX_LAG, effective_share
from bcorrca.views.gaps import flat_channels, predictors
from bcorrca.views.moments import RANK_TOLERANCE
from bcorrca.views.pairings import mean_of_pairs
from bcorrca.views.preparation import should_store_full, standardise
from bcorrca.views.screening import warn_of_copies, warn_of_hum

# With fewer effective samples than this for each channel, two views of pure noise correlate by
# about 0.5 through free filters.
SAMPLES_PER_CHANNEL = 16
# Below this many stacked channels, handing work to BLAS threads costs more than it saves.
THREADED_CHANNELS = 1000

_thread_pools = cache(ThreadpoolController)


def _one_thread_if(small: bool) -> AbstractContextManager[Any]:
    return _thread_pools().limit(limits=1, user_api="blas") if small else nullcontext()


def _called_by_a_splitter() -> bool:
    """Whether scikit-learn's cross-validation or grid search is the caller."""
    frame = inspect.currentframe()
    while frame is not None:
        if frame.f_globals.get("__name__") == "sklearn.model_selection._validation":
            return True
        frame = frame.f_back
    return False


class MultiviewEstimator(BaseEstimator):
    """Base class. A subclass checks its arguments, and fits second moments of mean power 1."""

    n_components: int | None
    scale_views: bool
    memory_limit: float
    _same_channels = True
    _can_overfit = False
    _one_filter = False
    # A model that was pickled by version 0.1.0 has these defaults.
    _fitted_aligned = False
    _identities: list[str | None] | None = None
    _covariances: Array | None = None

    def fit(self, views: Any, y: None = None) -> Self:
        """Fit the model.

        Parameters
        ----------
        views : aligned views, an array of shape (M, D, N), or a list with one item a view
            `bcorrca.align` matches a cohort's trials and times, and keeps each person's own good
            data. A list is matched by position: sample n must be the same moment in every view.
            An item is a (D, N) array, an (epochs, D, T) array, a data frame, or an MNE ``Raw``,
            ``Epochs`` or ``Evoked``. Epochs are joined end to end. Of a list of MNE objects, the
            fit uses the brain channels that are good in every view, and the spans that no view
            annotates as bad. The input is never modified.
        y : None
            Ignored, as in scikit-learn's unsupervised estimators.

        Returns
        -------
        self
        """
        if self.n_components is not None:
            check_count("n_components", self.n_components)
        check_choice("scale_views", self.scale_views, (False, True))
        check_number("memory_limit", self.memory_limit, 0)
        self._check_arguments()
        if _called_by_a_splitter():
            warn(SPLITTERS, DataWarning)
        views = as_views(views, same_channels=self._same_channels)
        if self._same_channels and isinstance(views, Aligned):
            self._require_shared_channels(views)
        size = views.n_views * max(views.n_channels)
        with _one_thread_if(size**2 * views.n_samples < 1e9):
            data, unit = standardise(views, self.scale_views, self._store_full(views))
        with _one_thread_if(size < THREADED_CHANNELS):
            warn_of_copies(views)
            self._fit_or_explain(data, unit)
            warn_of_hum(views, self._weights[:, :3], self._means)
            if self._can_overfit:
                self._warn_if_overfitted(data)
        return self

    def _require_shared_channels(self, views: Aligned) -> None:
        shared = views.observed & (views.observed.sum(axis=0) > 1)
        if not (views.same_channels and shared.any(axis=1).all()):
            m = np.argmin(shared.sum(axis=1) if views.same_channels else views.n_channels)
            raise ValueError(
                f"{type(self).__name__} compares the views channel by channel, and view {m} does "
                "not have the others' channels. Give them the same names (in arrays, the same "
                "rows, with NaN for a missing one), or use CCA or GFA, which allow them to differ."
            )

    def _fit_or_explain(self, data: Moments, unit: float) -> None:
        try:
            self._fit(data, unit)
        except np.linalg.LinAlgError as error:
            raise ValueError(
                "The fit broke down numerically. This happens when views are copies of each "
                "other or hold almost no noise, or when a prior is extreme. Check for duplicated "
                "views, and try fewer components and the default priors."
            ) from error

    def transform(self, views: Any) -> Array:
        """Estimate the shared sources from all views together.

        Parameters
        ----------
        views
            As for `fit`: the same views in the same order, over any stretch of time.

        Returns
        -------
        ndarray of shape (K, N)
            Epochs are joined end to end, and spans annotated as bad are left out. Aligned
            views give every sample of each stimulus once, in the order of their ``labels``, from
            the mean trials of the people who have it. A sample that nobody has is 0.
        """
        views = self._read(views)
        return views.project(*self._adapt(self._weights, views), combine=True)[0]

    def fit_transform(self, views: Any, y: None = None) -> Array:
        """Fit the model and return the shared sources, of shape (K, N)."""
        return self.fit(views).transform(views)

    def transform_views(self, views: Any) -> Array:
        """Estimate the sources from each view alone, through its own `filters_`.

        Returns
        -------
        ndarray of shape (M, K, N)
            Aligned views give each person's mean trials, with 0 in that person's gaps. Averages
            agree better than trials do, so take their correlation from `score`.
        """
        views = self._read(views)
        return views.project(*self._adapt(self._filters, views))

    def score(self, views: Any, y: None = None) -> float:
        """Return the first component's mean correlation over all pairs of views.

        Pass trials that the fit has not seen: on its own data, every method flatters itself.
        On aligned views it is the mean over every pairing of single trials, and gaps are ignored.
        Hold data out with the ``split`` of aligned views. scikit-learn's splitters hold out
        people instead.
        """
        return float(self._isc(views, slice(1))[0])

    def _isc(self, views: Any, components: slice = slice(None)) -> Array:
        """Return the ISC of each component."""
        views = self._read(views)
        filters, means = self._adapt(self._filters[:, components], views)
        if isinstance(views, Views):
            return isc(views.project(filters, means))
        table = correlations(views, filters)
        if np.isnan(table).all():
            raise ValueError(
                "No two views have good data at the same moments, so nothing can be correlated. "
                "Print the aligned views to see what each has."
            )
        return mean_of_pairs(table)

    def _signals(self, views: Any) -> Aligned:
        """Return aligned views whose channels are the components, trial by trial."""
        views = as_aligned(self._read(views))
        return views.filtered(*self._adapt(self._filters, views))

    def _check_arguments(self) -> None:
        raise NotImplementedError

    def _fit(self, data: Moments, unit: float) -> None:
        """Fit `data`, which is the input divided by `unit`, and call `_store`."""
        raise NotImplementedError

    def _store_full(self, views: Views | Aligned) -> bool:
        n_fits = getattr(self, "n_init", 1)
        return should_store_full(views, self.n_components or 1, n_fits, self.memory_limit)

    def _count_components(self, rank: int, whose: str) -> int:
        if self.n_components is not None and self.n_components > rank:
            raise ValueError(
                f"n_components is {self.n_components}, but {whose} has rank {rank}. "
                f"Ask for at most {rank} components."
            )
        return self.n_components or rank

    def _store(self, data: Moments, patterns: Array, filters: Array, weights: Array) -> Array:
        """Keep (M, D, K) results in the input's units, and return the sign given to each."""
        if data.projector is not None:
            patterns = data.projector @ patterns
        observed = data.views.observed
        patterns = patterns * observed[..., None]
        if not self._one_filter:
            filters, weights = filters * observed[..., None], weights * observed[..., None]
        average = patterns.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)[:, None]
        peaks = average[np.abs(average).argmax(axis=0), np.arange(average.shape[1])]
        signs = np.where(peaks < 0, -1.0, 1.0)
        views, gain = data.views, data.gain[..., None]
        self._n_channels, self._means = views.n_channels, data.means
        self._channel_names, self._common_channels = views.channel_names, views.same_channels
        self._filters, self._weights = (filters * gain * signs).mT, (weights * gain * signs).mT
        self.patterns_ = self._by_view((patterns / gain * signs).mT)
        self.filters_ = self._by_view(self._filters)
        self.means_ = self._by_view(data.means)
        self.ranks_, self.n_samples_ = data.ranks, views.n_samples
        self.info_, self.left_out_ = views.info, views.left_out
        self.good_channels_ = self._by_view(observed)
        self._fitted_aligned, self._identities = isinstance(views, Aligned), views.names
        self._covariances = data.within / (gain * gain.mT * data.n_samples)
        return signs

    def _by_view(self, padded: Array) -> Any:
        """Undo the padding of narrow views, which turns an array into a list."""
        if len(set(self._n_channels)) == 1:
            return padded
        return [own[..., :count] for own, count in zip(padded, self._n_channels, strict=True)]

    def _read(self, views: Any) -> Any:
        """Check views against the fitted ones, and put their channels in the model's order."""
        check_is_fitted(self, "filters_")
        names, sizes, partial = self._channel_names, self._n_channels, self._fitted_aligned
        fresh = not isinstance(views, Views | Aligned)
        if self._one_filter:
            views = as_views(views, False, names and names[:1], None, partial, fitted=True)
            names, sizes = names and names[:1] * views.n_views, sizes[:1] * views.n_views
        else:
            views = as_views(views, False, names, len(sizes), partial, fitted=True)
            self._warn_of_other_people(views)
        if names and views.channel_names not in (None, names):
            views = as_aligned(views).onto(names)
        for m, (found, fitted) in enumerate(zip(views.n_channels, sizes, strict=True)):
            if found != fitted:
                raise ValueError(
                    f"View {m} has {found} channels, but the model was fitted on {fitted}. "
                    "Pass the same channels in the same order, or fit again."
                )
        if fresh and isinstance(views, Views):
            self._warn_of_dead_channels(views)
        return views

    def _warn_of_dead_channels(self, views: Views) -> None:
        """A filter cancels noise by weighing channels against each other, and needs them all."""
        if self._covariances is None:
            return
        power = self._covariances.diagonal(axis1=1, axis2=2)
        varied = power > RANK_TOLERANCE * power.max(axis=1, keepdims=True)
        if self._one_filter:
            varied = np.tile(varied.all(axis=0), (views.n_views, 1))
        for m, (x, expected) in enumerate(zip(views.arrays, varied, strict=True)):
            for d in np.flatnonzero(flat_channels(x) & expected[: x.shape[-2]])[:1]:
                name = views.channel_names[m][d] if views.channel_names else d
                warn(
                    f"Channel {name} of view {m} is flat, though it varied in the fit, so the "
                    "filter lets noise through. Pass align(views), which does without it.",
                    DataWarning,
                )
                return

    def _other_people(self, views: Views | Aligned) -> list[tuple[int, str, str]]:
        """List the views that say they are of somebody else than the one fitted in their place."""
        pairs = enumerate(zip(self._identities or (), views.names, strict=False))
        return [(m, old, new) for m, (old, new) in pairs if old and new and old != new]

    def _warn_of_other_people(self, views: Views | Aligned) -> None:
        for m, fitted, given in self._other_people(views)[:1]:
            warn(
                f"View {m} says that it is of {given!r}, but its filters were fitted to "
                f"{fitted!r}. Each person has their own, so other people score too low. Pass the "
                "same people in the same order, or score new ones with "
                "statistics.isc_against.",
                DataWarning,
            )

    def _adapt(self, filters: Array, views: Views | Aligned) -> tuple[Array, Array]:
        """Return filters (M, K, D) for views that `_read` has checked, and the means to remove.

        The weight of a channel that a view has lost goes to the channels that predicted it.
        """
        if isinstance(views, Aligned) and self._covariances is not None:
            filters = filters @ predictors(self._covariances, views.observed)
        return filters, self._means

    def _filter_size(self, data: Moments) -> tuple[float, int]:
        """The views' worth of data that a filter is fitted to, and its number of dimensions."""
        return 1, data.ranks.max()

    def _warn_if_overfitted(self, data: Moments) -> None:
        pooled, rank = self._filter_size(data)
        needed = SAMPLES_PER_CHANNEL * rank / pooled
        if isinstance(data.views, Aligned):
            # Every pairing of n trials brings its own noise to a covariance between views.
            needed /= np.average(data.views.weights, weights=data.views.weights)
        if data.n_samples > (2 * MAX_LAG + 1) * needed:
            return
        effective = effective_share(data) * data.n_samples
        if effective < needed:
            warn(
                f"{type(self).__name__} may overfit: the {data.n_samples:,.0f} samples amount to "
                f"about {effective:,.0f} effectively independent ones, and {rank} channels need "
                f"{needed:,.0f}. Use BCorrCACV, which chooses its regularisation "
                "on held-out trials; or add trials, use fewer channels or remove slow offsets. "
                "Judge any fit by its score on held-out trials.",
                OverfitWarning,
            )
