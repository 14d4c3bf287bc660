"""Why BCorrCA leads GFA at low SNR: change the pattern prior, the noise or the procedure alone."""

from typing import Any

import pandas as pd

from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.experiments.simulations.comparison import FIGURE4, repeat, score
from bcorrca.experiments.simulations.factorial import NOISES, PATTERNS, PROCEDURES, fit_factorial
from bcorrca.experiments.simulations.procedures import SETTINGS, draw_dataset

VARIANTS = grid(patterns=PATTERNS, noise=NOISES, procedure=PROCEDURES)
# These are jobs of figure 4, so they draw its very data sets.
CONDITIONS = [job for job in FIGURE4 if job["panel"] in "abe" and -21 <= job["snr_db"] <= -9]


def ablate(seed: int, panel: str, repetition: int, **condition: Any) -> list[dict[str, Any]]:
    """Score every combination of model and procedure on one data set."""
    data = draw_dataset(seed, **condition)
    return [
        variant | {"correlation": score(data, data.sources(fit_factorial(data, **variant)))}
        for variant in VARIANTS
    ]


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    return {"ablation": runner.table(ablate, repeat(CONDITIONS, runner.quick))}


EXPERIMENT = Experiment(
    "ablation", "what gives BCorrCA its lead over GFA at low SNR", run, SETTINGS
)
