"""The appendix's comparison of the derived updates with variational message passing."""

from typing import Any

import pandas as pd

from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.experiments.simulations.bayespy_model import MessagePassingFit, fit_message_passing
from bcorrca.experiments.simulations.comparison import FIGURE4, repeat, score
from bcorrca.experiments.simulations.procedures import (
    EARLY_SWEEPS,
    SETTINGS,
    Dataset,
    authors_start,
    default_problem,
    draw_dataset,
    fit_like_authors,
)

SNRS = (-21, -18, -15, -12, -6)
CONDITIONS = [job for job in FIGURE4 if job["panel"] == "a" and job["snr_db"] in SNRS]


def pass_messages(data: Dataset, n_sweeps: int) -> MessagePassingFit:
    """Run BayesPy on the numbers, and from the start, that `fit_like_authors` uses."""
    start = authors_start(data.moments, 1, data.generator())
    views = (data.truth.views - data.moments.means[..., None]) / data.power**0.5
    return fit_message_passing(
        views, start.patterns.mean.mT, start.common.mean.T, max_sweeps=n_sweeps, tol=0
    )


def compare_engines(
    seed: int, panel: str, repetition: int, n_sweeps: int = EARLY_SWEEPS, **condition: Any
) -> list[dict[str, Any]]:
    """Give each implementation one data set, one start and one number of sweeps."""
    data = draw_dataset(seed, **condition)
    problem = default_problem(data.moments)
    q = authors_start(data.moments, 1, data.generator())
    for _ in range(n_sweeps):
        q = problem.sweep(q)
    authors, passed = fit_like_authors(data, 1, n_sweeps), pass_messages(data, n_sweeps)
    fits = {
        "derived": (data.sources(q), problem.bound(q)),
        "authors": (data.sources(authors), problem.bound(authors)),
        "bayespy": (passed.sources, passed.lower_bounds[-1]),
    }
    return [
        {"method": method, "correlation": score(data, sources), "bound": round(float(bound), 3)}
        for method, (sources, bound) in fits.items()
    ]


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    n_sweeps = 10 if runner.quick else EARLY_SWEEPS
    jobs = repeat(CONDITIONS, runner.quick)
    return {"message_passing": runner.table(compare_engines, jobs, n_sweeps=n_sweeps)}


EXPERIMENT = Experiment(
    "message-passing", "the derived updates against BayesPy's message passing", run, SETTINGS
)
