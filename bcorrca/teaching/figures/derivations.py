"""Figures that check a derivation: nudged factors, Monte Carlo estimates, curves and matrices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from bcorrca._typing import Array
from bcorrca.teaching.checks.perturbation import SIZES
from bcorrca.viz.style import COLORS, LABELS, subplots

_PARAMETERS = {
    "weights": "the mean",
    "mean": "the mean",
    "cov": "the covariance",
    "shape": "the shape",
    "rate": "the rate",
    "dof": "the degrees of freedom",
    "inverse_scale": "the scale",
}
_COLOR_OF_LABEL = {label: COLORS[key] for key, label in LABELS.items()}


def label_plainly(ax: Axes) -> None:
    """Label logarithmic axes with plain numbers, which read and draw faster than powers of ten."""
    ax.minorticks_off()
    for axis in (ax.xaxis, ax.yaxis):
        if axis.get_scale() == "log":
            axis.set_major_formatter("{x:,.10g}")


def plot_nudges(before: Mapping[str, Array], after: Mapping[str, Array]) -> Figure:
    """Two results of `bound_changes`: around a factor before its update, and after it."""
    fig, axes = subplots(1, len(after), height=2.6)
    for ax, parameter in zip(axes, after, strict=True):
        ax.axhline(0, color=COLORS["truth"], linewidth=0.6)
        old = ax.plot(100 * SIZES, before[parameter].T, "--", color=COLORS["limit"], linewidth=1)
        new = ax.plot(100 * SIZES, after[parameter].T, color=COLORS["bcorrca"])
        depth = -after[parameter].min()
        ax.set(title=f"Nudging {_PARAMETERS[parameter]}", xlabel="Size of the nudge (%)")
        ax.set_ylim(-1.05 * depth, 0.6 * depth)
        ax.locator_params(nbins=5)
    axes[0].set_ylabel("Change in bound (nats)")
    labels = ["Before the update", "After it"]
    fig.legend([old[0], new[0]], labels, loc="outside upper right", ncols=2)
    return fig


def plot_monte_carlo(draws: Array, bound: float) -> Figure:
    """Draws of log p - log q, and their running mean, against the bound's closed form."""
    fig, (spread, running) = subplots(1, 2, height=2.7)
    spread.hist(draws, bins=40, color=COLORS["bcorrca"], alpha=0.7)
    spread.axvline(bound, color=COLORS["truth"])
    spread.set(title="Single draws", xlabel="ln $p$ − ln $q$ (nats)", ylabel="Draws")
    spread.locator_params(nbins=4)
    counts = np.arange(1, len(draws) + 1)
    mean, error = np.cumsum(draws) / counts - bound, 2 * draws.std() / np.sqrt(counts)
    running.fill_between(counts, -error, error, color="#DDDDDD", label="Two standard errors")
    running.axhline(0, color=COLORS["truth"])
    running.semilogx(counts, mean, color=COLORS["bcorrca"])
    running.set(title="Their mean, less the formula", xlabel="Draws", ylabel="Nats")
    running.set(xlim=(10, len(draws)), ylim=(-1.3 * error[9], 1.3 * error[9]))
    label_plainly(running)
    running.legend(loc="upper right")
    return fig


def plot_curves(
    x: ArrayLike, panels: Mapping[str, Mapping[str, ArrayLike]], **settings: Any
) -> Figure:
    """Labelled curves against `x`, in one panel for each title; `settings` go to ``Axes.set``.

    A curve named after a method gets that method's colour, and dashes if a comma follows the name.
    """
    fig, axes = subplots(1, len(panels), height=2.9, squeeze=False)
    for ax, (title, curves) in zip(axes[0], panels.items(), strict=True):
        for label, y in curves.items():
            marker = "o" if np.size(x) < 25 else None
            method, _, variant = label.partition(",")
            color, line = _COLOR_OF_LABEL.get(method), "--" if variant else "-"
            ax.plot(x, y, line, marker=marker, label=label, color=color)
        if np.asarray(x).dtype.kind == "i":
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.set(title=title, **settings)
        label_plainly(ax)
        if len(curves) > 1:
            ax.legend()
    for ax in axes[0, 1:]:
        ax.set_ylabel("")
    return fig


def plot_correlations(covariances: Mapping[str, Array]) -> Figure:
    """The correlation matrices of some covariances between channels."""
    fig, axes = subplots(1, len(covariances), height=2.4, sharey=True)
    for ax, (title, matrix) in zip(axes, covariances.items(), strict=True):
        edge, scale = len(matrix) + 0.5, np.sqrt(matrix.diagonal())
        correlation = matrix / np.outer(scale, scale)
        image = ax.imshow(correlation, vmin=-1, vmax=1, extent=(0.5, edge, edge, 0.5))
        ax.set(title=title, xlabel="Channel")
        ax.locator_params(integer=True, nbins=4)
    axes[0].set_ylabel("Channel")
    fig.colorbar(image, ax=axes, label="Correlation", shrink=0.8)
    return fig


def plot_usage(tables: Mapping[str, Array]) -> Figure:
    """The root mean square (M, K) of each view's pattern for each component, on one scale."""
    widths = [table.shape[1] for table in tables.values()]
    fig, axes = subplots(1, len(tables), height=2.3, sharey=True, width_ratios=widths)
    axes = np.atleast_1d(axes)
    limit = max(table.max() for table in tables.values())
    for ax, (title, table) in zip(axes, tables.items(), strict=True):
        views, components = (np.arange(1, size + 1) for size in table.shape)
        mesh = ax.pcolormesh(components, views, table, cmap="Greens", vmin=0, vmax=limit)
        mesh.set(edgecolor="#DDDDDD", linewidth=0.5)
        ax.set(title=title, xlabel="Component", xticks=components, yticks=views)
    axes[0].set_ylabel("View")
    axes[0].invert_yaxis()
    fig.colorbar(mesh, ax=axes, label="Size of the pattern")
    return fig
