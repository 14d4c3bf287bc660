"""Figures of source recovery: figures 4 and 5, the ablation and the message-passing comparison."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bcorrca import CCA, GFA, BCorrCA, CorrCA
from bcorrca.experiments.simulations.comparison import METHODS, limit
from bcorrca.experiments.simulations.factorial import NOISES, PATTERNS, PROCEDURES
from bcorrca.experiments.simulations.procedures import draw_dataset
from bcorrca.experiments.summaries import select
from bcorrca.metrics import match_sources, source_correlation
from bcorrca.teaching.figures.panels import draw_mean, draw_source
from bcorrca.viz.style import COLORS, LABELS, SERIES, subplots

AXES = {"snr_db": "SNR (dB)", "n_views": "Number of views $M$", "similarity": r"True $\lambda$"}
PANELS = {
    "a": ("snr_db", "(a) 2 identical views"),
    "b": ("snr_db", "(b) 5 unrelated views"),
    "c": ("n_views", "(c) Unrelated views, −6 dB"),
    "d": ("similarity", "(d) 5 views, −6 dB"),
    "e": ("snr_db", "(e) 5 identical views"),
}
LINES: dict[str, dict[str, Any]] = {
    method: {"color": COLORS[method], "label": LABELS[method]} for method in METHODS
}
# BCorrCA's line often coincides with another, so it is the wider one underneath.
LINES["bcorrca"] |= {"linewidth": 3.4, "markersize": 5.5}
LINES |= {
    f"{method}_{variant}": LINES[method] | {"label": f"{LABELS[method]}, {text}", "linestyle": "--"}
    for method, variant, text in [
        ("bcorrca", "paper", "published procedure"),
        ("gfa", "paper", "published procedure"),
        ("gfa", "six", "6 components"),
    ]
}
LINES |= {
    "known": {
        "color": COLORS["limit"],
        "label": "Known parameters",
        "marker": "",
        "linestyle": ":",
    },
    "derived": {"color": COLORS["bcorrca"], "label": "Derived updates", "markersize": 7},
    "bayespy": {"color": SERIES[4], "label": "BayesPy", "linestyle": "--", "markersize": 3},
    "authors": {"color": SERIES[2], "label": "Rows from the old A", "linestyle": ":", "marker": ""},
}
VARIANT_LABELS = {
    "shared": "Shared pattern",
    "independent": "Independent",
    "gfa": "Independent, GFA's prior",
    "ccagfa": "CCAGFA's procedure",
    "authors": "Authors' procedure",
    "converged": "Spectral, converged",
}
SCORE = "Correlation with the source"


def draw_curves(
    ax: Axes, table: pd.DataFrame, x: str, methods: Sequence[str], value: str = "correlation"
) -> None:
    """Draw each method's mean against the column `x`, in a band of one standard error."""
    for method in methods:
        repeats = select(table, method=method).pivot(index=x, columns="repetition", values=value)
        draw_mean(ax, repeats.index, repeats, **{"markersize": 3, "linewidth": 1.4} | LINES[method])
    ax.set(xlabel=AXES[x], xscale="log" if x == "similarity" else "linear")
    if x == "snr_db":
        ax.set_xticks(np.arange(-24, table[x].max() + 1, 6), minor=False)


def add_legend(fig: Figure, ncols: int = 3) -> Figure:
    """Put the first panel's legend under the whole figure."""
    fig.legend(*fig.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=ncols)
    return fig


def plot_panels(
    table: pd.DataFrame,
    methods: Sequence[str],
    panels: str = "abcd",
    reference: pd.DataFrame | None = None,
) -> Figure:
    """Panels of figure 4. With `reference`, add its values and the limit."""
    n_rows = (len(panels) + 1) // 2
    fig, axes = subplots(n_rows, 2, height=0.9 + 2.5 * n_rows, squeeze=False)
    for ax, panel in zip(axes.flat, panels, strict=True):
        x, title = PANELS[panel]
        draw_curves(ax, select(table, panel=panel), x, methods)
        ax.set(title=title)
        if reference is None:
            continue
        rows = select(reference, panel=panel)
        best = limit(rows["n_views"], rows["snr_db"])
        ax.plot(
            rows[x], best, color=COLORS["limit"], linewidth=5.5, alpha=0.35, zorder=1, label="Limit"
        )
        ax.plot([], [], "s", color=COLORS["truth"], fillstyle="none", label="Reference programs")
        for name in (method.partition("_")[0] for method in methods):
            style: dict[str, Any] = {"color": COLORS[name], "fillstyle": "none", "elinewidth": 0.8}
            ax.errorbar(rows[x], rows[name], rows[f"{name}_sem"], fmt="s", markersize=5.5, **style)
    for ax in axes[:, 0]:
        ax.set_ylabel(SCORE)
    return add_legend(fig, 3 if len(methods) != 2 else 2)


def plot_one_dataset(snr_db: float) -> Figure:
    """Each method's first component on five simulated views with unrelated patterns."""
    truth = draw_dataset(0, 5, similarity=1e-3, snr_db=snr_db).truth
    fig, axes = subplots(2, 2, height=3.6, sharex=True, sharey=True)
    models = BCorrCA(), GFA(), CorrCA(), CCA()
    for ax, method, model in zip(axes.flat, METHODS, models, strict=True):
        [estimate] = model.fit(truth.views).transform(truth.views)
        title = f"{LABELS[method]}: {source_correlation(truth.sources, estimate):.2f}"
        draw_source(ax, truth.sources[0], estimate / np.abs(estimate).max(), title, COLORS[method])
        ax.label_outer()
    return fig


def plot_two_scores(table: pd.DataFrame, methods: Sequence[str]) -> Figure:
    """Figure 5, with the subspace score beside the paper's."""
    fig, axes = subplots(1, 2, height=3.7, sharey=True)
    titles = {"correlation": "The paper's score", "subspace": "The subspace score"}
    for ax, (value, title) in zip(axes, titles.items(), strict=True):
        draw_curves(ax, select(table, panel="similarity"), "similarity", methods, value)
        ax.set(title=title)
    axes[0].set_ylabel("Mean correlation or cosine")
    return add_legend(fig, 2 if "gfa_paper" in methods else 3)


def plot_unmixing(sources: np.ndarray, estimates: Mapping[str, np.ndarray]) -> Figure:
    """One column for each set of estimates, each drawn under the source that it is matched to."""
    fig, axes = subplots(len(sources), len(estimates), height=5.2, sharex=True, sharey=True)
    for column, (name, estimate) in zip(axes.T, estimates.items(), strict=True):
        pairs = zip(column, sources, *match_sources(sources, estimate), strict=True)
        for ax, source, correlation, index in pairs:
            heading = f"{name}\n" if ax is column[0] else ""
            draw_source(ax, source, estimate[index], f"{heading}correlation {correlation:.2f}")
            ax.label_outer()
    return fig


def plot_ablation(table: pd.DataFrame, panel: str, snr_db: float) -> Figure:
    """Every model under every procedure, in one condition."""
    rows = select(table, panel=panel, snr_db=snr_db)
    fig, axes = subplots(1, 3, height=3.0, sharex=True, sharey=True)
    places = np.arange(len(PATTERNS))
    for ax, procedure in zip(axes, PROCEDURES, strict=True):
        for shift, noise, color in zip((-0.19, 0.19), NOISES, (SERIES[0], SERIES[4]), strict=True):
            scores = select(rows, procedure=procedure, noise=noise).groupby("patterns")
            mean, sem = scores["correlation"].agg(["mean", "sem"]).loc[list(PATTERNS)].to_numpy().T
            label = f"{noise.capitalize()} noise"
            ax.barh(places + shift, mean, 0.36, xerr=sem, color=color, label=label)
        best = limit(rows["n_views"].iloc[0], snr_db)
        ax.axvline(best, color=COLORS["limit"], linestyle=":", label="Limit")
        ax.set(xlim=(0, 1), xticks=[0, 0.5, 1], xlabel="Correlation")
        ax.set_title(VARIANT_LABELS[procedure], fontsize=9.5)
    axes[0].set_yticks(places, [VARIANT_LABELS[name].replace(", ", ",\n") for name in PATTERNS])
    axes[0].invert_yaxis()
    return add_legend(fig)


def plot_traces(traces: Mapping[str, Sequence[float]], ylabel: str, **axis: Any) -> Figure:
    """Quantities against the sweep, with the authors' limit of 100 sweeps marked."""
    fig, ax = subplots(height=3.0)
    for label, trace in traces.items():
        ax.plot(np.arange(1, len(trace) + 1), trace, label=label)
    ax.axvline(100, color=COLORS["limit"], linestyle=":")
    ax.set(xscale="log", xlabel="Sweep", ylabel=ylabel, **axis)
    return add_legend(fig, len(traces))


def plot_engines(table: pd.DataFrame) -> Figure:
    """The message-passing comparison, and its paired differences."""
    fig, (left, right) = subplots(1, 2, height=3.3)
    draw_curves(left, table, "snr_db", ("derived", "bayespy", "authors"))
    left.set(title="After 100 sweeps", ylabel=SCORE)
    pairs = table.pivot(index=["snr_db", "repetition"], columns="method", values="correlation")
    right.axhline(0, color="#DDDDDD")
    snr = pairs.index.get_level_values("snr_db")
    right.plot(snr, pairs["bayespy"] - pairs["derived"], "o", color=SERIES[0], alpha=0.4, ms=3)
    right.set(title="BayesPy less the derived updates", xlabel=AXES["snr_db"], ylabel="Difference")
    for ax in (left, right):
        ax.set_xticks(np.unique(snr))
        ax.set_xlim(snr.min() - 1, snr.max() + 1)
    return add_legend(fig)


def plot_messages() -> Figure:
    """The model's graph, with the messages that reach the patterns."""
    places = {"α": (0, 2), "U": (1.4, 2), "λ": (1.4, 0), "A": (4.4, 1), "X": (7.4, 1)}
    places |= {"Z": (8.8, 2), "Ψ": (8.8, 0)}
    fig, ax = subplots(height=2.5)
    for parent, child in ("αU", "UA", "λA", "AX", "ZX", "ΨX"):
        arrow = {"arrowstyle": "-|>", "color": COLORS["limit"], "shrinkA": 17, "shrinkB": 17}
        ax.annotate("", places[child], places[parent], arrowprops=arrow)
    for name, place in places.items():
        face = {"X": "#CCCCCC", "A": SERIES[4]}.get(name, "white")
        ax.plot(*place, "o", markersize=32, color=face, markeredgecolor=COLORS["truth"])
        ax.text(*place, name, ha="center", va="center", fontsize=13)
    messages = [
        ((2.2, 2.05), (3.9, 1.48), (3.5, 2.1), r"$\langle\mathbf{U}\rangle$"),
        ((2.2, -0.05), (3.9, 0.52), (3.5, -0.1), r"$\langle\lambda\rangle$"),
        ((6.8, 1.3), (5.0, 1.3), (5.9, 1.75), "a precision and\na weighted mean"),
    ]
    for start, end, beside, text in messages:
        arrow = {"arrowstyle": "-|>", "color": COLORS["bcorrca"], "linewidth": 2}
        ax.annotate("", end, start, arrowprops=arrow)
        ax.text(*beside, text, ha="center", va="center", color=COLORS["bcorrca"])
    ax.set(xlim=(-0.6, 9.4), ylim=(-0.6, 2.6))
    ax.set_axis_off()
    return fig
