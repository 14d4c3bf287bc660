"""Estimators pickled by version 0.1.0 give what they gave then. ``record.py`` made them."""

import pickle
import re

import numpy as np
import pytest
from matplotlib import pyplot as plt
from sklearn.base import clone

from bcorrca import BCorrCACV, statistics
from bcorrca.viz.fits import plot_patterns, plot_sources
from tests.release.cases import RECORDED, as_input, outputs

NAMES = sorted(path.stem for path in (RECORDED / "estimators").glob("*.pickle"))

pytestmark = pytest.mark.filterwarnings(
    "ignore::sklearn.exceptions.InconsistentVersionWarning",
    "ignore::bcorrca.DataWarning",
    "ignore::bcorrca.OverfitWarning",
)


def load(name):
    """Give the estimator, what was recorded of it, and its training and unseen views."""
    model = pickle.loads((RECORDED / "estimators" / f"{name}.pickle").read_bytes())
    with np.load(RECORDED / "estimators" / f"{name}.npz") as file:
        then = dict(file)
    parts = np.split(then["views"].astype(float), [then["n_train"]], axis=-1)
    return model, then, *(as_input(part, then["form"]) for part in parts)


def test_every_estimator_and_every_winning_candidate_is_recorded():
    models = [load(name)[0] for name in NAMES]
    assert {type(m).__name__ for m in models} == {"BCorrCA", "BCorrCACV", "CCA", "CorrCA", "GFA"}
    assert len({m.best_candidate_ for m in models if isinstance(m, BCorrCACV)}) == 10


@pytest.mark.parametrize("name", NAMES)
def test_transforms_and_scores_as_it_did(name):
    model, then, _, unseen = load(name)
    for key, value in outputs(model, unseen).items():
        np.testing.assert_allclose(value, then[key], rtol=1e-7, atol=1e-9, err_msg=key)


@pytest.mark.parametrize("name", NAMES)
def test_summarises(name):
    model, then, _, unseen = load(name)
    text, facts = statistics.summary(model, unseen), r"(?:held-out|in-sample) \w+ -?\d\.\d\d"
    assert text.startswith(type(model).__name__)
    assert re.findall(facts, text) == re.findall(facts, str(then["summary"]))
    assert ("universality" in text) >= ("universality" in str(then["summary"]))
    assert getattr(model, "best_candidate_", "") in statistics.summary(model)


@pytest.mark.parametrize("name", [n for n in NAMES if n.startswith("BCorrCA") and "fixed" not in n])
def test_reports_universality(name):
    model = load(name)[0]
    found = statistics.universality(model, 0.9)
    assert 0 <= found.low[0] <= found.value[0] <= found.high[0] <= 1


@pytest.mark.parametrize("name", [name for name in NAMES if name.endswith(("-array", "-epochs"))])
def test_can_be_cloned_and_a_new_fit_has_the_same_attributes(name):
    model, then, seen, _ = load(name)
    assert repr(model).startswith(type(model).__name__)
    refitted = clone(model).fit(seen)
    for attribute in then["attributes"]:
        assert type(getattr(refitted, attribute)) is type(getattr(model, attribute)), attribute
    assert np.shape(refitted.patterns_) == np.shape(model.patterns_)
    if isinstance(model, BCorrCACV):
        assert set(model.cv_results_) <= set(refitted.cv_results_)
    else:
        np.testing.assert_allclose(refitted.patterns_, model.patterns_, 1e-3, _small(model))


@pytest.mark.parametrize("name", [name for name in NAMES if name.endswith("-array")])
def test_can_be_plotted(name):
    model, _, _, unseen = load(name)
    try:
        assert plot_patterns(model).axes
        plot_sources(model, unseen, ax=(ax := plt.subplots()[1]))
        assert ax.lines
    finally:
        plt.close("all")


def _small(model):
    return 1e-3 * np.abs(model.patterns_).max()
