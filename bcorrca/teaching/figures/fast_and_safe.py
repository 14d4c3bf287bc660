"""Figures that show what each part of the fast solver is for."""

from collections.abc import Callable, Mapping
from functools import cache

import numpy as np
from matplotlib.figure import Figure

from bcorrca._typing import Array
from bcorrca.experiments.simulations.simultaneous import SimultaneousProblem, overshoot
from bcorrca.simulation import simulate
from bcorrca.teaching.checks import examples
from bcorrca.teaching.figures.derivations import label_plainly
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, subplots

FLOOR = 1e-3  # nats; smaller gaps are off the foot of the plot
WIDTHS = (0.0, 0.6, 0.8, 1.0, 1.5, 4.0)


def plot_gaps(panels: Mapping[str, Mapping[str, Array]]) -> Figure:
    """How far each history of the bound lies below the best in its panel, on log axes."""
    fig, axes = subplots(1, len(panels), height=3.2, sharey=True, squeeze=False)
    for ax, (title, histories) in zip(axes[0], panels.items(), strict=True):
        best = max(bounds.max() for bounds in histories.values())
        for name, bounds in histories.items():
            ax.plot(
                np.arange(1, len(bounds) + 1), np.maximum(best - bounds, FLOOR / 100), label=name
            )
        ax.set(title=title, xlabel="Iteration", xscale="log", yscale="log")
        label_plainly(ax)
    axes[0, 0].set_ylim(bottom=FLOOR)
    axes[0, 0].set_ylabel("Nats below the best bound")
    handles, labels = axes[0, 0].get_legend_handles_labels()
    fig.legend(handles, labels, loc="outside upper center", ncols=len(labels))
    return fig


@cache
def race_row_updates(width: float, n_sweeps: int = 40) -> tuple[dict[str, Array], float]:
    """The bounds of three updates of q(A), on simulated noise blurred over `width` channels.

    Also returns the largest `overshoot` of any view at the optimum.
    """
    truth = simulate(5, 12, 1000, snr_db=-15.0, random_state=0)
    _, data = examples.prepare(examples.with_smooth_noise(truth, width))
    by_row = examples.make_problem(data, joint=False, rotation=False)
    problems = {
        "Row by row": by_row,
        "All from the old A": SimultaneousProblem(data, by_row.priors),
        "Joint solve": examples.make_problem(data, rotation=False),
    }
    start = examples.random_start(by_row, 1)
    runs = {name: examples.history(problem, start, n_sweeps) for name, problem in problems.items()}
    gain = overshoot(runs["Joint solve"][0][-1].noise.mean).max()
    return {name: bounds for name, (_, bounds) in runs.items()}, float(gain)


def plot_row_updates(width: float) -> Figure:
    """The result of `race_row_updates`."""
    histories, gain = race_row_updates(width)
    fig, ax = subplots(height=3.0, layout=None)
    fig.subplots_adjust(left=0.12, right=0.98, bottom=0.16, top=0.9)
    best = max(bounds.max() for bounds in histories.values())
    for (name, bounds), line in zip(histories.items(), ("-", ".-", "--"), strict=True):
        ax.plot(np.arange(1, len(bounds) + 1), bounds - best, line, label=name)
    ax.set(xlabel="Sweep", ylabel="Bound, less the best (nats)")
    falls = np.sum(np.diff(histories["All from the old A"]) < -1e-6)
    ax.set_title(f"Largest κ: {gain:.2f}. Sweeps in which the shortcut lowers the bound: {falls}")
    ax.legend(loc="best")
    return fig


def explore_row_updates() -> None:
    """A slider for the smoothness of the noise, over `plot_row_updates`."""
    explore(
        plot_row_updates,
        {"width": Slider("Blur", WIDTHS, 1.0, "{:g} channels")},
        "Three curves of the bound. Two climb together. The third follows them when the noise is "
        "white, and turns back down when it is smooth.",
    )


def plot_rotation(objective: Callable[[Array], float], step: Array) -> Figure:
    """The gain in a K = 2 rotation objective along a stretch, a turn, and the Newton `step`."""
    fig, axes = subplots(1, 3, height=2.6)
    stretches, angles = np.linspace(0.7, 1.4, 60), np.linspace(-90, 90, 91)
    lengths = np.linspace(0, 2, 41)
    cos, sin, identity = np.cos(np.radians(angles)), np.sin(np.radians(angles)), np.eye(2)
    moves = lengths[:, None, None] * step / 2
    paths = (
        ("Stretching", "Factor", stretches, stretches[:, None, None] * identity),
        ("Turning", "Angle (degrees)", angles, np.array([[cos, sin], [-sin, cos]]).T),
        (
            "The Newton step",
            "Multiple",
            lengths,
            np.linalg.solve(identity - moves, identity + moves),
        ),
    )
    for ax, (title, label, x, matrices) in zip(axes, paths, strict=True):
        ax.axhline(0, color=COLORS["limit"], linewidth=0.6)
        ax.plot(x, [objective(R) - objective(identity) for R in matrices], color=COLORS["bcorrca"])
        ax.set(title=title, xlabel=label)
    axes[0].set_ylabel("Change in bound (nats)")
    axes[1].set_xticks([-90, 0, 90])
    return fig
