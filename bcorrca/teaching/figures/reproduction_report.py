"""The reproduction report's table and its summary figure."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from bcorrca.experiments.claims import Claim, Verdict
from bcorrca.teaching.figures.recovery import add_legend
from bcorrca.viz.style import SERIES, subplots

# Chapters are numbered in reading order, so the number tells a claim's topic.
TOPICS = {"13": "Similarity", "14": "Restarts", "15": "One source", "17": "One source"}
TOPICS |= {"16": "Four sources", "05": "Appendix", "18": "Appendix"}
SHADES = dict(zip(Verdict, (SERIES[0], SERIES[4], SERIES[7], "#DDDDDD"), strict=True))


def claims_table(claims: Sequence[Claim]) -> pd.DataFrame:
    """One row a claim, in Markdown, with the rule and its failed conditions under the verdict."""

    def verdict(claim: Claim) -> str:
        failed = [f"({i})" for i, met in enumerate(claim.conditions, 1) if not met]
        note = f" Not met: {', '.join(failed)}." if claim.verdict == Verdict.IN_PART else ""
        return f"**{claim.verdict.capitalize()}**<br>{claim.rule}{note}"

    return pd.DataFrame(
        {
            "Claim": f"{claim.statement}<br>[{claim.source}]({claim.chapter})",
            "Values": f"*Paper:* {claim.paper}<br>*Ours:* {claim.ours}",
            "Verdict and rule": verdict(claim),
        }
        for claim in claims
    )


def plot_verdicts(claims: Sequence[Claim]) -> Figure:
    """The number of claims with each verdict, by topic."""
    topics = [TOPICS.get(claim.chapter[:2], "EEG study") for claim in claims]
    counts = pd.crosstab(pd.Series(topics), pd.Series([claim.verdict for claim in claims]))
    counts = counts.reindex(index=list(dict.fromkeys(topics)), columns=list(Verdict), fill_value=0)
    fig, ax = subplots(height=3.0)
    starts = counts.cumsum(axis=1) - counts
    for verdict, color in SHADES.items():
        label = verdict.capitalize()
        ax.barh(counts.index, counts[verdict], left=starts[verdict], color=color, label=label)
    ax.invert_yaxis()
    ax.set_xlabel("Claims")
    ax.locator_params(axis="x", integer=True)
    return add_legend(fig, 4)
