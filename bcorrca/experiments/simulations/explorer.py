"""The numbers behind the λ × SNR explorer: four methods at every point of a grid.

A draw keeps its random numbers at every λ and SNR, so that the picture changes smoothly under a
slider.
"""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from bcorrca import CCA, GFA, BCorrCA, CorrCA, simulate
from bcorrca.experiments.jobs import grid, job_seed
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.metrics import source_correlation

LOG_SIMILARITIES = tuple(np.linspace(-3, 3, 13).tolist())
SNRS = tuple(range(-27, 4, 3))
N_VIEWS = (2, 5, 8)
NOISE_CORRELATIONS = (0.0, 0.7)
METHODS = ("bcorrca", "gfa", "corrca", "cca")
N_DRAWS = 20
N_SHOWN = 4  # the draws whose patterns and sources are stored as well
N_CHANNELS, N_SAMPLES = 6, 1000
STRIDE = 10  # between the samples of the source that are shown
TOLERANCE = 1e-2  # nats

SETTINGS = ["n_views", "noise_correlation", "draw", "log_similarity", "snr_db"]
CURVES = ["true_patterns", "fitted_patterns", "fitted_source"]


def fit_draw(
    n_views: int, noise_correlation: float, draw: int, log_similarity: float, snr_db: float
) -> dict[str, Any]:
    """Simulate one data set; give each method's score, and what BCorrCA found.

    Patterns are in units of the true ones' root mean square, and the source has unit variance.
    """
    data = simulate(
        n_views,
        N_CHANNELS,
        N_SAMPLES,
        similarity=10**log_similarity,
        snr_db=snr_db,
        normalize=False,
        random_state=job_seed({"draw": draw}),
        noise_correlation=noise_correlation,
    )
    model = BCorrCA(1, tol=TOLERANCE)
    models = (model, GFA(1, tol=TOLERANCE), CorrCA(1), CCA(1))
    with warnings.catch_warnings(action="ignore"):  # where a method fails is the point
        sources = [each.fit_transform(data.views)[0] for each in models]
    sign = -1 if sources[0] @ data.sources[0] < 0 else 1
    unit = np.sqrt(np.mean(data.patterns**2))
    return {
        **{m: source_correlation(data.sources, z) for m, z in zip(METHODS, sources, strict=True)},
        "log_estimate": np.log10(model.similarity_[0, 0]),
        "active": int(model.active_[0]),
        "true_patterns": data.patterns[:, 0] / unit,
        "fitted_patterns": sign * model.patterns_[:, 0] / unit,
        "fitted_source": sign * sources[0][::STRIDE] / (sources[0].std() or 1.0),
    }


def fit_row(seed: int, snrs: tuple[int, ...] = SNRS, **job: Any) -> list[dict[str, Any]]:
    """Fit one draw at each SNR. A curve is stored as its values in hundredths, with spaces."""
    rows = []
    for snr_db in snrs:
        fit = fit_draw(**job, snr_db=snr_db)
        curves = {name: np.rint(100 * fit.pop(name)).astype(int).ravel() for name in CURVES}
        row = {"snr_db": snr_db} | {name: round(value, 3) for name, value in fit.items()}
        if job["draw"] < N_SHOWN:
            row |= {name: " ".join(map(str, values)) for name, values in curves.items()}
        rows.append(row)
    return rows


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    jobs = grid(
        n_views=N_VIEWS,
        noise_correlation=NOISE_CORRELATIONS,
        draw=range(1 if runner.quick else N_DRAWS),
        log_similarity=LOG_SIMILARITIES[:: 12 if runner.quick else 1],
    )
    table = runner.table(fit_row, jobs, snrs=SNRS[:: 10 if runner.quick else 1])
    return {
        "explorer": table.drop(columns=CURVES),
        "explorer_curves": table.loc[table["draw"] < N_SHOWN, SETTINGS + CURVES],
    }


EXPERIMENT = Experiment(
    "explorer",
    "four methods across λ and SNR, for the book's explorer",
    run,
    {"n_channels": N_CHANNELS, "n_samples": N_SAMPLES, "tol": TOLERANCE, "stride": STRIDE},
)
