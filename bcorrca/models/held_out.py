"""Score candidates on held-out folds, weigh them, and tell whether they beat chance."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from bcorrca._typing import Array
from bcorrca.models.linear import quadratic
from bcorrca.views import Moments

# The nominal level of the test for an active component. It is far below the rate of false alarms,
# because the folds share their data and have chosen the candidates too.
ACTIVE_LEVEL = 0.002
# Noise counts as slow, for folds of this length, if their means hold this share of its power.
SLOW_SHARE = 0.25


def score_fold(filters: Array, train: Moments, test: Moments) -> tuple[Array, Array]:
    """Return one fold's entries of `Scores`, for filters (M, D, candidates).

    Signals are centred on the fitted data's means. A short fold's own means would take away the
    slow part of the source.
    """
    present = (test.coverage > 0) & (test.energy > 0)
    others = max(present.sum() - 1, 1)
    step = np.sqrt(test.n_samples) * (test.means - train.means) * test.gain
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
        Each view's mean correlation with the others, or NaN if it has no data in the fold.
    drift : (folds, candidates)
        The share of the signals' power that lies in differences between the views' means.
    """

    by_view: Array
    drift: Array

    @property
    def by_fold(self) -> Array:
        """The ISC, (folds, candidates)."""
        count = np.isfinite(self.by_view).sum(axis=1)
        return np.nansum(self.by_view, axis=1) / np.maximum(count, 1)

    @property
    def weights(self) -> Array:
        """Weights that fall by a factor e for each half standard error behind the best."""
        scores = self.by_fold
        behind = scores[:, [scores.mean(axis=0).argmax()]] - scores
        weights = np.exp(-2 * behind.mean(axis=0) / max(np.median(standard_error(behind)), 1e-6))
        return weights / weights.sum()

    @property
    def slow(self) -> bool:
        """Whether the noise lasts about as long as a fold."""
        noise = 1 - self.by_fold.mean(axis=0) @ self.weights
        return bool(self.drift.mean(axis=0) @ self.weights > SLOW_SHARE * noise + 1e-9)

    def above_zero(self, weights: Array) -> bool:
        """A t-test of the weighted scores. Each correlation enters two of them, so half count."""
        scores = self.by_view @ weights
        scores = scores[np.isfinite(scores)]
        dof = max(len(scores) / 2 - 1, 1)
        limit = -stdtrit(dof, ACTIVE_LEVEL) / np.sqrt(dof)
        return bool(scores.size and scores.mean() > limit * scores.std())


def standard_error(scores: Array) -> Array:
    return scores.std(axis=0, ddof=1) / np.sqrt(len(scores))
