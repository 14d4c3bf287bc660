"""Do the statistics keep their word? False positives and interval coverage, on simulated data."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from bcorrca import BCorrCA, CorrCA, OverfitWarning, simulate
from bcorrca._typing import Array
from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.statistics import significance, universality

N_DATA_SETS = 200
N_SURROGATES = 19
MEMORY = 0.9
# Whether the null data are epochs, and the surrogates that test them. The last is a misuse.
NULL_DESIGNS = {
    "continuous, shifted": (False, "shift"),
    "epochs, flipped": (True, "flip"),
    "epochs, shuffled": (True, "shuffle"),
    "epochs joined, shifted": (True, "shift"),
}
# Views, channels, SNR in dB, and the correlation of neighbouring channels and of samples.
COVERAGE_DESIGNS = {
    "small": (5, 6, 3.0, 0.0, 0.0),
    "two views": (2, 8, 0.0, 0.0, 0.0),
    "weak": (10, 20, -10.0, 0.0, 0.0),
    "smooth patterns": (10, 20, -10.0, 0.8, 0.0),
    "slow noise": (10, 20, -10.0, 0.0, MEMORY),
}


def autoregression(white: Array, memory: float, axis: int = -1) -> Array:
    """Give white noise the correlation ``memory ** lag`` along an axis, at the same variance."""
    first = (1 - np.sqrt(1 - memory**2)) * white.take([0], axis)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], white, axis, zi=first)[0]


def null_views(rng: np.random.Generator, epoched: bool) -> Array:
    """Four views that share nothing: 800 samples, or 16 baseline-corrected epochs of 50."""
    noise = autoregression(rng.standard_normal((4, 16, 6, 50) if epoched else (4, 6, 800)), MEMORY)
    noise = autoregression(noise, 0.6, axis=-2)
    return noise - noise[..., :10].mean(axis=-1, keepdims=True) if epoched else noise


def judge_null(seed: int, design: str, repetition: int) -> list[dict[str, Any]]:
    """Test the first component of views that share nothing."""
    rng = np.random.default_rng(seed)
    epoched, method = NULL_DESIGNS[design]
    views = null_views(rng, epoched)
    if epoched and method == "shift":
        views = np.array([np.hstack(view) for view in views])
    with warnings.catch_warnings(action="ignore", category=OverfitWarning):
        results = {
            name: significance(model, views, N_SURROGATES, method, rng)
            for name, model in {"corrca": CorrCA(), "bcorrca": BCorrCA(tol=0.1)}.items()
        }
    return [
        {"method": name, "isc": round(result.isc[0], 3), "p_value": result.p_values[0]}
        for name, result in results.items()
    ]


def cover(seed: int, design: str, similarity: float, repetition: int) -> list[dict[str, Any]]:
    """Find the interval for universality. The generator has α = 1, so the truth is λ / (λ + 1)."""
    n_views, n_channels, snr_db, smoothness, memory = COVERAGE_DESIGNS[design]
    data = simulate(n_views, n_channels, 1000, 1, similarity, snr_db, False, seed)
    signal = data.patterns.mT @ data.sources
    views = autoregression(signal + autoregression(data.views - signal, memory), smoothness, axis=1)
    with warnings.catch_warnings(action="ignore", category=OverfitWarning):
        found = universality(BCorrCA(tol=0.01).fit(views))
    return [{name: round(getattr(found, name)[0], 5) for name in ("value", "low", "high")}]


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    repetitions = range(3 if runner.quick else N_DATA_SETS)
    intervals = grid(design=COVERAGE_DESIGNS, similarity=[0.1, 1, 10, 100], repetition=repetitions)
    return {
        "coverage": runner.table(cover, intervals),
        "false_positives": runner.table(
            judge_null, grid(repetition=repetitions, design=NULL_DESIGNS)
        ),
    }


EXPERIMENT = Experiment(
    "calibration",
    "False positives of the surrogate test, and coverage of the interval for universality",
    run,
    {"n_surrogates": N_SURROGATES, "null": NULL_DESIGNS, "coverage": COVERAGE_DESIGNS},
)
