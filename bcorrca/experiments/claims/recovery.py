"""The paper's claims about recovering the sources: figures 4 and 5, and the appendix."""

from functools import partial

import numpy as np
import pandas as pd
from scipy.linalg import eigvalsh

from bcorrca.experiments.claims import Claim
from bcorrca.experiments.summaries import by_method, positive, select, with_error
from bcorrca.experiments.tables import load_table

PUBLISHED = ["bcorrca_paper", "gfa_paper", "corrca", "cca"]
LATENT, LINEAR = PUBLISHED[:2], PUBLISHED[2:]


def _means(scores: pd.DataFrame, methods: list[str]) -> str:
    return ", ".join(f"{scores[method].mean():.2f}" for method in methods)


def _above(first: pd.DataFrame, second: pd.DataFrame, method: str) -> bool:
    """Compare a method between two conditions, whose data sets are independent."""
    return positive(first[method] - second[method].to_numpy())


def _snr_claims(table: pd.DataFrame) -> list[Claim]:
    claim = partial(Claim, chapter="15-four-methods.ipynb")
    strong = np.ptp(by_method(table, panel="a", snr_db=0)[PUBLISHED].mean())
    weak = by_method(table, panel=["a", "b"], snr_db=-15)
    floor = by_method(table, panel="b", snr_db=-24)
    faint = [by_method(table, panel=panel, snr_db=[-24, -21, -18]) for panel in "aeb"]
    return [
        claim(
            "Figure 4a",
            "At high SNR the four methods do equally well.",
            "Yes",
            f"Within {strong:.4f} at 0 dB",
            "The four means are within 0.01.",
            (strong < 0.01,),
        ),
        claim(
            "Figures 4a and 4b",
            "At low SNR BCorrCA beats GFA, which drops towards zero.",
            "Yes",
            f"At −15 dB: {_means(weak, LATENT)}. Converged: {_means(weak, ['bcorrca', 'gfa'])}",
            "BCorrCA is higher at −15 dB (1) under the published procedures; (2) converged.",
            (
                positive(weak["bcorrca_paper"] - weak["gfa_paper"]),
                positive(weak["bcorrca"] - weak["gfa"]),
            ),
        ),
        claim(
            "Figure 4b",
            "With five views, both Bayesian models fall towards zero in the end.",
            "Yes",
            f"{_means(floor, LATENT)} at −24 dB",
            "The mean is below 0.1 for (1) BCorrCA; (2) GFA.",
            tuple(floor[LATENT].mean() < 0.1),
        ),
        claim(
            "Figure 4a",
            "With equal patterns, CorrCA is best at very low SNR.",
            "For two views and more",
            f"Two views: {_means(faint[0], PUBLISHED)}. Five: {_means(faint[1], PUBLISHED)}",
            "Over −24 to −18 dB it has the highest mean for (1) two views; (2) five.",
            tuple(scores[PUBLISHED].mean().idxmax() == "corrca" for scores in faint[:2]),
        ),
        claim(
            "Sections 3.3 and 3.4",
            "BCorrCA too gains from equal patterns at very low SNR.",
            "Below −15 dB",
            f"{_means(faint[2], LATENT[:1])} unrelated, {_means(faint[1], LATENT[:1])} identical",
            "With five views, over −24 to −18 dB, it is higher for identical patterns.",
            (_above(faint[1], faint[2], "bcorrca_paper"),),
        ),
    ]


def _view_claims(table: pd.DataFrame) -> list[Claim]:
    claim = partial(Claim, chapter="15-four-methods.ipynb")
    two, ten = (by_method(table, panel="c", n_views=n_views) for n_views in (2, 10))
    apart, alike = (by_method(table, panel="d", similarity=value) for value in (1e-3, 1e3))
    return [
        claim(
            "Figure 4c",
            "More views help BCorrCA and GFA, at a fixed amount of data.",
            "Yes",
            f"Two views: {_means(two, LATENT)}. Ten: {_means(ten, LATENT)}",
            "Ten views score higher than two for (1) BCorrCA; (2) GFA.",
            tuple(_above(ten, two, method) for method in LATENT),
        ),
        claim(
            "Figure 4c",
            "CorrCA and CCA do worse with more than two unrelated views.",
            "Yes",
            f"Two views: {_means(two, LINEAR)}. Ten: {_means(ten, LINEAR)}",
            "Two views score higher than ten for (1) CorrCA; (2) CCA.",
            tuple(_above(two, ten, method) for method in LINEAR),
        ),
        claim(
            "Figure 4d",
            "Unrelated patterns hurt only CorrCA and CCA; with identical ones all four are level.",
            "Yes",
            f"Unrelated: {_means(apart, PUBLISHED)}. Identical: {_means(alike, PUBLISHED)}",
            "(1) Both are higher for identical patterns; (2) BCorrCA and GFA change by under "
            "0.01; (3) for identical patterns all are within 0.01.",
            (
                all(_above(alike, apart, method) for method in LINEAR),
                (alike.mean() - apart.mean())[LATENT].abs().max() < 0.01,
                np.ptp(alike[PUBLISHED].mean()) < 0.01,
            ),
        ),
    ]


def _ablation_claims(table: pd.DataFrame) -> list[Claim]:
    def scores(panel: list[str], patterns: str, noise: str, procedure: str) -> pd.Series:
        variant = {"patterns": patterns, "noise": noise, "procedure": procedure}
        rows = select(table, panel=panel, snr_db=-15, **variant)
        return rows.set_index(["panel", "repetition"])["correlation"]

    both = ["a", "b"]
    lead = scores(both, "shared", "full", "authors") - scores(both, "gfa", "isotropic", "ccagfa")
    fair = scores(both, "shared", "full", "converged") - scores(
        both, "gfa", "isotropic", "converged"
    )
    noise = scores(["b"], "shared", "full", "authors") - scores(
        ["b"], "shared", "isotropic", "authors"
    )
    claim = partial(Claim, chapter="17-ablation.ipynb")
    return [
        claim(
            "Section 3.3",
            "The lead over GFA comes from the shared pattern or from the full noise precision.",
            "One or the other",
            f"A lead of {with_error(lead)} becomes {with_error(fair, 3)} under one procedure",
            "At −15 dB in figures 4a and 4b, half of the lead remains when both converge from a "
            "spectral start.",
            (fair.mean() > lead.mean() / 2,),
        ),
        claim(
            "Section 3.4",
            "With unrelated patterns, the full noise precision gives some of that lead.",
            "Yes",
            f"It adds {with_error(noise, 3)} in the paper's white noise",
            "At −15 dB in figure 4b, BCorrCA is higher with full than with isotropic noise.",
            (positive(noise),),
        ),
    ]


def _four_source_claims(table: pd.DataFrame, figure4: pd.DataFrame) -> list[Claim]:
    claim = partial(Claim, chapter="16-several-sources.ipynb")
    apart, alike = (by_method(table, panel="similarity", similarity=v) for v in (1e-3, 1e3))
    span = by_method(table, "subspace", panel="similarity", similarity=1e3)
    one = by_method(figure4, panel="d", similarity=1e-3)
    unrelated = by_method(table, similarity=1e-3).groupby(["n_views", "snr_db"]).mean()
    ahead = unrelated[LATENT].gt(unrelated["corrca"], axis=0)
    gaps = [(scores["known"] - scores["bcorrca_paper"]).mean() for scores in (alike, span)]
    return [
        claim(
            "Section 3.4",
            "Four sources lower the scores, and keep the ranking over SNR and number of views.",
            "Yes",
            f"One source: {_means(one, PUBLISHED)}. Four: {_means(apart, PUBLISHED)}. GFA is "
            f"above CorrCA in {ahead['gfa_paper'].sum()} of {len(ahead)} conditions",
            "For unrelated patterns, (1) every method is lower; in every condition (2) BCorrCA "
            "and (3) GFA stay above CorrCA, as they do for one source from −12 dB up.",
            (all(_above(one, apart, method) for method in PUBLISHED), *ahead.all()),
        ),
        claim(
            "Figure 5",
            "With four sources, similar patterns lower both Bayesian models.",
            "Yes",
            f"Unrelated: {_means(apart, LATENT)}. Identical: {_means(alike, LATENT)}",
            "Unrelated patterns score higher for (1) BCorrCA; (2) GFA.",
            tuple(_above(apart, alike, method) for method in LATENT),
        ),
        claim(
            "Figure 5",
            "GFA then falls below CorrCA and CCA, and BCorrCA does not.",
            "Yes",
            _means(alike, PUBLISHED),
            "At λ = 1,000, (1) both are higher than GFA; (2) neither is higher than BCorrCA.",
            (
                all(positive(alike[method] - alike["gfa_paper"]) for method in LINEAR),
                not any(positive(alike[method] - alike["bcorrca_paper"]) for method in LINEAR),
            ),
        ),
        claim(
            "Section 5",
            "The sources found are mixtures of the true ones.",
            "By inspection",
            f"BCorrCA is {gaps[0]:.2f} short of the known-parameter filter, but only "
            f"{gaps[1]:.2f} as a subspace",
            "At λ = 1,000, the subspace score removes three quarters of that shortfall.",
            (gaps[1] < gaps[0] / 4,),
        ),
    ]


def _robustness_claim(figure4: pd.DataFrame) -> Claim:
    # Two views with orthogonal unit patterns, a source of power 2 and noise of variance 1.
    first, second = np.eye(3)[:2]
    within = 2 * (np.outer(first, first) + np.outer(second, second)) + 2 * np.eye(3)
    between = 2 * (np.outer(first, second) + np.outer(second, first))
    eigenvalue = eigvalsh(between, within)[-1]
    two = by_method(figure4, panel="c", n_views=2)
    return Claim(
        "Appendix",
        "CorrCA loses little when two views have different patterns.",
        "Eigenvalue P / (2σ² + P); a small drop",
        f"{eigenvalue:.3f} for P = 2, σ² = 1. At −6 dB, CorrCA and CCA score {_means(two, LINEAR)}",
        "(1) The eigenvalue is as stated for orthogonal patterns; (2) on two unrelated views "
        "CorrCA keeps 80% of CCA's score.",
        (bool(np.isclose(eigenvalue, 2 / (2 + 2))), two["corrca"].mean() > 0.8 * two["cca"].mean()),
        "05-orthogonal-mixing.ipynb",
    )


def _message_passing_claim(table: pd.DataFrame) -> Claim:
    scores = by_method(table).groupby("snr_db")
    gap = (scores["bayespy"].mean() - scores["derived"].mean()).abs()
    return Claim(
        "Appendix",
        "Message passing does as well as the derived updates.",
        "Equal within the standard error",
        f"Means within {gap.max():.4f}, with BayesPy in place of Infer.NET",
        "At every SNR the means differ by less than one standard error.",
        (bool((gap < scores["derived"].sem()).all()),),
        "18-message-passing.ipynb",
    )


def claims() -> list[Claim]:
    figure4 = load_table("figure4")
    return [
        *_snr_claims(figure4),
        *_view_claims(figure4),
        *_ablation_claims(load_table("ablation")),
        *_four_source_claims(load_table("figure5"), figure4),
        _robustness_claim(figure4),
        _message_passing_claim(load_table("message_passing")),
    ]
