"""The stored benchmarks, as tables and a figure."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bcorrca.viz.style import SERIES, subplots

PEERS = ("cca-zoo", "mofapy2", "BayesPy")


def readable(figures: pd.DataFrame, *groups: str) -> pd.DataFrame:
    """Put some groups of the figures in words, each beside its target."""
    rows = []
    for row in figures[figures["group"].isin(groups)].fillna({"unit": ""}).to_dict("records"):
        limits = {"at most": row["at_most"], "at least": row["at_least"]}
        target = "".join(f"{side} {limit:.3g}" for side, limit in limits.items() if limit > 0)
        value = f"{row['value']:,.0f}" if row["value"] >= 100 else f"{row['value']:.3g}"
        verdict = target and f"{target}: {'met' if row['met'] else '**missed**'}"
        rows.append((row["name"], f"{value}\N{NO-BREAK SPACE}{row['unit']}", verdict))
    table = pd.DataFrame(rows, columns=["Measurement", "Value", "Target"])
    return table if table["Target"].any() else table.drop(columns="Target")


def plot_peers(figures: pd.DataFrame) -> Figure:
    """Draw each peer's time as a multiple of BCorrCA's."""
    fig, ax = subplots(height=2.7)
    values, rows = figures.set_index("name")["value"], np.arange(len(PEERS))
    for shift, label, suffix, color in [
        (-0.18, "Left to run", "", SERIES[0]),
        (0.18, "Cut short", ", cut short,", SERIES[4]),
    ]:
        ratios = values[[f"{peer}{suffix} over BCorrCA" for peer in PEERS]]
        bars = ax.barh(rows + shift, ratios, height=0.36, color=color, label=label)
        ax.bar_label(bars, fmt=lambda ratio: f"{ratio:,.{1 if ratio < 10 else 0}f}", padding=3)
    ax.set(xscale="log", xlim=(1, 3 * values[figures["unit"].to_numpy() == "×"].max()))
    ax.set(xlabel="Time, as a multiple of BCorrCA's", yticks=rows, yticklabels=PEERS)
    ax.invert_yaxis()
    fig.legend(loc="outside upper center", ncols=2)
    return fig
