"""Held-out scores on real EEG with few trials: the failure, each remedy alone, and BCorrCACV."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bcorrca import BCorrCA, BCorrCACV, CorrCA
from bcorrca._typing import Array
from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Experiment, Runner
from bcorrca.experiments.studies.protocol import fit_quietly
from bcorrca.experiments.studies.real import require_recordings
from bcorrca.experiments.studies.splits import OFFSETS, SETTINGS, held_out_split
from bcorrca.inference.posterior import Posterior, Priors, noise_prior
from bcorrca.inference.problem import BCorrCAProblem
from bcorrca.inference.solver import solve
from bcorrca.inference.starts import sources_from_filters, spectral_sources
from bcorrca.metrics import isc
from bcorrca.models.candidates import pooled_filters
from bcorrca.models.corrca import correlated_filters
from bcorrca.models.noise_priors import prior_covariances
from bcorrca.models.variational import view_filters
from bcorrca.views import Moments, as_views, second_moments
from bcorrca.views.dependence import effective_share
from bcorrca.views.preparation import standardise

N_SPLITS = 20
# λ for data of unit power: departures of a hundredth of a channel's amplitude.
FIXED_SIMILARITY = 1e4


def _fit(
    data: Moments, noise: Array | None = None, similarity: Any = "component", corrca: bool = False
) -> Posterior:
    problem = BCorrCAProblem(data, Priors(noise_prior(data, noise), similarity))
    if corrca:
        filters = np.tile(correlated_filters(data, 0.1)[:, :1], (len(data.within), 1, 1))
        start = sources_from_filters(filters, data.times(filters), np.array([0.7]), data.n_samples)
    else:
        start = spectral_sources(data, 1)
    return solve(problem, problem.start(start), tol=0.01, max_iter=300).posterior


def remedies(data: Moments) -> Iterator[tuple[str, Array]]:
    """Yield the name and the filters (M, D, 1) of each remedy, applied on its own."""
    tempered = data.weighted(effective_share(data))
    pooled = np.broadcast_to(data.within.mean(axis=0) / data.n_samples, data.within.shape)
    variance = prior_covariances("variance", data)
    yield "tempered_pooled_noise", view_filters(_fit(tempered, pooled))
    yield "tempered_variance", view_filters(_fit(tempered, variance, corrca=True))
    yield "fixed_similarity", view_filters(_fit(data, similarity=FIXED_SIMILARITY, corrca=True))
    yield "pooled_filters", pooled_filters(data, _fit(data).sources.cross, 0.3)
    centred = [x - x.mean(axis=-1, keepdims=True) for x in data.views.arrays]
    yield "free_offsets", view_filters(_fit(second_moments(centred).scaled(data.gain)))


def score_split(seed: int, dataset: str, n_views: int, repetition: int) -> list[dict[str, Any]]:
    """Score every method on one split, with the epochs baseline-corrected and centred."""
    rows = []
    for offset in OFFSETS:
        [setting] = [s for s in SETTINGS if (*s[:2], s.offset) == (dataset, n_views, offset)]
        train, test = held_out_split(setting, seed)
        data = standardise(as_views(train))[0]
        models = {
            "corrca": CorrCA(),
            "corrca_shrunk": CorrCA(shrinkage=0.1),
            "bcorrca": BCorrCA(),
            "bcorrcacv": BCorrCACV(),
        }
        filters = {name: fit_quietly(model, train).filters_ for name, model in models.items()}
        filters |= {name: found.mT * data.gain[:, None] for name, found in remedies(data)}
        for method, own in filters.items():
            scores = [isc(as_views(part).project(own, data.means))[0] for part in (train, test)]
            rows.append(
                {
                    "offset": offset,
                    "method": method,
                    "in_sample": round(scores[0], 4),
                    "held_out": round(scores[1], 4),
                    "choice": getattr(models.get(method), "best_candidate_", None),
                    "effective_samples": round(effective_share(data) * data.n_samples),
                }
            )
    return rows


def by_split(table: pd.DataFrame) -> pd.DataFrame:
    """Held-out scores, with a row for each setting and split and a column for each method."""
    labels = {(s.dataset, s.n_views, s.offset): s.label for s in SETTINGS}
    keys = zip(table["dataset"], table["n_views"], table["offset"], strict=True)
    table = table.assign(setting=[labels[key] for key in keys])
    wide = table.pivot(index=["setting", "repetition"], columns="method", values="held_out")
    return wide.loc[list(labels.values())].rename_axis(columns=None)


def run(runner: Runner) -> dict[str, pd.DataFrame]:
    require_recordings()
    jobs = [
        job
        for dataset, n_views in dict.fromkeys(setting[:2] for setting in SETTINGS)
        for job in grid(
            dataset=[dataset], n_views=[n_views], repetition=range(2 if runner.quick else N_SPLITS)
        )
    ]
    return {"overfitting": runner.table(score_split, jobs)}


EXPERIMENT = Experiment(
    "overfitting", "Held-out scores on real EEG with few trials, and the remedies", run
)
