"""The data of the paper's simulations, and the ways in which the published programs fit them.

A result depends on the procedure as well as on the model, so the experiments report both the
estimators' defaults and these.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.linalg import lapack

from bcorrca.experiments.simulations.simultaneous import update_patterns_simultaneously
from bcorrca.inference import gfa, updates
from bcorrca.inference.factors import Fixed, Gamma, Rows, Sources, Wishart
from bcorrca.inference.posterior import Posterior, Priors, noise_prior
from bcorrca.inference.problem import BCorrCAProblem
from bcorrca.simulation import Simulation, simulate
from bcorrca.views import Moments, second_moments

TOTAL_SAMPLES = 5000
EARLY_SWEEPS = 100
CCAGFA_PRECISION = 1000.0
SETTINGS = {"total_samples": TOTAL_SAMPLES, "early_sweeps": EARLY_SWEEPS}


@dataclass(frozen=True)
class Dataset:
    """A simulation, with the second moments that every fit to it shares.

    `moments` describes the views divided by one common factor, the root of `power`.
    """

    truth: Simulation
    moments: Moments
    power: float
    seed: int

    def generator(self, restart: int = 0) -> np.random.Generator:
        """Random numbers for a start, independent of those that made the data."""
        return np.random.default_rng([self.seed, restart + 1])

    def sources(self, q: Any) -> np.ndarray:
        """The posterior mean of the sources (K, N), up to each one's scale and offset."""
        return np.tensordot(q.sources.weights, self.truth.views, axes=([0, 1], [0, 1]))


def draw_dataset(seed: int, n_views: int, **settings: Any) -> Dataset:
    """Simulate views that share the paper's 5,000 samples between them."""
    truth = simulate(n_views, n_samples=TOTAL_SAMPLES // n_views, random_state=seed, **settings)
    moments = second_moments(truth.views)
    power = float(moments.energy.sum() / truth.views.size)
    return Dataset(truth, moments.scaled(power**-0.5), power, seed)


def white_noise(data: Moments, precision: float) -> Wishart:
    """A q(Ψ) whose mean is a multiple of the identity."""
    identity = np.broadcast_to(np.eye(data.within.shape[-1]), data.within.shape)
    return Wishart(identity, np.full(len(identity), precision))


def authors_start(data: Moments, n_components: int, rng: np.random.Generator) -> Posterior:
    """The authors' start: standard normal patterns, and every variance and precision at 1."""
    shape = (*data.means.shape, n_components)
    cov = np.broadcast_to(np.eye(n_components), (*shape, n_components))
    q = Posterior(
        sources=Sources(np.zeros(shape), cov[0, 0], np.zeros(shape), data.n_samples),
        patterns=Rows(rng.standard_normal(shape), cov),
        common=Rows(rng.standard_normal(shape[1:]), cov[0]),
        ard=Gamma(1.0, np.ones(n_components)),
        similarity=Fixed(np.ones((1, 1))),
        noise=white_noise(data, 1.0),
    )
    q.sources = updates.update_sources(q, data)
    return q


def noise_sources(dataset: Dataset, n_components: int, rng: np.random.Generator) -> Sources:
    """A q(Z) centred on white noise, which no filter of the data produces."""
    data = dataset.moments
    noise = rng.standard_normal((int(data.n_samples), n_components))
    cross = dataset.truth.views @ (noise - noise.mean(axis=0)) / np.sqrt(dataset.power)
    return Sources(np.zeros_like(cross), np.eye(n_components), cross, data.n_samples)


def ccagfa_start(
    dataset: Dataset, problem: gfa.GFAProblem, n_components: int, rng: np.random.Generator
) -> gfa.GFAPosterior:
    """The first sweep of GFA's reference program: noise for sources, and τ = 1000."""
    data, ones = dataset.moments, np.ones(len(dataset.truth.views))
    sources = noise_sources(dataset, n_components, rng)
    q = gfa.GFAPosterior(
        sources,
        patterns=gfa.Loadings(sources.weights, sources.cov * ones[:, None, None], data.ranks),
        ard=Gamma(n_components, np.outer(ones, np.ones(n_components))),
        noise=Gamma(CCAGFA_PRECISION, ones),
    )
    q.patterns = gfa.update_patterns(q)
    q.sources = gfa.update_sources(q, data)
    q.ard = gfa.update_ard(q)
    q.noise = gfa.update_noise(q, data, problem.noise_prior)
    return q


class _CholeskyWishart(Wishart):
    """Finds its mean without the eigenvectors, which cost most of a sweep at 50 channels."""

    @cached_property
    def mean(self) -> np.ndarray:
        roots = np.array(
            [lapack.dtrtri(c, lower=1)[0] for c in np.linalg.cholesky(self.inverse_scale)]
        )
        return self.dof[:, None, None] * roots.mT @ roots


def authors_sweeps(
    problem: BCorrCAProblem, q: Posterior, n_sweeps: int = EARLY_SWEEPS
) -> Posterior:
    """Sweep as the authors' program does, and by default as often as it allows."""
    for _ in range(n_sweeps):
        q = replace(q, patterns=update_patterns_simultaneously(q))
        q.common = updates.update_common(q)
        problem._update_precisions(q)
        q.noise = _CholeskyWishart(q.noise.inverse_scale, q.noise.dof)
        q.sources = updates.update_sources(q, problem.data)
    return q


def default_problem(data: Moments) -> BCorrCAProblem:
    """The paper's model with its default priors and one λ, swept without the rotation step."""
    return BCorrCAProblem(data, Priors(noise_prior(data), "shared"), rotation=False)


def fit_like_authors(
    dataset: Dataset, n_components: int, n_sweeps: int = EARLY_SWEEPS
) -> Posterior:
    """BCorrCA with the authors' defaults: one λ, a random start and 100 sweeps."""
    data = dataset.moments
    problem = default_problem(data)
    return authors_sweeps(problem, authors_start(data, n_components, dataset.generator()), n_sweeps)
