"""Figure 3 and the study of 200 data sets: what the lower bound says about random restarts."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bcorrca import GFA, BCorrCA
from bcorrca.experiments.jobs import Job, grid
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.experiments.simulations.procedures import (
    EARLY_SWEEPS,
    SETTINGS,
    Dataset,
    authors_start,
    authors_sweeps,
    ccagfa_start,
    draw_dataset,
)
from bcorrca.inference.factors import Gamma
from bcorrca.inference.gfa import GFAProblem
from bcorrca.inference.posterior import Priors, noise_prior
from bcorrca.inference.problem import BCorrCAProblem
from bcorrca.inference.solver import active_components, solve
from bcorrca.metrics import source_correlation

DATA: dict[str, Any] = {"n_views": 5, "n_sources": 4, "snr_db": -3}
N_COMPONENTS = 6
N_RESTARTS = 100
TOLERANCE = 1e-2
MAX_ITER = 2000


class Model(NamedTuple):
    """A method, the form of its λ ("none" for GFA) and its noise prior."""

    method: str
    form: str
    prior: str


STUDY_MODELS = (Model("bcorrca", "component", "variance"), Model("gfa", "none", "vague"))
OTHER_MODELS = (
    Model("bcorrca", "component", "vague"),
    Model("bcorrca", "shared", "variance"),
    Model("bcorrca", "shared", "vague"),
    Model("gfa", "none", "variance"),
)
FIGURE3_JOBS = grid(n_channels=[8], similarity=[1.0], dataset=range(20))


def study_jobs() -> list[Job]:
    """200 data sets: the 40 that the paper gives one condition, and 32 for each of the others."""
    return [
        condition | {"dataset": dataset}
        for condition in grid(n_channels=[8, 50], similarity=[1e-3, 1.0, 1e3])
        for dataset in range(40 if condition == {"n_channels": 8, "similarity": 1e3} else 32)
    ]


def _problem(data: Dataset, model: Model) -> BCorrCAProblem | GFAProblem:
    moments = data.moments
    n_channels = moments.within.shape[-1]
    variance = moments.energy / (moments.n_samples * n_channels)
    if model.method == "gfa":
        if model.prior == "vague":
            return GFAProblem(moments)
        return GFAProblem(moments, Gamma(1.0, variance))
    guess = None if model.prior == "vague" else variance[:, None, None] * np.eye(n_channels)
    priors = Priors(noise_prior(moments, guess), model.form)
    return BCorrCAProblem(moments, priors)


def _fit(
    data: Dataset, problem: BCorrCAProblem | GFAProblem, stop: str, rng: np.random.Generator
) -> Any:
    """Start as the model's published program does; take 100 plain sweeps, or the fast solver."""
    q: Any
    if isinstance(problem, BCorrCAProblem):
        q = authors_start(data.moments, N_COMPONENTS, rng)
        if stop == "early":
            return authors_sweeps(problem, q)
    else:
        q = ccagfa_start(data, problem, N_COMPONENTS, rng)
        if stop == "early":
            plain = replace(problem, rotation=False)
            for _ in range(EARLY_SWEEPS):
                q = plain.sweep(q)
            return q
    return solve(problem, q, TOLERANCE, MAX_ITER).posterior


def fit_restarts(
    seed: int,
    n_channels: int,
    similarity: float,
    dataset: int,
    model: Model,
    stop: str,
    n_restarts: int = N_RESTARTS,
) -> list[dict[str, Any]]:
    """Fit one data set from many random starts, which all share its second moments."""
    data = draw_dataset(seed, n_channels=n_channels, similarity=similarity, **DATA)
    problem = _problem(data, model)
    rows = []
    for restart in range(n_restarts):
        q = _fit(data, problem, stop, data.generator(restart))
        rows.append(
            {
                "restart": restart,
                "bound": round(problem.bound(q), 2),
                "n_active": int(active_components(q).sum()),
                "correlation": round(source_correlation(data.truth.sources, data.sources(q)), 4),
            }
        )
    return rows


def fit_once(seed: int, n_channels: int, similarity: float, dataset: int) -> list[dict[str, Any]]:
    """Fit one data set with the estimators' defaults: a spectral start, then pruning."""
    views = draw_dataset(seed, n_channels=n_channels, similarity=similarity, **DATA).truth.views
    models = {"bcorrca": BCorrCA(N_COMPONENTS), "gfa": GFA(N_COMPONENTS)}
    return [
        {"method": method, "n_active": int(model.fit(views).active_.sum())}
        for method, model in models.items()
    ]


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    jobs, figure_jobs, n_restarts = study_jobs(), FIGURE3_JOBS, N_RESTARTS
    if runner.quick:
        jobs, figure_jobs, n_restarts = [j for j in jobs if j["dataset"] < 1], figure_jobs[:1], 4
    # The study stops early, as the authors' program does. Its data sets include figure 3's, so
    # those fits serve both. Converged fits are added where the paper counts the sources.
    narrow = [job for job in jobs if job["n_channels"] == 8]
    hard = [job for job in narrow if job["similarity"] == 1e3]
    stages = [(model, "early", jobs) for model in STUDY_MODELS]
    stages += [(model, "converged", figure_jobs) for model in STUDY_MODELS + OTHER_MODELS]
    stages += [(STUDY_MODELS[1], "converged", hard)]
    study, figure = [], []
    for model, stop, chosen in stages:
        fits = runner.table(fit_restarts, chosen, model=model, stop=stop, n_restarts=n_restarts)
        if chosen is not figure_jobs:
            study.append(fits.assign(method=model.method, stop=stop))
        fits = fits.merge(pd.DataFrame(figure_jobs)).drop(columns=["n_channels", "similarity"])
        figure.append(fits.assign(**model._asdict(), stop=stop))
    return {
        "figure3": pd.concat(figure),
        "restarts": pd.concat(study),
        "single_fits": runner.table(fit_once, narrow),
    }


EXPERIMENT = Experiment(
    "figure3",
    "restarts and the number of sources, with the study of 200 data sets",
    run,
    SETTINGS | DATA | {"n_components": N_COMPONENTS, "n_restarts": N_RESTARTS, "tol": TOLERANCE},
)
