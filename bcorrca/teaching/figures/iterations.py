"""Widgets that show BCorrCA's approximate posterior: as the noise grows, and as it is fitted."""

from functools import cache

import numpy as np
from matplotlib.figure import Figure

from bcorrca.inference.solver import active_components, component_power, solve
from bcorrca.inference.starts import spectral_sources
from bcorrca.simulation import simulate
from bcorrca.teaching.checks.examples import (
    history,
    make_problem,
    prepare,
    random_start,
    source_means,
)
from bcorrca.teaching.figures.panels import sign_towards
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, SERIES, figure, subplots

STEPS = (1, 2, 3, 5, 8, 12, 18, 25, 35, 50, 70, 100, 140, 200, 280, 400)
N_COMPONENTS = 4


def plot_posterior(snr_db: float = 0.0, n_samples: int = 100) -> Figure:
    """q(Z) and one view's q(A) for a simulated source, with two standard deviations each way."""
    truth = simulate(5, 6, n_samples, snr_db=snr_db, random_state=1)
    views, data = prepare(truth.views)
    problem = make_problem(data)
    q = solve(problem, problem.start(spectral_sources(data, 1)), 1e-3, 200).posterior
    source = source_means(q, views)[0]
    sign, spread = sign_towards(source, truth.sources[0]), 2 * np.sqrt(q.sources.cov[0, 0])
    color, samples, channels = COLORS["bcorrca"], np.arange(n_samples), np.arange(1, 7)

    fig, (left, right) = subplots(1, 2, height=2.8, layout=None, width_ratios=[1.7, 1])
    fig.subplots_adjust(left=0.08, right=0.98, bottom=0.17, top=0.9, wspace=0.3)
    left.fill_between(samples, *sign * source + [[-spread], [spread]], color=color, alpha=0.2, lw=0)
    left.plot(sign * source, color=color, linewidth=1, label="Posterior")
    left.plot(truth.sources[0], color=COLORS["truth"], label="Truth")
    left.set(title="The source", xlabel="Sample", ylabel="$z$", ylim=(-3.2, 3.9))
    left.legend(ncols=2, loc="upper right")
    errors = 2 * np.sqrt(q.patterns.cov[0, :, 0, 0])
    right.errorbar(channels, sign * q.patterns.mean[0, :, 0], errors, fmt="o", color=color)
    right.plot(channels, truth.patterns[0, 0], "_", color=COLORS["truth"], markersize=12)
    right.set(title="Its pattern in view 1", xlabel="Channel", ylabel="$a$", xticks=channels)
    right.set_ylim(-1.3, 1.6)
    return fig


def explore_posterior() -> None:
    """Sliders for the SNR and the number of samples, over `plot_posterior`."""
    explore(
        plot_posterior,
        {
            "snr_db": Slider("SNR", (-9, -3, 3, 9), -3, "{} dB"),
            "n_samples": Slider("Samples", (100, 400), 100),
        },
        "A sine wave inside the band of its posterior, and a pattern with error bars.",
    )


@cache
def _fit_history(similarity: str) -> tuple[np.ndarray, list, np.ndarray]:
    views, data = prepare(simulate(5, 8, 500, 2, snr_db=-3.0, random_state=2).views)
    problem = make_problem(data, similarity, rotation=False)
    return views, *history(problem, random_start(problem, N_COMPONENTS), STEPS[-1])


def plot_iteration(step: int, similarity: str = "component") -> Figure:
    """Four components fitted to two simulated sources, after `step` plain sweeps."""
    views, posteriors, bounds = _fit_history(similarity)
    q, steps = posteriors[step - 1], np.arange(1, step + 1)
    order = np.argsort(-component_power(posteriors[-1]))
    active = active_components(q)[order]
    fig = figure(height=4.2, layout=None)
    grid = fig.add_gridspec(3, 2, left=0.07, right=0.98, bottom=0.11, top=0.93, wspace=0.3)

    ax, offsets = fig.add_subplot(grid[:, 0]), -6 * np.arange(N_COMPONENTS)
    ax.plot(source_means(q, views)[order].T + offsets, linewidth=0.5)
    ax.set_yticks(offsets, [f"{k + 1}" if on else "off" for k, on in enumerate(active)])
    ax.set(title=f"Sources: {active.sum()} active", xlabel="Sample", ylim=(-22, 4))

    ard = np.array([past.ard.mean[order] for past in posteriors[:step]])
    lam = np.array([past.similarity_table[0, order] for past in posteriors[:step]])
    # Heights below the end of the fit, on a log scale, show the late gains as well as the early.
    below = bounds[-1] + 0.1 - bounds[:step, None]
    panels = (("ARD precision α", ard), ("Similarity λ", lam), ("Nats still to gain", below))
    for row, (label, values) in enumerate(panels):
        ax = fig.add_subplot(grid[row, 1])
        colors = SERIES if row < 2 else [COLORS["bcorrca"]]
        for curve, color in zip(np.log10(values).T, colors, strict=False):
            ax.plot(np.log10(steps), curve, color=color, marker="o", markevery=[-1])
        # Logarithms on linear axes draw several times faster than logarithmic axes.
        ax.set_xticks([0, 1, 2], ["1", "10", "100"] if row == 2 else [""] * 3)
        ax.set_yticks([0, 1, 2, 3], ["1", "10", "100", "1000"])
        ax.set(xlim=(-0.1, 2.7), ylim=(0.3, 4.6) if row < 2 else (-1.3, 4.6))
        ax.text(0.02, 0.95, label, transform=ax.transAxes, va="top")
    ax.set_xlabel("Sweep")
    return fig


def explore_iterations() -> None:
    """A slider through the sweeps of a fit, as its surplus components switch off."""
    explore(
        plot_iteration,
        {"step": Slider("Sweep", STEPS, STEPS[9])},
        "Four estimated sources, of which two become waves and two flatten, beside rising curves "
        "of their precisions and the falling distance of the bound from its final value.",
        live_only={"similarity": Slider("Form of λ", ("component", "shared"), "component", "{}")},
    )
