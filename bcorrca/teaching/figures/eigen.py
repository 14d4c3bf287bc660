"""Figures for the chapters on CCA and CorrCA."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from bcorrca.teaching.figures.panels import draw_mean, draw_methods, sign_towards
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, LABELS, SERIES, subplots

_SCORE = "Correlation with the source"


def plot_projections(views: np.ndarray, source: np.ndarray, filters: np.ndarray) -> Figure:
    """Plot two views of two channels, each with its filter, and the two filtered signals."""
    fig, axes = subplots(1, 3, height=2.6)
    for m in range(2):
        _draw_cloud(axes[m], views[m], source, f"View {m + 1}")
        _draw_arrow(axes[m], filters[m], "filter", COLORS["truth"])
    signals = np.einsum("md,mdn->mn", filters, views)
    title = f"Filtered: r = {np.corrcoef(signals)[0, 1]:.2f}"
    _draw_cloud(axes[2], signals / signals.std(axis=1, keepdims=True), source, title)
    axes[2].set(xlabel="View 1", ylabel="View 2")
    return fig


def draw_filter_and_pattern(noise_correlation: float) -> Figure:
    """Plot a source that reaches only the first of two channels, and the best filter for it."""
    rng = np.random.default_rng(0)
    source, pattern = rng.standard_normal(400), np.array([1.0, 0.0])
    covariance = np.array([[1, noise_correlation], [noise_correlation, 1]])
    noise = np.linalg.cholesky(covariance) @ rng.standard_normal((2, len(source)))
    view, weights = np.outer(pattern, source) + noise, np.linalg.solve(covariance, pattern)

    fig, axes = subplots(1, 3, height=2.7, layout=None)
    fig.subplots_adjust(left=0.08, right=0.99, top=0.9, bottom=0.17, wspace=0.4)
    _draw_cloud(axes[0], view, source, "The view")
    _draw_arrow(axes[0], pattern, "pattern", SERIES[6])
    _draw_arrow(axes[0], weights, "filter", COLORS["truth"])
    for ax, name, w in [(axes[1], "Pattern", pattern), (axes[2], "Filter", weights)]:
        signal = w @ view
        title = f"r = {np.corrcoef(source, signal)[0, 1]:.2f}"
        _draw_cloud(ax, np.stack([source, signal / signal.std()]), source, title)
        ax.set(xlabel="Source", ylabel=f"Weighted by the {name.lower()}")
    return fig


def explore_filter_and_pattern() -> None:
    """Display a filter turning away from its pattern as the noise becomes correlated."""
    values = [-0.95, -0.8, -0.6, -0.3, 0, 0.3, 0.6, 0.8, 0.95]
    explore(
        draw_filter_and_pattern,
        {"noise_correlation": Slider("Noise correlation", values, 0.8)},
        alt="A cloud of two-channel samples with arrows for the pattern and the filter, and the "
        "source against the channels weighted by each of the two.",
    )


def plot_chance_correlations(
    n_channels: Sequence[int], correlations: Sequence[np.ndarray], n_samples: int
) -> Figure:
    """Plot all canonical correlations of unrelated views against their number of channels."""
    fig, ax = subplots()
    x, y = np.repeat(n_channels, [len(c) for c in correlations]), np.concatenate(correlations)
    ax.plot(x, y, ".", color=COLORS["cca"], markersize=3, label="Each canonical correlation")
    rms = [np.sqrt(np.mean(c**2)) for c in correlations]
    ax.plot(n_channels, rms, "o", color=COLORS["truth"], label="Their root mean square")
    grid = np.linspace(0, n_samples - 1, 200)
    ax.plot(grid, np.sqrt(grid / (n_samples - 1)), color=COLORS["truth"], label="Predicted")
    ax.set(xlabel=f"Channels in each view, D (with N = {n_samples} samples)", ylabel="Correlation")
    fig.legend(loc="outside upper center", ncols=3)
    return fig


def plot_filter_estimates(best: np.ndarray, filters: Mapping[str, ArrayLike]) -> Figure:
    """Plot each method's filters from repeated data sets, at unit length, over the best one."""
    fig, axes = subplots(1, len(filters), height=2.7, sharey=True)
    channels = np.arange(1, len(best) + 1)
    for ax, (method, estimates) in zip(axes, filters.items(), strict=True):
        for w in np.asarray(estimates):
            unit = sign_towards(w, best) * w / np.linalg.norm(w)
            ax.plot(channels, unit, color=COLORS[method], linewidth=0.8, alpha=0.5)
        ax.plot(channels, best / np.linalg.norm(best), color=COLORS["truth"], linewidth=2)
        ax.set(title=LABELS[method], xlabel="Channel", xticks=channels)
    axes[0].set_ylabel("Filter weight")
    return fig


def plot_shrinkage(shrinkages: Sequence[float], scores: Mapping[str, ArrayLike]) -> Figure:
    """Plot the mean score against the shrinkage, one curve for each named condition."""
    fig, ax = subplots()
    for label, repeats in scores.items():
        draw_mean(ax, shrinkages, repeats, label=label)
    ax.set(xlabel="Shrinkage, γ", ylabel=_SCORE)
    fig.legend(loc="outside upper center", ncols=len(scores))
    return fig


def plot_learning_curves(
    n_samples: Sequence[int], panels: Mapping[str, Mapping[str, ArrayLike]]
) -> Figure:
    """Plot each method's mean score against the number of samples, one panel a condition."""
    fig, axes = subplots(1, len(panels), height=2.8, sharey=True)
    for ax, (title, scores) in zip(axes, panels.items(), strict=True):
        draw_methods(ax, n_samples, scores)
        ax.set(title=title, xlabel="Training samples, N", xscale="log")
    axes[0].set_ylabel(_SCORE)
    axes[0].legend(loc="lower right")
    return fig


def _draw_cloud(ax: Axes, points: np.ndarray, source: np.ndarray, title: str) -> None:
    ax.scatter(points[0], points[1], c=source, s=7, cmap="coolwarm", vmin=-2, vmax=2, linewidths=0)
    ax.set(title=title, xlabel="Channel 1", ylabel="Channel 2", aspect="equal")
    ax.set(xlim=(-4.5, 4.5), ylim=(-4.5, 4.5), xticks=[-3, 0, 3], yticks=[-3, 0, 3])


def _draw_arrow(ax: Axes, direction: np.ndarray, label: str, color: str) -> None:
    x, y = 3 * direction / np.linalg.norm(direction)
    ax.arrow(0, 0, x, y, width=0.07, head_width=0.4, color=color, length_includes_head=True)
    above = y > 0 or label == "pattern"
    ax.text(
        x,
        y + (0.4 if above else -0.4),
        label,
        color=color,
        ha="center",
        fontweight="bold",
        va="bottom" if above else "top",
        fontsize=9,
        bbox={"color": "white", "alpha": 0.8, "pad": 0.5},
    )
