"""How many effectively independent samples autocorrelated views hold."""

from dataclasses import replace

import numpy as np
from scipy.fft import next_fast_len

from bcorrca._typing import Array
from bcorrca.views.aligned import Aligned
from bcorrca.views.container import Views
from bcorrca.views.moments import Moments

MAX_LAG = 128
MAX_SAMPLES = 2048
MAX_VIEWS = 4
N_DIRECTIONS = 3


def effective_share(data: Moments) -> float:
    """Estimate the share of the samples that count as independent when estimating covariances.

    By Bartlett's formula, autocorrelation ρ(l) multiplies the variance of a sample covariance by
    1 + 2 Σ ρ(l)². What matters is the noise's ρ, so it is measured in the weaker half of each
    view's principal directions, where a smooth shared source does not reach. Those directions
    also tend to hold less slow noise than the rest, so the estimate errs on the high side.
    """
    chosen = np.unique(np.linspace(0, len(data.ranks) - 1, MAX_VIEWS).astype(int))
    ranks, vectors = data.ranks[chosen, None], data.spectrum[1][chosen]
    steps = np.linspace(0.1, 0.34, N_DIRECTIONS)
    columns = vectors.shape[-1] - ranks + (ranks * steps).astype(int)
    filters = np.take_along_axis(vectors, columns[:, None], axis=2).mT * data.gain[chosen, None]

    signals = _head(data.views, chosen, filters, data.means[chosen])
    signals = signals[..., :MAX_SAMPLES] - signals[..., :MAX_SAMPLES].mean(axis=-1, keepdims=True)
    n_samples = signals.shape[-1]
    n_lags = min(MAX_LAG, n_samples // 4)
    spectrum = np.abs(np.fft.rfft(signals, 2 * next_fast_len((n_samples + n_lags) // 2 + 1))) ** 2
    covariance = np.fft.irfft(spectrum)[..., : n_lags + 1]
    correlation = covariance[..., 1:] / np.maximum(covariance[..., :1], 1e-300)
    # Each estimated ρ(l)² is too large by about inflation / N.
    inflation = (1 + 2 * np.sum(correlation**2, axis=-1)) / (1 + 2 * n_lags / n_samples)
    return float(1 / max(np.median(inflation), 1))


def _head(views: Views | Aligned, chosen: Array, filters: Array, means: Array) -> Array:
    """Filter the first samples of the chosen views, single trials end to end."""
    if isinstance(views, Views):
        views = replace(views, arrays=[views.arrays[m] for m in chosen])
        head = views.select(views.in_use[: -(-MAX_SAMPLES // (views.epoch_length or 1))])
        return head.project(filters, means)
    signals = np.zeros((*filters.shape[:2], MAX_SAMPLES))
    longest = 0
    for target, m, own, mean in zip(signals, chosen, filters, means, strict=True):
        person, filled = views.people[m], 0
        for trial in person.trials:
            samples = views.samples[person.mask[trial, views.samples]][: MAX_SAMPLES - filled]
            if len(samples):
                x = person.read([trial], slice(samples[0], samples[-1] + 1), mean[person.channels])
                found = own[:, person.channels] @ x[0]
                target[:, filled : filled + len(samples)] = found[:, samples - samples[0]]
                filled += len(samples)
        longest = max(longest, filled)
    return signals[..., :longest]
