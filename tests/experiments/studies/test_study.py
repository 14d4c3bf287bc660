"""The study's tables, on a made-up cohort whose answer is known, and its claims."""

import numpy as np
import pytest

from bcorrca.eeg.preprocessing import View
from bcorrca.experiments.claims import Verdict
from bcorrca.experiments.claims import eeg as eeg_claims
from bcorrca.experiments.runner import Runner
from bcorrca.experiments.studies.five_box_truth import against_truth
from bcorrca.experiments.studies.protocol import Protocol
from bcorrca.experiments.studies.splits import remove_offset
from bcorrca.experiments.studies.study import PAPER_TABLE, run_study

CHANNELS = ["Fz", "Cz", "Pz", "Oz", "C3", "C4", "P3", "P4"]
TIMES = np.linspace(0, 1, 30, endpoint=False)
ERP = np.outer([-2.0, 0.5, 2.0, 1.0, 0.0, 0.0, 1.5, 1.5], np.sin(2 * np.pi * TIMES))


@pytest.fixture(scope="module")
def tables():
    """Views 1, 3 and 4 respond; view 2 does not; view 5 responds but has too few epochs."""
    rng = np.random.default_rng(0)
    cohort = [
        View(
            f"v{n}", remove_offset(gain * ERP + rng.normal(size=(count, 8, 30))), CHANNELS, TIMES, 1
        )
        for n, (gain, count) in enumerate([(1, 40), (0, 40), (1, 36), (1, 45), (1, 10)], 1)
    ]
    protocol = Protocol(n_views=3, n_train=20, n_repetitions=3, n_controls=1)
    return run_study(Runner(), cohort, protocol, None)


def test_the_responding_views_are_chosen_and_cropped(tables):
    assert tables["participants"]["used"].tolist() == [36, 0, 36, 36, 0]


def test_identical_responses_leave_no_variance_between_views(tables):
    assert tables["variances"]["between"].max() < 0.02
    assert tables["variances"]["paper_between"].dropna().tolist() == [0.93, 0.23, 1.13, 0.21]


def test_shifting_destroys_the_agreement(tables):
    controls = tables["controls"].set_index(["epochs", "views"])["isc_held_out"]
    assert controls["locked", "chosen"] > 0.8
    assert controls["shifted"].abs().max() < 0.3


def test_recovery_is_scored_against_the_truth(tables):
    other = np.outer(np.ones(8), np.cos(2 * np.pi * TIMES))
    truth = against_truth(tables, np.array([[0.01 * other, 0.01 * other, ERP]] * 3))
    assert (truth["recovery"][["source", "view_patterns", "Pmp"]] > 0.99).all(axis=None)
    assert truth["recovery"]["P3f"].max() < 0.1
    assert truth["true-summary"]["universality"].item() == pytest.approx(1)


def test_the_papers_table_obeys_the_identity_of_its_normalisation():
    predicted = 1 + 5 / 12 * PAPER_TABLE["paper_between"]
    np.testing.assert_allclose(predicted, PAPER_TABLE["paper_within"], atol=0.01)


def test_no_claim_about_the_archive_gets_a_verdict():
    claims = eeg_claims.claims()
    assert {claim.converged.verdict for claim in claims} == {Verdict.UNTESTABLE}
    assert all("nan" not in claim.converged.values["Simulated"] for claim in claims)
