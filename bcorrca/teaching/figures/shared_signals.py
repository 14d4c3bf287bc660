"""Figures for the front page and the first chapter, and the book's main widget."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bcorrca import CCA, GFA, BCorrCA, CorrCA, simulate
from bcorrca.metrics import source_correlation
from bcorrca.teaching.figures.panels import draw_channels, draw_patterns, draw_source, sign_towards
from bcorrca.teaching.sliders import Slider, explore
from bcorrca.viz.style import COLORS, LABELS, figure, subplots


def plot_views(views: np.ndarray) -> Figure:
    """Plot the channels of the first three views."""
    fig, axes = subplots(1, 3, height=2.8)
    _draw_views(axes, views)
    return fig


def plot_overview(data: Any, model: BCorrCA) -> Figure:
    """Plot simulated views above the source and the patterns that a model found in them."""
    fig = figure(height=5.2)
    grid = fig.add_gridspec(2, 1, hspace=0.06)
    given, found = fig.add_subfigure(grid[0]), fig.add_subfigure(grid[1])
    heading: dict[str, Any] = {"x": 0.01, "ha": "left", "fontweight": "bold"}
    given.suptitle("In: several noisy recordings of the same event", **heading)
    _draw_views(given.subplots(1, 3), data.views)

    found.suptitle("Out: what they share, and how it appears in each", **heading)
    left, right = found.subplots(1, 2, width_ratios=[3, 2])
    estimate = model.transform(data.views)[0]
    draw_source(left, data.sources[0], estimate, "The shared time course")
    left.set_ylabel("Standard deviations")
    sign = sign_towards(estimate, data.sources[0])
    draw_patterns(
        right,
        sign * model.patterns_[:, 0],
        "Its pattern in each view",
        sign * model.common_pattern_[0],
    )
    right.set_ylabel("Weight")
    return fig


def plot_estimates(source: np.ndarray, estimates: Mapping[str, np.ndarray]) -> Figure:
    """Plot named estimates of one source side by side, each with its correlation."""
    fig, axes = subplots(1, len(estimates), height=2.5, sharey=True, squeeze=False)
    for ax, (name, estimate) in zip(axes[0], estimates.items(), strict=True):
        title = f"{name}: r = {abs(np.corrcoef(source, estimate)[0, 1]):.2f}"
        draw_source(ax, source, estimate, title, COLORS.get(name.lower(), COLORS["limit"]))
    axes[0, 0].set_ylabel("Standard deviations")
    return fig


def plot_pattern_recovery(data: Any, model: BCorrCA) -> Figure:
    """Plot the true patterns of the first source beside the fitted ones."""
    fig, (left, right) = subplots(1, 2, height=2.7, sharey=True)
    sign = sign_towards(model.patterns_[:, 0], data.patterns[:, 0])
    draw_patterns(left, data.patterns[:, 0], "True patterns", data.common_pattern[0])
    draw_patterns(
        right, sign * model.patterns_[:, 0], "Fitted patterns", sign * model.common_pattern_[0]
    )
    left.set_ylabel("Weight")
    return fig


def draw_comparison(similarity: float, snr_db: float, n_views: int, seed: int) -> Figure:
    """Simulate one data set, fit all four methods, and plot how they did."""
    data = simulate(
        n_views=n_views,
        n_channels=6,
        n_samples=1000,
        similarity=similarity,
        snr_db=snr_db,
        normalize=False,
        random_state=seed,
    )
    model = BCorrCA(random_state=0)
    models = {"bcorrca": model, "gfa": GFA(random_state=0), "corrca": CorrCA(), "cca": CCA()}
    estimates = {
        method: estimator.set_params(n_components=1).fit(data.views).transform(data.views)
        for method, estimator in models.items()
    }
    scores = {method: source_correlation(data.sources, z) for method, z in estimates.items()}

    fig, axes = subplots(2, 2, height=4.4, layout=None, height_ratios=[3, 2])
    fig.subplots_adjust(left=0.11, right=0.97, top=0.93, bottom=0.11, wspace=0.24, hspace=0.65)
    draw_patterns(axes[0, 0], data.patterns[:, 0], "True patterns, one line a view")
    axes[0, 0].set_ylabel("Weight")
    draw_source(axes[0, 1], data.sources[0], estimates["bcorrca"][0], "Source: true and BCorrCA's")
    _draw_scores(axes[1, 0], scores)
    _draw_similarity(axes[1, 1], similarity, model)
    return fig


def explore_methods() -> None:
    """Display the four methods under sliders for the true similarity and the SNR."""
    explore(
        draw_comparison,
        {
            "similarity": Slider("True λ", [0.01, 0.1, 1, 10, 100], 1),
            "snr_db": Slider("SNR", [-21, -18, -15, -12, -6, 0], -12, "{} dB"),
        },
        alt="Four panels for one simulated data set: the true patterns of the views, the true "
        "and the recovered source, the scores of the four methods, and the true and estimated λ.",
        live_only={
            "n_views": Slider("Views", range(2, 9), 5),
            "seed": Slider("Random draw", range(20), 0),
        },
    )


def _draw_views(axes: Any, views: np.ndarray) -> None:
    for index, ax in enumerate(axes):
        draw_channels(ax, views[index], index)
    axes[0].set_ylabel("Channel")


def _draw_scores(ax: Axes, scores: Mapping[str, float]) -> None:
    colors = [COLORS[method] for method in scores]
    bars = ax.barh([LABELS[method] for method in scores], list(scores.values()), color=colors)
    ax.bar_label(bars, fmt="%.2f", padding=3, fontsize=9)
    ax.invert_yaxis()
    ax.set(title="Scores", xlabel="Correlation with the source", xlim=(0, 1.15), xticks=[0, 0.5, 1])


def _draw_similarity(ax: Axes, similarity: float, model: BCorrCA) -> None:
    estimate = model.similarity_[0, 0]
    for row, value, method in [(1, similarity, "truth"), (0, estimate, "bcorrca")]:
        ax.plot(np.log10(value), row, "o", color=COLORS[method], markersize=8)
        ax.text(np.log10(value), row + 0.25, f"{float(f'{value:.2g}'):g}", ha="center", fontsize=9)
    ax.set_xticks([-2, 0, 2], ["0.01", "1", "100"])
    ax.set_yticks([0, 1], ["Fit", "True"])
    ax.grid(axis="y")
    title = "Similarity" if model.active_[0] else "Similarity (of no reliable source)"
    ax.set(title=title, xlabel="λ", xlim=(-3, 4), ylim=(-0.5, 1.8))
