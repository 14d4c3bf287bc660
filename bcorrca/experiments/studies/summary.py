"""The paper's measures of a component: variance within and between views, and PVE."""

from itertools import combinations

import numpy as np


def within_view_variances(signals: np.ndarray) -> np.ndarray:
    """Return the variance of each row of (views, channels or times)."""
    return signals.var(axis=1)


def between_view_variances(signals: np.ndarray) -> np.ndarray:
    """Return the variance of the difference within each pair of rows."""
    return np.array([np.var(first - second) for first, second in combinations(signals, 2)])


def relative_to_grand_average(signals: np.ndarray) -> np.ndarray:
    """Divide (views, channels or times) by the standard deviation of the average over views."""
    return signals / signals.mean(axis=0).std()


def variance_explained(view: np.ndarray, pattern: np.ndarray, source: np.ndarray) -> float:
    """Return the PVE, (SST - SSE) / SST, of one component in a (channels, samples) view."""
    centred = view - view.mean(axis=1, keepdims=True)
    return float(1 - np.sum((centred - np.outer(pattern, source)) ** 2) / np.sum(centred**2))


def aligning_signs(patterns: np.ndarray, channels: list[str]) -> np.ndarray:
    """Return a sign for each fit of (repetitions, views, channels) that makes them agree.

    Each fit's average pattern is turned towards the direction that they have most in common. The
    sign of that direction is a convention: more positive at Pz than at Fz, if both are there.
    """
    averages = patterns.mean(axis=1)
    common = np.linalg.svd(averages, full_matrices=False)[2][0]
    weight = dict(zip(channels, common, strict=True))
    polarity = weight["Pz"] - weight["Fz"] if {"Pz", "Fz"} <= set(weight) else common.sum()
    return np.where((averages @ common) * polarity < 0, -1.0, 1.0)


def standard_error(values: np.ndarray) -> np.ndarray:
    """Return the standard error of the mean over the first axis: NaN for a single value."""
    if len(values) < 2:
        return np.full(values.shape[1:], np.nan)
    return values.std(axis=0, ddof=1) / np.sqrt(len(values))
