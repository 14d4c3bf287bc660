"""The theory chapters' widgets show what their questions ask the reader to see."""

import numpy as np
import pytest

from bcorrca.teaching.figures import fast_and_safe as convergence
from bcorrca.teaching.figures import iterations


def n_active(step, similarity):
    labels = iterations.plot_iteration(step, similarity).axes[0].get_yticklabels()
    return sum(label.get_text() != "off" for label in labels)


def test_surplus_components_switch_off_only_with_a_similarity_of_their_own():
    assert n_active(iterations.STEPS[0], "component") == 4
    assert n_active(iterations.STEPS[-1], "component") == 2
    assert n_active(iterations.STEPS[-1], "shared") == 4


@pytest.mark.parametrize("step", [1, 35])
def test_the_curves_stop_at_the_chosen_sweep_and_stay_in_their_axes(step):
    for ax in iterations.plot_iteration(step).axes[1:]:
        low, high = ax.get_ylim()
        for line in ax.lines:
            assert len(line.get_ydata()) == step
            assert low < line.get_ydata().min() <= line.get_ydata().max() < high


def test_more_samples_halve_the_error_bars_of_the_pattern():
    def bar(n_samples):
        segment = iterations.plot_posterior(-3, n_samples).axes[1].collections[0].get_segments()[0]
        return np.ptp(segment[:, 1])

    assert bar(400) / bar(100) == pytest.approx(0.5, abs=0.08)


@pytest.mark.parametrize("width", convergence.WIDTHS)
def test_the_shortcut_falls_behind_exactly_when_the_eigenvalue_exceeds_two(width):
    histories, eigenvalue = convergence.race_row_updates(width)
    assert (np.diff(histories["All from the old A"]).min() < -1e-6) == (eigenvalue > 2)
    assert np.diff(histories["Row by row"]).min() > -1e-6
