import numpy as np
import pytest
from numpy.testing import assert_allclose

from bcorrca import BCorrCA, BCorrCACV, CorrCA, OverfitWarning, simulate
from bcorrca.eeg import is_available
from bcorrca.experiments.studies.splits import SETTINGS, held_out_split
from bcorrca.models.candidates import pooled_filters
from bcorrca.views import second_moments


def drifting_epochs(seed):
    """A shared response in 16 epochs, each with large offsets of its own."""
    data = simulate(
        4, 12, 50 * 16, similarity=0.1, snr_db=-8, random_state=seed, sources="gaussian"
    )
    epochs = data.views.reshape(4, 12, 16, 50).swapaxes(1, 2)
    return epochs + np.random.default_rng(seed).normal(size=(4, 16, 12, 1))


def test_fold_scores_equal_separate_fits():
    epochs = drifting_epochs(0)
    model = BCorrCACV(cv=4).fit(epochs)
    scores = dict(zip(model.cv_results_["candidate"], model.fold_scores_, strict=True))
    for fold in range(4):
        held = np.arange(16) // 4 == fold
        train, test = epochs[:, ~held], epochs[:, held]
        shrunk = CorrCA(shrinkage=0.1).fit(train)
        centred = BCorrCA().fit(train - train.mean(axis=3, keepdims=True))
        assert scores["CorrCA, shrinkage 0.1"][fold] == pytest.approx(shrunk.score(test))
        assert scores["BCorrCA, free offsets"][fold] == pytest.approx(
            centred.score(test), abs=0.005
        )
    assert model.best_score_ == pytest.approx(model.cv_results_["mean_score"].max())


@pytest.mark.filterwarnings("ignore::bcorrca.OverfitWarning")
def test_it_rescues_a_fit_that_offsets_would_ruin():
    train, test = np.split(drifting_epochs(1), [10], axis=1)
    model = BCorrCACV().fit(train)
    assert "free offsets" in model.best_candidate_
    assert model.score(test) > BCorrCA().fit(train).score(test) + 0.2


def test_it_costs_nothing_where_the_model_is_right():
    train, test = np.split(simulate(4, 6, 3000, 1, 0.01, -6, random_state=0).views, 2, axis=2)
    plain, model = BCorrCA().fit(train), BCorrCACV().fit(train)
    assert model.score(test) == pytest.approx(plain.score(test), abs=0.005)
    assert_allclose(model.similarity_, plain.similarity_, rtol=0.1)


def test_pooled_filters_are_a_weighted_regression():
    rng = np.random.default_rng(0)
    views, source = rng.normal(size=(3, 4, 50)), rng.normal(size=50)
    views -= views.mean(axis=2, keepdims=True)
    roots = np.sqrt(np.repeat([0.7 + 0.1, 0.1, 0.1], 50))
    expected = np.linalg.lstsq((np.hstack(views) * roots).T, np.tile(source, 3) * roots)[0]
    found = pooled_filters(second_moments(views), views @ source[:, None], 0.3)
    assert_allclose(found[0, :, 0], expected)


@pytest.mark.parametrize(
    ("views", "cv", "message"),
    [
        (drifting_epochs(0), 1, "cv must be"),
        (drifting_epochs(0)[:, :1], 5, "single epoch"),
        (drifting_epochs(0)[:, 0], 10, "too few for 10 folds"),
    ],
)
def test_impossible_folds_are_refused(views, cv, message):
    with pytest.raises(ValueError, match=message):
        BCorrCACV(cv=cv).fit(views)


@pytest.mark.skipif(not is_available("uci"), reason="needs the UCI recordings: run `make data`")
def test_it_beats_corrca_on_baseline_corrected_real_eeg():
    splits = [held_out_split(SETTINGS[4], seed) for seed in (500, 501)]
    gains = [BCorrCACV().fit(a).score(b) - CorrCA().fit(a).score(b) for a, b in splits]
    with pytest.warns(OverfitWarning):
        BCorrCA().fit(splits[0].train)
    assert np.mean(gains) > 0.03
