"""The paper's claims about restarts and the lower bound, judged from the stored fits."""

from functools import partial

import pandas as pd
from scipy.stats import fisher_exact

from bcorrca.experiments.claims import Claim
from bcorrca.experiments.summaries import (
    DATASET,
    TRUE_COUNT,
    accuracy_by_restarts,
    describe_restarts,
    positive,
    select,
)
from bcorrca.experiments.tables import load_table

_claim = partial(Claim, chapter="14-restarts.ipynb")


def _signed(value: float) -> str:
    return f"{value:z.2f}".replace("-", "−")


def _same_share(ours: int, our_total: int, theirs: int, their_total: int) -> bool:
    counts = [[ours, our_total - ours], [theirs, their_total - theirs]]
    return bool(fisher_exact(counts).pvalue > 0.05)


def _bound_claims(datasets: pd.DataFrame) -> list[Claim]:
    early = select(datasets, stop="early").groupby("method")
    mean, spread, count = early["recovery"].mean(), early["recovery"].std(), early["count"].mean()
    return [
        _claim(
            "Section 3.2",
            "Over restarts, the bound does not track the recovery of the sources.",
            "Mean correlation −0.02 (BCorrCA), −0.03 (GFA)",
            f"{_signed(mean['bcorrca'])}, {_signed(mean['gfa'])}",
            "After 100 sweeps, the mean is within 0.1 of the paper's for (1) BCorrCA; (2) GFA.",
            tuple((mean - [-0.02, -0.03]).abs() < 0.1),
        ),
        _claim(
            "Section 3.2",
            "That correlation varies from one data set to the next.",
            "Standard deviation 0.22, 0.19",
            f"{spread['bcorrca']:.2f}, {spread['gfa']:.2f}",
            "It is within 0.1 of the paper's for (1) BCorrCA; (2) GFA.",
            tuple((spread - [0.22, 0.19]).abs() < 0.1),
        ),
        _claim(
            "Section 3.2",
            "The bound does track the number of sources.",
            "A clear correlation",
            f"{_signed(count['bcorrca'])}, {_signed(count['gfa'])} with the error in the count",
            "After 100 sweeps, the mean is below −0.3 for (1) BCorrCA; (2) GFA.",
            tuple(count < -0.3),
        ),
    ]


def _too_few_claims(datasets: pd.DataFrame, figure3: pd.DataFrame) -> list[Claim]:
    hard = select(datasets, method="gfa", stop="converged", n_channels=8, similarity=1e3)
    counts = [
        datasets.rename(columns={"fewest": "n_active"}),
        figure3.assign(n_channels=8, similarity=1.0),
        load_table("single_fits"),
    ]
    fewest = pd.concat(counts).groupby(["method", *DATASET])["n_active"].min()
    gfa, bcorrca = fewest["gfa"].drop((8, 1e3)), fewest["bcorrca"]
    some, chosen = (int((hard[column] < TRUE_COUNT).sum()) for column in ("fewest", "chosen"))
    elsewhere, missed = (gfa < TRUE_COUNT).sum(), (bcorrca < TRUE_COUNT).sum()
    return [
        _claim(
            "Section 3.2",
            "At D = 8 and λ = 1,000, GFA can find too few sources, and its bound can prefer that.",
            "21 of 40 data sets; preferred in 8",
            f"{some} of {len(hard)}; preferred in {chosen}",
            "Converged, Fisher's exact test finds no difference at 5% in (1) the first share; "
            "(2) the second.",
            (_same_share(some, len(hard), 21, 40), _same_share(chosen, some, 8, 21)),
        ),
        _claim(
            "Section 3.2",
            "GFA finds too few nowhere else, and BCorrCA never does.",
            "No data set",
            f"GFA {elsewhere} of {len(gfa)}; BCorrCA {missed} of {len(bcorrca)}",
            "No fit of any kind has too few, for (1) GFA in the other conditions; (2) BCorrCA.",
            (elsewhere == 0, missed == 0),
        ),
    ]


def _figure_claims(figure3: pd.DataFrame) -> list[Claim]:
    def accuracy(n_restarts: int, form: str, prior: str, stop: str = "converged") -> pd.Series:
        fits = select(figure3, form=form, prior=prior, stop=stop)
        return accuracy_by_restarts(fits, [n_restarts]).iloc[0]

    models = [("component", "variance"), ("none", "vague")]
    few = [accuracy(5, *model, stop).mean() for stop in ("converged", "early") for model in models]
    shared = max(accuracy(100, "shared", prior).mean() for prior in ("vague", "variance"))
    vague, informed = (accuracy(1, "component", prior) for prior in ("vague", "variance"))
    gfa_vague, gfa_informed = (accuracy(1, "none", prior) for prior in ("vague", "variance"))
    return [
        _claim(
            "Figure 3",
            "A few restarts usually give the right number of sources.",
            "Yes, for both models",
            f"Best of 5: BCorrCA {few[0]:.0%}, GFA {few[1]:.0%}. After only 100 sweeps, "
            f"{few[2]:.0%} and {few[3]:.0%}",
            "The best of 5 converged restarts is right more than 80% of the time for "
            "(1) BCorrCA with one λ a component; (2) GFA.",
            (few[0] > 0.8, few[1] > 0.8),
        ),
        _claim(
            "Sections 2.1 and 3.2",
            "BCorrCA does so with one λ shared by all components.",
            "Implied",
            f"{shared:.0%} of data sets, with 100 restarts",
            "The best of 100 converged restarts is right on most data sets, under either prior.",
            (shared > 0.5,),
        ),
        _claim(
            "Section 3.2",
            "A noise prior from the data's variance helps BCorrCA to count, and does not help GFA.",
            "Yes",
            f"One restart: BCorrCA {vague.mean():.0%} to {informed.mean():.0%}; "
            f"GFA {gfa_vague.mean():.0%} to {gfa_informed.mean():.0%}",
            "Converged, the accuracy of one restart (1) rises for BCorrCA; (2) does not for GFA.",
            (positive(informed - vague), not positive(gfa_informed - gfa_vague)),
        ),
    ]


def claims() -> list[Claim]:
    datasets = describe_restarts(load_table("restarts"))
    figure3 = load_table("figure3")
    return _bound_claims(datasets) + _figure_claims(figure3) + _too_few_claims(datasets, figure3)
