"""The paper's claims about the estimate of λ, judged from the table of figure 2."""

from functools import partial
from typing import Any

import numpy as np

from bcorrca.experiments.claims import Claim
from bcorrca.experiments.summaries import select
from bcorrca.experiments.tables import load_table


def claims() -> list[Claim]:
    table = load_table("figure2").query("similarity <= 1000")
    table = table.assign(ratio=table["estimate"] / table["similarity"])
    # Rows are true values of λ, and columns numbers of views.
    published, best = (
        select(table, scaled=scaled, stop=stop).groupby(["similarity", "n_views"])["ratio"]
        for scaled, stop in [(True, "early"), (False, "converged")]
    )
    medians = [ratios.median().unstack()[5] for ratios in (published, best)]
    means: Any = published.mean().unstack()
    spread = (best.std() / best.mean()).unstack()
    claim = partial(Claim, "Figure 2", chapter="13-estimating-similarity.ipynb")
    return [
        claim(
            "λ can be estimated over the whole range.",
            "Yes",
            f"Estimate / truth is {medians[0].min():.2f} to {medians[0].max():,.0f} with the "
            f"authors' defaults; {medians[1].min():.2f} to {medians[1].max():.2f} unscaled and "
            "converged",
            "With five views, the median is within a factor of 2 from 0.001 to 1,000: (1) with "
            "the authors' defaults; (2) unscaled and converged.",
            tuple(bool(median.between(0.5, 2).all()) for median in medians),
        ),
        claim(
            "The estimate tends to be too high.",
            "Yes",
            f"{means.loc[10.0].min():.1f} to {means.loc[10.0].max():.1f} times the truth at λ = 10",
            "With the authors' defaults, the mean exceeds the truth at most values of λ up to 100, "
            "for (1) 2 views; (2) 5; (3) 10.",
            tuple((means.loc[:100.0] > 1).mean() > 0.5),
        ),
        claim(
            "The estimate drops for large λ.",
            "Above 100",
            f"{means.loc[1e2, 5]:.2f} of the truth at 100, {means.loc[1e3, 5]:.2f} at 1,000 "
            "(five views)",
            "With the authors' defaults, the mean is below the truth at 1,000 for (1) 2 views; "
            "(2) 5; (3) 10.",
            tuple(means.loc[1e3] < 1),
        ),
        claim(
            "More views make the estimate more precise.",
            "Yes",
            f"Relative spread {spread[2].median():.2f}, {spread[5].median():.2f} and "
            f"{spread[10].median():.2f} for 2, 5 and 10 views",
            "Unscaled and converged, the relative spread (median over λ) falls (1) from 2 to 5 "
            "views; (2) from 5 to 10.",
            tuple(np.diff(spread.median()) < 0),
        ),
    ]
