import mne
import numpy as np
import pytest
from matplotlib import pyplot
from numpy.testing import assert_allclose

from bcorrca import GFA, BCorrCA, align, simulate
from bcorrca.viz.fits import plot_patterns, plot_sources

VIEWS = 1e-5 * simulate(3, 6, 400, random_state=0).views
NAMES = ["FZ", "Cz", "Pz", "Oz", "C3", "C4"]


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def recordings(names):
    info = mne.create_info(list(names), 100, "eeg")
    return [mne.io.RawArray(view, info, verbose="error") for view in VIEWS]


def test_standard_names_give_scalp_maps_in_microvolts():
    model = BCorrCA().fit(recordings(NAMES))
    *maps, bar = plot_patterns(model).axes
    assert [ax.get_title() for ax in maps] == ["Common", "View 0", "View 1", "View 2"]
    assert maps[0].images[0].get_clim()[1] == pytest.approx(1e6 * np.abs(model.patterns_).max())
    assert bar.get_ylabel() == "Pattern (µV)"
    assert model.info_.get_montage() is None


def test_unknown_positions_give_bars():
    for views, scale in (recordings("abcdef"), 1e6), ([VIEWS[0, :4], VIEWS[1]], 1):
        model = GFA().fit(views)
        heights = [bar.get_height() for bar in plot_patterns(model).axes[1].patches]
        assert_allclose(heights, scale * model.patterns_[1][0])


def test_epochs_are_averaged():
    epochs = VIEWS.reshape(3, 6, 10, 40).swapaxes(1, 2)
    model = BCorrCA().fit(epochs)
    drawn = plot_sources(model, epochs).axes[0].lines[-1].get_ydata()
    assert_allclose(drawn, model.transform(epochs).reshape(10, 40).mean(axis=0))


def test_a_bad_span_is_a_gap_in_true_time():
    views = recordings(NAMES)
    views[0].set_annotations(mne.Annotations(1, 1, "bad"))
    times = plot_sources(BCorrCA().fit(views), views).axes[0].lines[-1].get_xdata()
    assert_allclose(times[99:102], [0.99, np.nan, 2])


def test_bad_requests_are_refused():
    model = BCorrCA().fit(VIEWS)
    with pytest.raises(ValueError, match="component must be from 0 to 0"):
        plot_sources(model, VIEWS, component=1)
    with pytest.raises(ValueError, match="info has 5 channels"):
        plot_patterns(model, info=mne.create_info(5, 100, "eeg"))
    with pytest.raises(ValueError, match="ch_type"):
        plot_patterns(model, info=mne.create_info(6, 100, "eeg"), ch_type="mag")


def test_untidy_names_and_missing_channels_still_give_scalp_maps():
    views = recordings([f"EEG {name}-REF" for name in ["FZ", "CZ", "PZ", "T3", "T6", "X9"]])
    views[1].info["bads"] = ["EEG CZ-REF"]
    fig = plot_patterns(BCorrCA().fit(align(views)))
    assert all(ax.images for ax in fig.axes[:4])
    dots = [max(len(drawn.get_offsets()) for drawn in ax.collections) for ax in fig.axes[:4]]
    assert dots == [5, 5, 4, 5]
    assert "EEG X9-REF" in fig.get_supxlabel()


def test_a_persons_gap_is_blank_in_their_curve_alone():
    views = VIEWS.copy()
    views[1, :, 100:150] = np.nan
    views = align(views)
    lines = plot_sources(BCorrCA().fit(views), views).axes[0].lines
    assert [np.isnan(line.get_ydata()).sum() for line in lines] == [0, 50, 0, 0]


def test_each_condition_gets_a_curve():
    info = mne.create_info(NAMES, 100, "eeg")
    views = align(
        [
            {"face": mne.EvokedArray(x[:, :200], info), "house": mne.EvokedArray(x[:, 200:], info)}
            for x in VIEWS
        ]
    )
    model = BCorrCA().fit(views)
    face, house = plot_sources(model, views).axes[0].lines[-2:]
    assert house.get_label() == "house"
    assert_allclose(face.get_ydata(), model.transform(views)[0, :200])


def test_a_view_with_too_few_channels_for_a_map_says_so():
    views = recordings(["Fz", "Cz", "Pz", "Oz", "T7", "T8"])
    views[0].info["bads"] = ["Pz", "Oz", "T8"]
    axes = plot_patterns(BCorrCA().fit(align(views))).axes
    assert "Too few" in axes[1].texts[0].get_text() and axes[2].images
