"""The safeguards that stand between noise and a finding, each tested where it alone decides."""

import numpy as np
import pytest
from scipy.optimize import brentq

from bcorrca import CCA, BCorrCA, CorrCA, statistics

pytestmark = pytest.mark.filterwarnings("ignore::bcorrca.OverfitWarning")


@pytest.mark.parametrize("shape", [(10, 120), (12, 10, 10)], ids=["continuous", "epochs"])
@pytest.mark.parametrize(
    ("model", "n_views"),
    [(CCA(), 2), (CorrCA(), 3), (BCorrCA(tol=5.0), 3)],
    ids=["CCA", "CorrCA", "BCorrCA"],
)
def test_surrogates_overfit_as_much_as_the_data_do(model, n_views, shape):
    """On pure noise the data are one more surrogate, unless the surrogates are not refitted."""
    observed, null = [], []
    for seed in range(6):
        views = list(np.random.default_rng(seed).standard_normal((n_views, *shape)))
        found = statistics.significance(model, views, n_surrogates=4, random_state=seed)
        observed.append(found.isc[0])
        null.append(found.null.mean())
    assert np.mean(observed) > 0.15  # far above the zero that fixed filters would score
    assert np.mean(null) == pytest.approx(np.mean(observed), rel=0.25)


def cohort(rng, n_directions, n_views=12, n_channels=16):
    """Clean views of universality 1/2, whose patterns vary in `n_directions` directions."""
    basis = np.linalg.qr(rng.standard_normal((n_channels, n_directions)))[0]
    patterns = rng.standard_normal(n_directions) + rng.standard_normal((n_views, n_directions))
    signal = (patterns @ basis.T)[..., None] * rng.standard_normal(400)
    return signal + 0.1 * rng.standard_normal(signal.shape)


def limits(model, views, given, level):
    found = statistics.universality(model, level, **({"views": views} if given else {}))
    return found.low[0], found.high[0]


@pytest.mark.parametrize("given", [False, True], ids=["from the fit", "from the views"])
def test_the_interval_widens_with_its_level_as_a_normal_one_does(given):
    views = cohort(np.random.default_rng(0), n_directions=16)
    model = BCorrCA().fit(views)
    half, usual, most = (limits(model, views, given, level) for level in (0.5, 0.95, 0.99))
    assert most[0] < usual[0] < half[0] < half[1] < usual[1] < most[1]
    assert np.ptp(usual) / np.ptp(half) == pytest.approx(1.96 / 0.674, rel=0.2)


@pytest.mark.parametrize("given", [False, True], ids=["from the fit", "from the views"])
def test_the_interval_covers_when_channels_are_far_from_independent(given):
    """Sixteen channels that vary in two directions hold two channels' worth of evidence."""
    rng, covered = np.random.default_rng(0), []
    for _ in range(30):
        views = cohort(rng, n_directions=2)
        low, high = limits(BCorrCA(tol=0.1).fit(views), views, given, 0.95)
        covered.append(low <= 0.5 <= high)
    assert np.mean(covered) >= 0.85


def orthonormal(n_signals, n_samples):
    """Signals whose means are exactly zero, and whose covariance is exactly the identity."""
    noise = np.random.default_rng(0).standard_normal((n_samples, n_signals))
    return np.linalg.qr(noise - noise.mean(axis=0))[0].T * np.sqrt(n_samples)


@pytest.mark.parametrize(("share", "active"), [(2e-3, True), (5e-4, False)])
def test_a_component_is_active_from_a_thousandth_of_the_strongest_power(share, active):
    signals = orthonormal(14, 1000)
    views = 0.01 * signals[2:].reshape(3, 4, -1)
    views[:, :2] += np.sqrt([[1], [share]]) * signals[:2]
    assert BCorrCA(n_components=2).fit(views).active_.tolist() == [True, active]


@pytest.mark.parametrize(("nats", "active"), [(0.5, False), (1.5, True)])
def test_a_component_is_active_from_one_nat_above_noise(nats, active):
    """Each view's own covariance never changes, so sharing nothing gives the bound for noise."""
    signals = orthonormal(13, 300)

    def fit(shared):
        views = signals[1:].reshape(3, 4, -1).copy()
        views[:, 0] = np.sqrt(1 - shared) * views[:, 0] + np.sqrt(shared) * signals[0]
        return BCorrCA().fit(views)

    noise = fit(0.0).lower_bound_
    shared = brentq(lambda s: fit(s).lower_bound_ - noise - nats, 0.05, 0.8, xtol=1e-4)
    model = fit(shared)
    assert model.lower_bound_ - noise == pytest.approx(nats, abs=0.1)
    assert model.active_.tolist() == [active]
