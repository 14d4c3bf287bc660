"""The paper's claims about the estimate of λ.

Its text does not scale the simulated views, and the authors' released generator does. Its text
iterates until convergence, and their program stops at 100 sweeps by default. Every question is
therefore put to each reading.
"""

from typing import Any

import numpy as np
import pandas as pd

from bcorrca.experiments.claims import Finding, Group, exceeds
from bcorrca.experiments.claims.judging import Docket, above, below, error, every, higher, table
from bcorrca.experiments.simulations.similarity import similarity_after_scaling
from bcorrca.experiments.summaries import log_spread, select

CHAPTER = "13-estimating-similarity.ipynb"
GENERATORS = {"Unscaled": False, "Scaled": True}
LIMITS = {", 100 sweeps": "early", ", no limit": "unlimited"}
claims = Docket(Group.SIMILARITY)


def _fits(published: bool, name: str = "figure2", **where: Any) -> dict[str, pd.DataFrame]:
    fits = select(table(name), **where)
    fits = fits.assign(ratio=fits["estimate"] / fits["similarity"])
    return {
        generator + limit: select(fits, scaled=scaled, stop=stop)
        for generator, scaled in GENERATORS.items()
        for limit, stop in (LIMITS if published else {"": "converged"}).items()
    }


@claims.add(
    "Section 3.1",
    "BCorrCA can estimate λ over the whole range.",
    "“through the entire range”, with a drop above 100",
    f"{CHAPTER}#figure-estimates",
    "Scaling the views changes their true λ, which then cannot fall below 1.5. We compare "
    "each estimate with the λ that the fitted views have.",
)
def _(published: bool) -> Finding:
    values, answers = {}, {}
    for label, fits in _fits(published, n_views=5).items():
        fits = fits[fits["similarity"] <= 100]
        true = fits["similarity"]
        ratio = fits["estimate"] / true.mask(fits["scaled"], similarity_after_scaling(true))
        octaves = [np.log2(group) for _, group in ratio.groupby(true)]
        typical = [2 ** group.mean() for group in octaves]
        values[f"{label}; estimate / truth"] = f"{min(typical):.2f} to {max(typical):.2f}"
        question = f"{label}: with five views, is it within a factor of 2 from 0.001 to 100?"
        answers[question] = every(every([above(x, -1), below(x, 1)]) for x in octaves)
    return Finding(values, answers)


@claims.add(
    "Section 3.1",
    "The estimate tends to be too high.",
    "“a tendency to overestimate”",
    f"{CHAPTER}#Why-it-is-too-high",
    "Scaling the views raises the estimate, and stopping at 100 sweeps lowers it.",
)
def _(published: bool) -> Finding:
    fits = _fits(published, similarity=[1.0, 1e1, 1e2])
    return Finding(
        {f"{label}; estimate / truth": f"{f['ratio'].mean():.2f}" for label, f in fits.items()},
        {
            f"{label}: is the mean above the truth, for λ from 1 to 100?": above(f["ratio"] - 1)
            for label, f in fits.items()
        },
    )


@claims.add(
    "Section 3.1",
    "The estimate drops for large λ.",
    "a drop above 100",
    f"{CHAPTER}#figure-drop",
)
def _(published: bool) -> Finding:
    values, answers = {}, {}
    for label, fits in _fits(published).items():
        low, high = (select(fits, similarity=value)["ratio"] for value in (1e2, 1e3))
        values[f"{label}; estimate / truth"] = (
            f"{low.mean():.2f} at 100, {high.mean():.2f} at 1,000"
        )
        answers[f"{label}: is that ratio lower at 1,000 than at 100?"] = higher(low, high)
    return Finding(values, answers)


@claims.add(
    "Section 3.1",
    "That drop may come from a local optimum near the starting value of λ.",
    "“it is possible that”, offered as a conjecture",
    f"{CHAPTER}#The-fit-has-not-finished",
    "The start does matter to a fit that stops early. Carried on, both starts reach one optimum, "
    "and part of the drop remains.",
)
def _(published: bool) -> Finding:
    values, answers = {}, {}
    for label, fits in _fits(published, "figure2_starts").items():
        by_start = fits.pivot(index="repetition", columns="start", values="estimate")
        gain = by_start[1e3] / by_start[1] - 1
        values[f"{label}; gain from starting at the truth"] = f"{gain.mean():z.0%}"
        answers[f"{label}: at λ = 1,000, is that gain above 10%?"] = above(gain, 0.1)
    return Finding(values, answers)


def _spreads(fits: pd.DataFrame) -> list[pd.Series]:
    return [log_spread(select(fits, n_views=n, similarity=[1.0, 1e1, 1e2])) for n in (2, 10)]


@claims.add(
    "Section 3.1",
    "More views make the estimate more precise.",
    "“improves the precision”",
    f"{CHAPTER}#A-precision-from-few-numbers",
    "The spread is the mean distance of ln λ from its median, for a true λ from 1 to 100.",
)
def _(published: bool) -> Finding:
    values, answers = {}, {}
    for label, fits in _fits(published).items():
        two, ten = _spreads(fits)
        values[f"{label}; spread"] = f"{two.mean():.2f} with 2 views, {ten.mean():.2f} with 10"
        answers[f"{label}: is the spread smaller with ten views?"] = higher(two, ten)
    return Finding(values, answers)


@claims.add(
    "Section 3.1",
    "They help most with one source and little noise.",
    "“most pronounced”; not plotted",
    f"{CHAPTER}#A-precision-from-few-numbers",
    "The paper does not give its other conditions. We take four sources at 3 dB, and one at −6 dB.",
)
def _(published: bool) -> Finding:
    cases = {
        "one source": _fits(published),
        "four sources": _fits(published, "figure2_harder", n_sources=4),
        "more noise": _fits(published, "figure2_harder", n_sources=1),
    }
    values, answers = {}, {}
    for label in cases["one source"]:
        spreads = {case: _spreads(fits[label]) for case, fits in cases.items()}
        fall = {case: two.mean() - ten.mean() for case, (two, ten) in spreads.items()}
        values[f"{label}; fall in spread"] = ", ".join(f"{c} {x:.2f}" for c, x in fall.items())
        for case in list(cases)[1:]:
            errors = [error(spread) for spread in spreads["one source"] + spreads[case]]
            answers[f"{label}: is the fall smaller with {case}?"] = exceeds(
                fall["one source"], fall[case], error=float(np.linalg.norm(errors))
            )
    return Finding(values, answers)
