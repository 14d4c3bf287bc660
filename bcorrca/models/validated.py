"""BCorrCA with its regularisation chosen on held-out trials."""

from collections.abc import Iterator
from copy import copy
from typing import Any

import numpy as np
from scipy.special import stdtrit

from bcorrca._arguments import check_count
from bcorrca._typing import Array, Seed
from bcorrca.inference import updates
from bcorrca.inference.posterior import Posterior
from bcorrca.inference.problem import BCorrCAProblem
from bcorrca.inference.solver import solve
from bcorrca.inference.starts import shared_share, sources_from_filters
from bcorrca.models.bayesian import BCorrCA
from bcorrca.models.candidates import N_SWEEPS, average, candidate_names, family_filters
from bcorrca.models.folds import Folds
from bcorrca.models.linear import quadratic
from bcorrca.views import Aligned, Moments, Views
from bcorrca.views.preparation import should_store_full

# The paper's model is fitted as it stands if it reaches this share of the best score in every fold.
PAPER_SHARE = 0.98
# The nominal level of the test for an active component. It is far below the rate of false alarms,
# because the folds share their data and have chosen the candidates too.
ACTIVE_LEVEL = 0.002


class HeldSources(BCorrCAProblem):
    """BCorrCA with q(Z) given: the patterns, λ and noise that go with chosen sources."""

    def sweep(self, q: Posterior) -> Posterior:
        q = copy(q)
        q.patterns = updates.update_patterns_jointly(q)
        q.common = updates.update_common(q)
        self._update_precisions(q)
        return q

    def noise_evidence(self) -> float:
        """Held-out data, not the bound, say whether these sources are more than noise."""
        return -np.inf


class BCorrCACV(BCorrCA):
    """BCorrCA with priors drawn from the cohort, at strengths chosen on held-out data.

    The candidates are one family. *Pooling* moves each view's pattern and noise covariance towards
    the cohort's, and *shrinkage* moves the covariance towards the identity. With neither, the
    member is the paper's model; with full pooling, it is `CorrCA` with that shrinkage. Each is
    tried on the data as they are, and with a free offset for every epoch (without epochs, for every
    fifth of a fold).

    The data are cut into folds of whole trials, or of contiguous samples, and every candidate is
    fitted without each fold and scored on it. The filters of the candidates that score about as
    well as the best are then refitted on all the data, and averaged. Each further component is
    chosen in the same way, with its source uncorrelated with the earlier ones. The patterns, λ,
    noise and bound are BCorrCA's given those sources. If the paper's model is within 2 % of the
    best in every fold, the result is simply that of `BCorrCA`.

    Parameters
    ----------
    n_components : int
        The number of components K.
    cv : int
        The number of folds. With fewer epochs than this, but more than one, each epoch is a fold.
    similarity, noise_prior, tol, max_iter, scale_views, memory_limit
        As in `BCorrCA`. The priors govern the posterior that is reported, and not the choice.
    init, n_init, random_state
        As in `BCorrCA`, if the paper's model is chosen. The other candidates start from CorrCA.

    Attributes
    ----------
    best_candidate_ : str
        The name of the candidate with the most weight in the first component.
    best_score_ : float
        The highest mean held-out score. It is optimistic, because it is the best of many.
    cv_results_ : dict
        ``"candidate"``, ``"mean_score"``, ``"standard_error"`` and ``"weight"``, each with one
        entry for each candidate, for the first component. It is ready for ``pandas.DataFrame``.
    fold_scores_ : ndarray of shape (candidates, folds)
        Every held-out score of the first component: the ISC about the means of the fitted data.
    active_ : ndarray of K booleans
        Whether each component's held-out score is clearly above zero, and it has at least 1 ‰ of
        the strongest one's power. For a p-value, use `bcorrca.statistics.significance`.

    Notes
    -----
    Every other attribute of `BCorrCA` is set too.
    """

    _can_overfit = False

    def __init__(
        self,
        n_components: int = 1,
        *,
        cv: int = 5,
        similarity: str | float = "component",
        noise_prior: Any = None,
        init: str = "spectral",
        n_init: int = 1,
        tol: float = 1e-4,
        max_iter: int = 2000,
        random_state: Seed = None,
        scale_views: bool = False,
        memory_limit: float = 4.0,
    ) -> None:
        super().__init__(
            n_components,
            similarity=similarity,
            noise_prior=noise_prior,
            init=init,
            n_init=n_init,
            tol=tol,
            max_iter=max_iter,
            random_state=random_state,
            scale_views=scale_views,
            memory_limit=memory_limit,
        )
        self.cv = cv

    def _check_arguments(self) -> None:
        super()._check_arguments()
        check_count("cv", self.cv, 2)

    def _store_full(self, views: Views | Aligned) -> bool:
        # Every sweep of every fold multiplies by C, and a fold holds about 15 copies of it.
        size = views.n_views * max(views.n_channels)
        worth = should_store_full(views, self.n_components, N_SWEEPS, self.memory_limit)
        return worth and 8 * 20 * size**2 < self.memory_limit * 1e9

    def _fit(self, data: Moments, unit: float) -> None:
        self._count_components(data.ranks.max(), f"view {data.ranks.argmax()}, the richest,")
        folds = Folds(_at_equal_power(data), self.cv)
        by_view, choice = map(np.array, zip(*self._choose(folds), strict=True))
        scores = _mean_of_views(by_view)  # components, folds, candidates
        best = scores.max(axis=-1)
        paper = np.all((best > 0) & (scores[..., 0] >= PAPER_SHARE * best))
        self._choice = np.eye(choice.shape[1])[[0] * len(choice)] if paper else choice
        if paper:
            super()._fit(data, unit)
        else:
            self._fit_to_filters(data, unit, self._filters_of(folds.versions, data))
        self.active_ &= [_above_zero(own @ w) for own, w in zip(by_view, choice, strict=True)]

        first, weight = scores[0].T, self._choice[0]
        names = [name for i in range(len(folds.versions)) for name in candidate_names(i > 0)]
        self.cv_results_ = {
            "candidate": names,
            "mean_score": first.mean(axis=1),
            "standard_error": _standard_error(first.T),
            "weight": weight,
        }
        self.best_candidate_ = names[np.argmax(weight)]
        self.best_score_ = float(first.mean(axis=1).max())
        self.fold_scores_, self._tied_filters = first, not paper

    def _choose(self, folds: Folds) -> Iterator[tuple[Array, Array]]:
        """Yield, for each component, the scores (folds, M, candidates) and the weights."""
        earlier: dict[int, Array] = {}
        for component in range(1, self.n_components + 1):
            scores, fits = [], []
            for index, (trains, test) in enumerate(folds):
                filters = _every_member(trains, earlier.get(index))
                scores.append(_held_out_scores(filters, trains[0], test))
                fits += [(filters, trains[0].within)] * (component < self.n_components)
            weights = _weigh(_mean_of_views(np.array(scores)))
            for index, fit in enumerate(fits):
                earlier[index] = _append(earlier.get(index), average(*fit, weights))
            yield np.array(scores), weights

    def _filters_of(self, versions: list[Moments], data: Moments) -> Array:
        """Fit the chosen candidates, and return the filters (M, D, K) on the scale of `data`."""
        found = None
        for weights in self._choice:
            filters = _every_member(versions, found)
            found = _append(found, average(filters, versions[0].within, weights))
        return found * (versions[0].gain / data.gain)[..., None]

    def _chosen_filters(self, data: Moments, unit: float) -> Array:
        """Fit the candidates that `fit` chose to other data, without choosing again."""
        versions = Folds(_at_equal_power(data), 2 if data.n_samples < 50 else self.cv).versions
        count = self._choice.shape[1] // len(candidate_names(False))
        return self._filters_of((versions + versions)[:count], data)

    def _fit_to_filters(self, data: Moments, unit: float, filters: Array) -> None:
        cross = data.times(filters)
        own = np.maximum(quadratic(filters, data.within, filters).sum(axis=0), 1e-300)
        explained = shared_share(np.sum(filters * cross, axis=(0, 1)) / own, len(filters))
        held = HeldSources(data, self._priors(data, unit))
        start = held.start(sources_from_filters(filters, cross, explained, data.n_samples))
        solution = solve(held, start, self.tol, self.max_iter)
        self._store_fit(held, solution, unit, len(filters) * start.sources.weights)


def _at_equal_power(data: Moments) -> Moments:
    """Scale the views alike, so that none dominates what they borrow from the cohort."""
    return data.scaled(np.sqrt(data.views.observed.sum(axis=1) / data.energy)[:, None])


def _every_member(versions: list[Moments], earlier: Array | None) -> Array:
    return np.concatenate([family_filters(version, earlier) for version in versions], axis=-1)


def _append(filters: Array | None, new: Array) -> Array:
    return new if filters is None else np.concatenate([filters, new], axis=-1)


def _held_out_scores(filters: Array, train: Moments, test: Moments) -> Array:
    """Return each view's mean correlation with the others, (M, candidates); NaN without data.

    Signals are centred on the fitted data's means. A short fold's own means would take away the
    slow part of the source.
    """
    present = (test.coverage > 0) & (test.energy > 0)
    step = np.sqrt(test.n_samples) * (test.means - train.means) * test.gain
    offsets = np.sum(filters * step[..., None], axis=1)
    power = quadratic(filters, test.within, filters) + offsets**2
    scale = np.where(present[:, None] & (power > 0), power, np.inf) ** -0.5
    filters, offsets = filters * scale[:, None], offsets * scale
    total = np.sum(filters * test.times(filters), axis=1) + offsets * offsets.sum(axis=0)
    scores = (total - (scale > 0)) / max(present.sum() - 1, 1)
    return np.where(present[:, None], scores, np.nan)


def _mean_of_views(scores: Array) -> Array:
    return np.nansum(scores, axis=-2) / np.maximum(np.isfinite(scores).sum(axis=-2), 1)


def _standard_error(scores: Array) -> Array:
    return scores.std(axis=0, ddof=1) / np.sqrt(len(scores))


def _weigh(scores: Array) -> Array:
    """Weigh candidates by their scores (folds, candidates), as far as the folds tell them apart.

    The weight falls by a factor e for each half standard error that a candidate is behind the best.
    """
    behind = scores[:, [scores.mean(axis=0).argmax()]] - scores
    weights = np.exp(-2 * behind.mean(axis=0) / max(np.median(_standard_error(behind)), 1e-6))
    return weights / weights.sum()


def _above_zero(scores: Array) -> bool:
    """A t-test on scores (folds, M). Each correlation enters two of them, so half of them count."""
    scores = scores[np.isfinite(scores)]
    count = max(len(scores) / 2, 2)
    limit = -stdtrit(count - 1, ACTIVE_LEVEL) / np.sqrt(count - 1)
    return bool(scores.size and scores.mean() > limit * scores.std())
