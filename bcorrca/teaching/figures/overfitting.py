"""Figures for the chapter on overfitting."""

import warnings

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bcorrca import BCorrCA, OverfitWarning, simulate
from bcorrca.metrics import isc
from bcorrca.models.candidates import pooled_filters
from bcorrca.teaching.figures.panels import draw_mean
from bcorrca.views import second_moments
from bcorrca.viz.style import COLORS, LABELS, subplots

REMEDIES = {
    "bcorrca": "BCorrCA, as in the paper",
    "tempered_pooled_noise": "Tempered, pooled noise prior",
    "tempered_variance": "Tempered, variance prior, CorrCA start",
    "fixed_similarity": "Large fixed λ, CorrCA start",
    "free_offsets": "Free offsets",
    "pooled_filters": "Pooling 0.3",
    "corrca": "CorrCA",
    "corrca_shrunk": "CorrCA, shrinkage 0.1",
}


def short_name(label: str) -> str:
    """Shorten a setting's label to a column heading."""
    for long, short in [
        (", 4 blocks", ""),
        (" participants", ""),
        ("UCI,", "UCI"),
        ("line-corrected", ""),
    ]:
        label = label.replace(long, short)
    return label


def plot_gap(table: pd.DataFrame) -> Figure:
    """Draw the fall from in-sample to held-out ISC, for six UCI participants."""
    fig, axes = subplots(1, 2, sharey=True)
    titles = {"baseline": "Baseline-corrected epochs", "centred": "Centred epochs"}
    six = table[(table["dataset"] == "uci") & (table["n_views"] == 6)]
    for ax, (offset, title) in zip(axes, titles.items(), strict=True):
        ax.axhline(0, color="#DDDDDD", linewidth=0.8)
        for method in ("bcorrca", "corrca", "bcorrcacv"):
            rows = six[(six["offset"] == offset) & (six["method"] == method)]
            scores = rows[["in_sample", "held_out"]].to_numpy().T
            ax.plot(scores, color=COLORS[method], linewidth=0.5, alpha=0.25)
            ax.plot(
                scores.mean(axis=1), "o-", color=COLORS[method], linewidth=2.4, label=LABELS[method]
            )
        ax.set(title=title, xlim=(-0.2, 1.2))
        ax.set_xticks([0, 1], ["Fitted trials", "Held-out trials"])
    axes[0].set_ylabel("ISC")
    axes[1].legend(loc="lower left", bbox_to_anchor=(0, 0.14))
    return fig


def plot_methods(held_out: pd.DataFrame) -> Figure:
    """Draw each method's mean held-out ISC in each setting."""
    fig, ax = subplots(height=3.8)
    groups = held_out.groupby(level="setting", sort=False)
    means, errors = groups.mean(), groups.sem()
    rows = np.arange(len(means))
    for place, method in enumerate(["corrca", "corrca_shrunk", "bcorrca", "bcorrcacv"]):
        ax.errorbar(
            means[method],
            rows + 0.17 * (place - 1.5),
            xerr=errors[method],
            fmt="o",
            color=COLORS[method.removesuffix("_shrunk")],
            markerfacecolor="white" if method.endswith("_shrunk") else None,
            label=LABELS.get(method) or REMEDIES[method],
        )
    for row in rows[::2]:
        ax.axhspan(row - 0.5, row + 0.5, color="#F3F3F3", zorder=0)
    ax.set_yticks(rows, [",\n".join(label.rsplit(", ", 1)) for label in means.index])
    ax.set(xlabel="Held-out ISC", ylim=(len(rows) - 0.5, -0.5))
    fig.legend(loc="outside upper center", ncols=4, columnspacing=1)
    return fig


def draw_pooling(n_samples: int, similarity: float) -> Figure:
    """Draw held-out ISC against pooling, over a few simulated data sets."""
    poolings, scores = np.linspace(0, 1, 11), []
    for seed in range(4):
        data = simulate(6, 20, n_samples + 1500, 1, similarity, -15, True, seed, sources="gaussian")
        train, test = np.split(data.views, [n_samples], axis=2)
        with warnings.catch_warnings(action="ignore", category=OverfitWarning):
            source = BCorrCA(tol=0.1).fit_transform(train)
        moments = second_moments(train)
        scores.append(
            [isc(pooled_filters(moments, train @ source.T, t).mT @ test)[0] for t in poolings]
        )
    fig, ax = subplots(height=2.7, layout=None)
    fig.subplots_adjust(left=0.1, right=0.97, bottom=0.19, top=0.89)
    draw_mean(ax, poolings, np.transpose(scores), color=COLORS["bcorrcacv"])
    ax.set(xlabel="Pooling t", ylabel="Held-out ISC", ylim=(0, 0.45))
    ax.set_title("Six simulated views, 20 channels, −15 dB")
    return fig
