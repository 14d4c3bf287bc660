"""The interface that all five estimators share."""

import pickle
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sklearn.base import clone
from sklearn.exceptions import NotFittedError

from bcorrca import CCA, GFA, BCorrCA, BCorrCACV, CorrCA, simulate
from bcorrca.metrics import source_correlation
from bcorrca.views import preparation

each = pytest.mark.parametrize("estimator", [CCA, CorrCA, BCorrCA, GFA, BCorrCACV])
DATA = simulate(3, 6, 600, 2, similarity=100, snr_db=6, random_state=0, sources="gaussian")


@each
def test_attributes_mean_what_they_say(estimator):
    views = 7 * DATA.views + 3
    model = estimator(2).fit(views)
    centred = views - views.mean(axis=2, keepdims=True)
    assert model.patterns_.shape == model.filters_.shape == (3, 2, 6)
    assert_allclose(model.transform_views(views), model.filters_ @ centred, atol=1e-10)
    signal = 7 * DATA.patterns.mT @ DATA.sources
    assert (
        np.mean((model.patterns_.mT @ model.transform(views) - signal) ** 2) < 0.06 * signal.var()
    )
    first = np.corrcoef(model.transform_views(views)[:, 0])
    assert model.score(views) == pytest.approx(first[np.triu_indices(3, 1)].mean())
    average = model.patterns_.mean(axis=0)
    assert_array_equal(average.max(axis=1), np.abs(average).max(axis=1))


@each
def test_clone_and_pickle(estimator):
    model = estimator(2)
    with pytest.raises(NotFittedError):
        model.transform(DATA.views)
    sources = model.fit_transform(DATA.views)
    assert_array_equal(clone(model).fit_transform(DATA.views), sources)
    stored = pickle.dumps(model)
    assert_array_equal(pickle.loads(stored).transform(DATA.views), sources)
    assert len(stored) < DATA.views.nbytes / 5, "a fit must not keep the data"


@each
def test_passing_over_the_data_equals_storing_the_moments(estimator, monkeypatch):
    expected = estimator(2).fit(DATA.views)
    monkeypatch.setattr(preparation, "FULL_CHANNELS", 0)
    found = estimator(2).fit(DATA.views)
    rebuilt = [model.patterns_.mT @ model.transform(DATA.views) for model in (found, expected)]
    assert_allclose(*rebuilt, atol=2e-3)


@pytest.mark.parametrize("estimator", [CCA, GFA])
@pytest.mark.parametrize("widths", [(6, 3), (4, 6, 5)])
def test_views_of_different_widths(estimator, widths):
    data = simulate(len(widths), 6, 600, snr_db=6, random_state=1)
    views = [view[:width] for view, width in zip(data.views, widths, strict=True)]
    model = estimator().fit(views)
    assert [pattern.shape for pattern in model.patterns_] == [(1, width) for width in widths]
    assert source_correlation(data.sources, model.transform(views)) > 0.97


@pytest.mark.parametrize("n_views", [6, 40])
def test_a_memory_mapped_cohort_is_never_loaded_whole(tmp_path, n_views):
    data = simulate(n_views, 20, 400_000 // n_views, snr_db=-10, random_state=0)
    np.save(tmp_path / "views.npy", data.views.astype(np.float32))
    views = np.load(tmp_path / "views.npy", mmap_mode="r")
    tracemalloc.start()
    sources = BCorrCA().fit_transform(views)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < views.nbytes / 2
    assert source_correlation(data.sources, sources) > 0.95


def test_import_loads_no_plotting_or_eeg_library():
    code = "import sys, bcorrca; print({'mne', 'matplotlib', 'ipywidgets'} & set(sys.modules))"
    assert (
        subprocess.check_output([sys.executable, "-c", code], text=True, encoding="utf-8").strip()
        == "set()"
    )
