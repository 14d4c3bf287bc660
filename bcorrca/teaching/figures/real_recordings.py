"""Pictures of fits to the real recordings."""

from collections.abc import Mapping
from typing import Any

import mne
import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bcorrca.experiments.studies.figures import OFFSETS, Tables, draw_erps, draw_strips, patterns_of
from bcorrca.teaching.figures.five_box_task import FROM_PRESS, GREY, INK
from bcorrca.viz.scalp import draw_scalp
from bcorrca.viz.style import COLORS, LABELS, figure, subplots


def plot_blocks(model: Any, held_out: list[np.ndarray], epochs: mne.BaseEpochs) -> Figure:
    """Show a component's common map, its average held-out epoch by block, and each block's map."""
    patterns, n_views = 1e6 * model.patterns_[:, 0], len(held_out)
    courses = model.transform_views(held_out)[:, 0].reshape(n_views, -1, len(epochs.times))
    limit = np.abs(patterns).max()
    fig = figure(height=4.3)
    cells = fig.add_gridspec(2, 1, height_ratios=(1.7, 1))
    top, bottom = fig.add_subfigure(cells[0]), fig.add_subfigure(cells[1])
    scalp, time = top.subplots(1, 2, width_ratios=(1, 1.5))
    common = 1e6 * model.common_pattern_[0]
    image = draw_scalp(scalp, common, epochs.ch_names, "Common pattern", limit)
    top.colorbar(image, ax=scalp, label="µV", shrink=0.8)
    for m, ax in enumerate(bottom.subplots(1, n_views)):
        time.plot(1000 * epochs.times, courses[m].mean(axis=0), label=f"Block {m + 1}")
        draw_scalp(ax, patterns[m], epochs.ch_names, f"Block {m + 1}", limit)
    time.set(title="Average of the held-out trials", xlabel=FROM_PRESS, ylabel="Source")
    time.legend()
    return fig


def plot_pairs(scores: pd.DataFrame) -> Figure:
    """Join each method's ISC on its fitted trials to that on held-out trials, split by split."""
    methods = list(scores["method"].unique())
    fig, axes = subplots(1, len(methods), width=5.5, height=2.7, sharey=True)
    for ax, method in zip(axes, methods, strict=True):
        pairs = scores.loc[scores["method"] == method, ["isc_train", "isc_held_out"]].to_numpy()
        ax.plot(pairs.T, color=COLORS[method], linewidth=0.7, alpha=0.5)
        ax.plot(pairs.mean(axis=0), "o-", color=INK, linewidth=2)
        ax.set_xticks([0, 1], ["Fitted", "Held out"])
        ax.set(title=LABELS[method], xlim=(-0.25, 1.25), ylim=(0, 0.85))
    axes[0].set(ylabel="ISC")
    return fig


def plot_offset_studies(studies: Mapping[str, Tables], event: str) -> Figure:
    """Show the average patterns and component ERPs of a study, for each way to remove offsets."""
    fig, rows = subplots(len(studies), 4, height=4.4, width_ratios=(1, 1, 1, 2.1))
    for (*maps, time), (offset, tables) in zip(rows, studies.items(), strict=True):
        methods = list(tables["patterns"]["method"].unique())
        for ax, method in zip(maps, methods, strict=True):
            patterns, channels = patterns_of(tables["patterns"], method)
            draw_scalp(ax, patterns.mean(axis=0), channels, LABELS[method])
        maps[0].set_ylabel(OFFSETS[offset])
        draw_erps(time, tables["erps"], methods, event)
        time.set(ylabel="Average epoch")
        time.locator_params(axis="y", nbins=4)
    rows[0, -1].legend(
        ncols=3,
        loc="lower right",
        bbox_to_anchor=(1, 1),
        handlelength=0.8,
        columnspacing=0.7,
        handletextpad=0.3,
    )
    return fig


def plot_few_trials(table: pd.DataFrame) -> Figure:
    """Draw an arrow from each method's mean ISC on its own trials to that on held-out ones."""
    means = table.groupby(["setting", "method"], sort=False)[["isc_train", "isc_held_out"]].mean()
    settings = list(table["setting"].unique())
    fig, ax = subplots(height=3.9)
    ax.axvline(0, color=GREY, linewidth=0.8)
    for method, shift in [("bcorrca", -0.16), ("corrca", 0.16)]:
        fitted, held_out = means.xs(method, level="method").to_numpy().T
        rows, colour = np.arange(len(settings)) + shift, COLORS[method]
        ax.hlines(rows, held_out, fitted, color=colour, linewidth=1.2)
        ax.plot(fitted, rows, "o", color=colour, mfc="white", ms=6)
        ax.plot(held_out, rows, "o", color=colour, ms=6, label=LABELS[method])
    ax.set_yticks(range(len(settings)), [",\n".join(name.rsplit(", ", 1)) for name in settings])
    ax.set(
        xlabel="ISC: held-out trials (filled), fitted trials (open)",
        ylim=(len(settings) - 0.5, -0.5),
    )
    ax.legend(ncols=2, loc="lower right", bbox_to_anchor=(1, 1))
    return fig


def plot_similarity(table: pd.DataFrame) -> Figure:
    """Show the universality of every draw in each comparison, with and without the event."""
    fig, axes = subplots(1, 2, height=3.6, sharex=True, sharey=True)
    titles = {"locked": "Epochs as recorded", "shifted": "Shifted epochs"}
    for ax, (epochs, title) in zip(axes, titles.items(), strict=True):
        cases = table[table["epochs"] == epochs].groupby(
            ["views", "n_views", "n_trials"], sort=False
        )
        groups = {
            "{}\n{} views, {} trials".format(*case): rows["universality"] for case, rows in cases
        }
        draw_strips(ax, groups, [COLORS["bcorrca"] if epochs == "locked" else GREY] * len(groups))
        ax.set(title=title, xlabel="Universality", xlim=(-0.04, 1.04))
    return fig
