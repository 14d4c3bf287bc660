"""Figure 2: the estimated λ against the true one."""

from typing import Any

import pandas as pd

from bcorrca import BCorrCA
from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.experiments.simulations.procedures import SETTINGS, draw_dataset, fit_like_authors

SNR_DB = 3
SIMILARITIES = (1e-3, 1e-2, 1e-1, 1.0, 1e1, 1e2, 1e3, 1e4)


def similarity_after_scaling(similarity: Any, snr_db: float = SNR_DB) -> Any:
    """The λ of the patterns once a view of typical power has been scaled to unit power."""
    return (similarity + 1) * (1 + 10 ** (-snr_db / 10))


def estimate_similarity(
    seed: int, n_views: int, similarity: float, repetition: int
) -> list[dict[str, Any]]:
    """Estimate λ four times from one draw: views scaled or not, fit stopped early or not."""
    rows = []
    for scaled in (True, False):
        data = draw_dataset(seed, n_views, similarity=similarity, snr_db=SNR_DB, normalize=scaled)
        estimates = {
            "early": fit_like_authors(data, 1).similarity_table[0, 0] / data.power,
            "converged": BCorrCA().fit(data.truth.views).similarity_[0, 0],
        }
        rows += [
            {"scaled": scaled, "stop": stop, "estimate": float(f"{estimate:.5g}")}
            for stop, estimate in estimates.items()
        ]
    return rows


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    repetitions = range(2 if runner.quick else 100)
    jobs = grid(n_views=[2, 5, 10], similarity=SIMILARITIES, repetition=repetitions)
    return {"figure2": runner.table(estimate_similarity, jobs)}


EXPERIMENT = Experiment(
    "figure2", "the estimated similarity against the true one", run, SETTINGS | {"snr_db": SNR_DB}
)
