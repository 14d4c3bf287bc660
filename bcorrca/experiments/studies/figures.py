"""The EEG study's figures and its table 1, drawn from the tables of any cohort."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from bcorrca.experiments.studies.summary import standard_error
from bcorrca.viz.scalp import FEWEST_ELECTRODES, draw_scalp, draw_surface, is_placed
from bcorrca.viz.style import COLORS, LABELS, figure, subplots, to_png

Tables = Mapping[str, pd.DataFrame]
GREY = COLORS["limit"]
OFFSETS = {"baseline": "Baseline-corrected", "centred": "Centred"}


def patterns_of(table: pd.DataFrame, method: str | None = None) -> tuple[np.ndarray, list[str]]:
    """Return the (views, channels) patterns in a long table, and the channels' names."""
    rows = table if method is None else table[table["method"] == method]
    channels = list(rows["channel"].unique())
    return rows["mean"].to_numpy().reshape(-1, len(channels)), channels


def table_one(tables: Tables) -> pd.DataFrame:
    """Lay out the variances with their standard errors, and the paper's beside them."""
    table = tables["variances"]
    columns: dict[str, Any] = {"Method": table["method"].map(LABELS), "Of": table["quantity"]}
    for name, heading in [
        ("within", "Within"),
        ("between", "Between"),
        ("paper_within", "Paper: within"),
        ("paper_between", "Paper: between"),
    ]:
        columns[heading] = [
            "–" if np.isnan(value) else f"{value:.2f} ({error:.2f})".replace(" (nan)", "")
            for value, error in zip(table[name], table[f"{name}_error"], strict=True)
        ]
    return pd.DataFrame(columns).reset_index(drop=True)


def plot_selection(tables: Tables) -> Figure:
    """Show what became of each participant's epochs, and whose ERPs matched the reference."""
    table = tables["participants"]
    fig, (top, bottom) = subplots(2, 1, height=4.2, sharex=True)
    top.bar(table["number"], table["events"], color="#DDDDDD", label="Rejected")
    top.bar(table["number"], table["kept"], color=GREY, label="Kept")
    top.bar(table["number"], table["used"], color=COLORS["truth"], label="Used")
    top.set(ylabel="Epochs")
    top.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97))
    points, ink = table.set_index("number"), COLORS["truth"]
    correlation, chosen = points["erp_correlation"], points["chosen"]
    bottom.plot(correlation[~chosen], "o", color=GREY, mfc="white", label="Not chosen")
    bottom.plot(correlation[chosen], "o", color=ink, label="Chosen")
    bottom.plot(
        correlation[points["reference"]], "o", color=ink, mfc="none", ms=10, label="Reference"
    )
    bottom.set(xlabel="Participant", ylabel="ERP correlation\nwith the reference")
    bottom.margins(y=0.1)
    bottom.locator_params(axis="x", integer=True)
    bottom.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 0.97))
    return fig


def plot_eyes(tables: Tables) -> Figure:
    """Map every component that was removed from a chosen view as an eye artefact."""
    groups = list(tables["eyes"].groupby(["view", "component"], sort=False))
    n_rows = -(-len(groups) // 6)
    fig, axes = subplots(n_rows, 6, height=1.6 * n_rows, squeeze=False)
    for ax in axes.flat:
        ax.set_axis_off()
    for ax, ((view, _), rows) in zip(axes.flat, groups, strict=False):
        weights = rows["weight"].to_numpy()
        title = f"{Path(str(view)).stem[-12:]}\n|r| = {rows['eog_correlation'].iloc[0]:.2f}"
        draw_scalp(ax, weights * np.sign(weights.sum()), list(rows["channel"]), title)
    return fig


def plot_grand_pattern(tables: Tables) -> Figure:
    """The paper's figure 6: BCorrCA's average pattern, flat and as a surface with its error."""
    patterns, channels = patterns_of(tables["patterns"], "bcorrca")
    average = patterns.mean(axis=0)
    fig = figure(height=3.3)
    cells = fig.add_gridspec(1, 2, width_ratios=(1, 1.35))
    image = draw_scalp(flat := fig.add_subplot(cells[0]), average, channels, "")
    fig.colorbar(image, ax=flat, location="bottom", shrink=0.8, label="Weight (view RMS = 1)")
    surface = fig.add_subplot(cells[1], projection="3d")
    draw_surface(surface, average, standard_error(patterns), channels, np.abs(average).max())
    return fig


def plot_surfaces(tables: Tables) -> Figure:
    """The paper's figure 7: the surfaces of BCorrCA and GFA on one scale."""
    fig, axes = subplots(1, 2, height=3.2, subplot_kw={"projection": "3d"})
    found = {method: patterns_of(tables["patterns"], method) for method in ("bcorrca", "gfa")}
    limit = max(np.abs(patterns.mean(axis=0)).max() for patterns, _ in found.values())
    for ax, (method, (patterns, channels)) in zip(axes, found.items(), strict=True):
        draw_surface(ax, patterns.mean(axis=0), standard_error(patterns), channels, limit)
        ax.set_title(LABELS[method], loc="center")
    ends = [end for ax in axes for end in ax.get_zlim()]
    for ax in axes:
        ax.set_zlim(min(ends), max(ends))
    return fig


def draw_erps(ax: Axes, table: pd.DataFrame, methods: Sequence[str], event: str = "press") -> None:
    """Draw each method's component ERP in a band of one standard error over repetitions."""
    ax.axhline(0, color="#DDDDDD", linewidth=0.8)
    ax.axvline(0, color="#DDDDDD", linewidth=0.8)
    for method in methods:
        rows = table[(table["method"] == method) & (table["view"] == "shared")]
        time, mean, error = 1000 * rows["time"], rows["mean"], rows["error"]
        ax.plot(time, mean, color=COLORS[method], label=LABELS[method])
        ax.fill_between(time, mean - error, mean + error, color=COLORS[method], alpha=0.25, lw=0)
    ax.set(xlabel=f"Time from the {event} (ms)")


def plot_erps(tables: Tables) -> Figure:
    """The paper's figure 8, beside the same component through each view's backward filter."""
    fig, (shared, own) = subplots(1, 2)
    table = tables["erps"]
    draw_erps(shared, table, ("bcorrca", "gfa"))
    shared.set(title="The shared component", ylabel="Average epoch (pattern SD = 1)")
    shared.legend()
    draw_erps(own, table, ())
    views = table[(table["method"] == "bcorrca") & (table["view"] != "shared")]
    for _, rows in views.groupby("view", sort=False):
        own.plot(1000 * rows["time"], rows["mean"], linewidth=1.1)
    own.set(title="BCorrCA, view by view")
    return fig


def plot_pve(tables: Tables) -> Figure:
    """Show the proportion of variance explained in every view and repetition."""
    table = tables["pve"]
    fig, axes = subplots(2, 1, height=3.8, sharex=True)
    for ax, method in zip(axes, ("bcorrca", "gfa"), strict=True):
        rows = table[table["method"] == method]
        names = [Path(name).stem[-12:] for name in rows["view"].unique()]
        pve = rows["pve"].to_numpy().reshape(-1, len(names)).T
        image = ax.imshow(pve, aspect="auto", cmap="viridis", vmin=0, vmax=table["pve"].max())
        ax.set_yticks(range(len(names)), names)
        ax.set(title=LABELS[method])
    axes[1].set(xlabel="Repetition")
    fig.colorbar(image, ax=axes, label="Proportion of variance explained")
    return fig


def draw_strips(ax: Axes, groups: Mapping[str, pd.Series], colours: Sequence[str]) -> None:
    """Draw each group's values as a row of dots with a bar at their median, first at the top."""
    for row, (values, colour) in enumerate(zip(groups.values(), colours, strict=True)):
        spread = np.linspace(-0.22, 0.22, len(values) + 2)[1:-1]
        ax.plot(values, row + spread, "o", color=colour, markersize=3, alpha=0.6, mew=0)
        ax.vlines(values.median(), row - 0.36, row + 0.36, color=COLORS["truth"], zorder=3)
    ax.set_yticks(range(len(groups)), list(groups))
    ax.set_ylim(len(groups) - 0.5, -0.5)


def plot_scores(tables: Tables) -> Figure:
    """Show each method's ISC on the epochs that it was fitted to, and on others."""
    fig, axes = subplots(1, 2, height=2.3, sharex=True, sharey=True)
    by_method = dict(list(tables["scores"].groupby("method", sort=False)))
    titles = {"isc_train": "Fitted epochs", "isc_held_out": "Held-out epochs"}
    for ax, (column, title) in zip(axes, titles.items(), strict=True):
        groups = {LABELS[str(method)]: rows[column] for method, rows in by_method.items()}
        draw_strips(ax, groups, [COLORS[str(method)] for method in by_method])
        ax.set(title=title, xlabel="ISC")
    return fig


def plot_controls(tables: Tables) -> Figure:
    """Show table 1 and the held-out ISC without the event, and without the choice of views."""
    cases = {
        f"{str(epochs).capitalize()}, {views}": rows
        for (epochs, views), rows in tables["controls"].groupby(["epochs", "views"], sort=False)
    }
    colours = [COLORS["bcorrca"] if name.startswith("Locked") else GREY for name in cases]
    fig, axes = subplots(1, 3, height=2.7, sharey=True)
    for ax, (column, title, label) in zip(
        axes,
        [
            ("between_patterns", "Patterns", "Between-view variance"),
            ("between_time_series", "Time series", "Between-view variance"),
            ("isc_held_out", "Held-out epochs", "ISC"),
        ],
        strict=True,
    ):
        draw_strips(ax, {name: rows[column] for name, rows in cases.items()}, colours)
        ax.set(title=title, xlabel=label, xscale="log" if "variance" in label else "linear")
    for ax, value in zip(axes, tables["variances"]["paper_between"].iloc[:2], strict=False):
        ax.axvline(value, color=COLORS["truth"], linestyle=":", linewidth=1.2)
        ax.xaxis.set_major_formatter("{x:g}")
        ax.tick_params(axis="x", which="minor", labelbottom=False)
    return fig


def plot_sizes(tables: Tables) -> Figure:
    """Show the ISC on fitted and held-out epochs against the number of epochs fitted."""
    fig, axes = subplots(1, 2, sharey=True)
    for ax, (offset, title) in zip(axes, OFFSETS.items(), strict=True):
        table = tables["sizes"][tables["sizes"]["offset"] == offset]
        for method in ("bcorrca", "corrca"):
            means = table[table["method"] == method].groupby("n_train").mean(numeric_only=True)
            ax.plot(means["isc_held_out"], "o-", color=COLORS[method], label=LABELS[method])
            ax.plot(means["isc_train"], "o--", color=COLORS[method], mfc="white", linewidth=1)
        ax.set(title=title, xscale="log", xlabel="Epochs fitted in each view")
        ax.set_xticks(means.index, [str(size) for size in means.index])
        ax.minorticks_off()
    axes[0].set(ylabel="ISC")
    axes[1].legend()
    return fig


def plot_view_patterns(tables: Tables) -> Figure:
    """Map each view's true pattern, and each method's estimate, on one scale for each row."""
    truth, channels = patterns_of(tables["true-patterns"])
    rows = {"truth": truth} | {
        method: patterns_of(tables["patterns"], method)[0]
        for method in tables["patterns"]["method"].unique()
    }
    names = tables["patterns"]["view"].unique()
    fig, axes = subplots(len(rows), len(names), height=1.15 * len(rows) + 0.2)
    for row, (method, patterns) in zip(axes, rows.items(), strict=True):
        for ax, name, pattern in zip(row, names, patterns, strict=True):
            title = name if method == "truth" else ""
            draw_scalp(ax, pattern, channels, title, np.abs(patterns).max())
        row[0].set_ylabel(LABELS[method])
    return fig


def study_figures(tables: Tables) -> dict[str, Figure]:
    """Draw every figure that the tables allow: maps need electrodes with standard names."""
    plots = {"selection": plot_selection}
    if is_placed(list(tables["patterns"]["channel"].unique())).sum() >= FEWEST_ELECTRODES:
        if len(tables["eyes"]):
            plots["eyes"] = plot_eyes
        plots |= {"figure-6": plot_grand_pattern, "figure-7": plot_surfaces}
    plots |= {"figure-8": plot_erps, "pve": plot_pve}
    plots |= {"scores": plot_scores, "controls": plot_controls}
    return {name: plot(tables) for name, plot in plots.items()}


def save_figures(tables: Tables, folder: Path, prefix: str, label: str) -> None:
    """Write the figures under a title that names the cohort, and print table 1."""
    folder.mkdir(parents=True, exist_ok=True)
    figures = study_figures(tables)
    for name, fig in figures.items():
        fig.suptitle(label)
        (folder / f"{prefix}-{name}.png").write_bytes(to_png(fig))
    print(f"{label}: variance within and between views (standard error)")
    print(table_one(tables).to_string(index=False))
    print(f"  wrote {len(figures)} figures to {folder}")
    if "figure-6" not in figures:
        print("  There are no scalp maps, because the channels lack 10-20 names such as Pz.")
