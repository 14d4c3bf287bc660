"""Correlations between aligned views, averaged over every pairing of their trials."""

from dataclasses import dataclass, replace

import numpy as np

from bcorrca._typing import Array
from bcorrca.views.aligned import Aligned


@dataclass(frozen=True)
class Signals:
    """What correlations need of K signals a view, at each of S stimuli and T times.

    Attributes
    ----------
    mean, square : (M, K, S, T)
        The mean of each signal over the good trials, and of its square. Both are 0 in a gap.
    present : (M, S, T)
    weights : (S, T)
    """

    mean: Array
    square: Array
    present: Array
    weights: Array

    @classmethod
    def of(cls, views: Aligned, filters: Array) -> "Signals":
        """Pass the views through filters (M, K, D), of any scale."""
        # A component that is switched off can be small enough for its squares to underflow.
        peak = np.abs(filters).max(axis=-1, keepdims=True)
        signals = views.filtered(filters / np.where(peak > 0, peak, 1))
        squares = tuple(replace(person, data=person.data**2) for person in signals.people)
        return cls(
            signals.mean_trials(),
            replace(signals, people=squares).mean_trials(),
            signals.present[..., views.samples],
            signals.moment_weights[..., views.samples],
        )

    def correlations(self, time: slice = slice(None)) -> Array:
        """Return Pearson's r (K, M, M) over the moments that both of two views have.

        It is NaN on the diagonal and where they have none, and 0 for a constant signal.
        """
        n_views, n_signals = self.mean.shape[:2]
        mean, square = (
            x[..., time].reshape(n_views, n_signals, -1).swapaxes(0, 1)
            for x in (self.mean, self.square)
        )
        present, weights = (
            self.present[..., time].reshape(n_views, -1),
            self.weights[:, time].ravel(),
        )
        theirs = (present * weights).T
        count = present @ theirs
        sums, squares, safe = mean @ theirs, square @ theirs, np.maximum(count, 1)
        spread = squares - sums**2 / safe
        spread = np.sqrt(np.where(spread > 1e-12 * squares, spread, np.inf))
        found = ((mean * weights) @ mean.mT - sums * sums.mT / safe) / spread / spread.mT
        return np.where((count >= 2) & ~np.eye(n_views, dtype=bool), found, np.nan)


def correlations(views: Aligned, filters: Array) -> Array:
    """Return the correlations (K, M, M) between the views' signals through filters (M, K, D)."""
    return Signals.of(views, filters).correlations()


def mean_of_pairs(table: Array, axis: int | tuple[int, int] = (-2, -1)) -> Array:
    """Average correlations over the pairs that have one. With none, the mean is NaN."""
    with np.errstate(invalid="ignore"):
        return np.nansum(table, axis=axis) / np.isfinite(table).sum(axis=axis)
