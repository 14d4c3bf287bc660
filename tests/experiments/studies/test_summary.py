import numpy as np
import pytest
from sklearn.metrics import r2_score

from bcorrca.experiments.studies import summary


def test_variances_of_a_worked_example():
    signals = np.array([[1.0, -1.0], [2.0, -2.0], [7.0, 7.0]])
    assert summary.within_view_variances(signals).tolist() == [1, 4, 0]
    assert summary.between_view_variances(signals).tolist() == [1, 1, 4]


def test_normalising_ties_the_two_variances_together():
    signals = summary.relative_to_grand_average(np.random.default_rng(0).normal(size=(6, 29)))
    within = summary.within_view_variances(signals).mean()
    assert within == pytest.approx(1 + 5 / 12 * summary.between_view_variances(signals).mean())


def test_pve_is_the_variance_weighted_r_squared():
    rng = np.random.default_rng(0)
    pattern, source = rng.normal(size=4), rng.normal(size=100)
    view = 3 + np.outer(pattern, source) + rng.normal(size=(4, 100))
    fitted = np.outer(source, pattern) + view.mean(axis=1)
    expected = r2_score(view.T, fitted, multioutput="variance_weighted")
    assert summary.variance_explained(view, pattern, source) == pytest.approx(expected)


@pytest.mark.parametrize("channels", [["Fz", "Cz", "Pz"], ["A1", "A2", "A3"]])
def test_flipped_fits_are_turned_back(channels):
    rng = np.random.default_rng(0)
    flips = rng.choice([-1.0, 1.0], 20)
    patterns = flips[:, None, None] * rng.normal([-1.0, 1.0, 2.0], 0.3, (20, 6, 3))
    np.testing.assert_array_equal(summary.aligning_signs(patterns, channels), flips)
