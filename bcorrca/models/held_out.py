"""Score candidates on held-out folds, weigh them, and tell whether they beat chance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bcorrca._typing import Array
from bcorrca.models.candidates import ONE_FILTER
from bcorrca.models.linear import quadratic
from bcorrca.views import Moments

# The nominal levels of the tests for an active component. They are below the rate of false alarms,
# because the folds share their data. In the first test they have chosen the candidates too.
CHOSEN_LEVEL, SHARED_LEVEL = 0.002, 0.01
# Noise counts as slow, for folds of this length, if their means hold this share of its power.
SLOW_SHARE = 0.25


def score_fold(filters: Array, train: Moments, test: Moments) -> tuple[Array, ...]:
    """Return one fold's entries of `Scores`, for filters (M, D, candidates)."""
    shared = _agreement(filters[..., ONE_FILTER], test, test.means)[0].mean(axis=-1)
    fitted = _mean_of_views(_agreement(filters, train, train.means)[0])
    # A short fold's own means would take away the slow part of the source.
    return *_agreement(filters, test, train.means), shared, fitted


def _agreement(filters: Array, test: Moments, means: Array) -> tuple[Array, Array]:
    present = (test.coverage > 0) & (test.energy > 0)
    others = max(present.sum() - 1, 1)
    step = np.sqrt(test.n_samples) * (test.means - means) * test.gain
    offsets = np.sum(filters * step[..., None], axis=1)
    power = quadratic(filters, test.within, filters) + offsets**2
    scale = np.where(present[:, None] & (power > 0), power, np.inf) ** -0.5
    filters, offsets = filters * scale[:, None], offsets * scale
    total = np.sum(filters * test.times(filters), axis=1) + offsets * offsets.sum(axis=0)
    drift = np.sum(offsets**2, axis=0) - offsets.sum(axis=0) ** 2 / (others + 1)
    return np.where(present[:, None], (total - (scale > 0)) / others, np.nan), drift / others


@dataclass(frozen=True)
class Scores:
    """How one component's candidates did on data that they had not seen.

    Attributes
    ----------
    by_view : (folds, M, candidates)
        Each view's mean correlation with the others, about the means of the fitted data, or NaN
        if it has no data in the fold.
    drift : (folds, candidates)
        The share of the signals' power that lies in differences between the views' means.
    shared : (folds, M)
        `by_view` for the candidates with full pooling, averaged, about the fold's own means.
    fitted : (folds, candidates)
        The ISC on the data that were fitted.
    """

    by_view: Array
    drift: Array
    shared: Array
    fitted: Array

    @property
    def by_fold(self) -> Array:
        """The ISC, (folds, candidates)."""
        return _mean_of_views(self.by_view)

    @property
    def weights(self) -> Array:
        """Weights that fall by a factor e for each standard error behind the best candidate.

        Five folds estimate one candidate's error poorly, so the median of the better half serves.
        Of candidates that tie, one counts for more if it keeps more of its in-sample ISC.
        """
        scores = self.by_fold
        gaps = scores[:, [scores.mean(axis=0).argmax()]] - scores
        behind = gaps.mean(axis=0)
        error = np.median(standard_error(gaps)[behind <= np.median(behind)])
        kept = scores.mean(axis=0) / np.maximum(self.fitted.mean(axis=0), 1e-6)
        weights = np.exp(-behind / max(error, 1e-6)) * np.clip(kept, 0.01, 1) ** 2
        return weights / weights.sum()

    def beats_chance(self, by_time: bool) -> bool:
        """Whether the chosen candidates' score is clearly above zero.

        Slow noise that a fit has matched across views runs on into a fold of contiguous samples.
        One filter for all can match little of it, and the fold's own means take most of that away.
        """
        weights = self.weights
        noise = max(1 - self.by_fold.mean(axis=0) @ weights, 1e-9)
        if by_time and self.drift.mean(axis=0) @ weights > SLOW_SHARE * noise:
            return _above_zero(self.shared, SHARED_LEVEL)
        return _above_zero(self.by_view @ weights, CHOSEN_LEVEL)


def _mean_of_views(scores: Array) -> Array:
    return np.nansum(scores, axis=-2) / np.maximum(np.isfinite(scores).sum(axis=-2), 1)


def _above_zero(scores: Array, level: float) -> bool:
    """A t-test of scores (folds, M). Each correlation enters two of them, so half of them count."""
    scores = scores[np.isfinite(scores)]
    dof = max(len(scores) / 2 - 1, 1)
    return bool(scores.size and scores.mean() > -stdtrit(dof, level) * scores.std() / np.sqrt(dof))


def standard_error(scores: Array) -> Array:
    return scores.std(axis=0, ddof=1) / np.sqrt(len(scores))
