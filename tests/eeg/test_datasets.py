"""The loaders on the real files, against what their publishers say of them."""

import subprocess
import sys

import numpy as np
import pytest

from bcorrca import eeg
from bcorrca.metrics import isc


def needs(name):
    return pytest.mark.skipif(not eeg.is_available(name), reason=f"no copy of {name}")


@needs("cvep")
def test_five_people_each_watched_twenty_codes_five_times():
    cohort = eeg.load_cvep()
    assert list(cohort) == [f"sub-0{number}" for number in range(1, 6)]
    for epochs in cohort.values():
        assert epochs.get_data(copy=False).shape == (100, 8, 2520)
        assert (epochs.info["sfreq"], epochs.tmin) == (240, 0)
        assert np.bincount(epochs.events[:, 2]).tolist() == [5] * 20
        assert 1e-6 < epochs.get_data("Oz").std() < 2e-5
        assert epochs.event_id["code 07"] == 7
    place = {ch["ch_name"]: ch["loc"][1] for ch in epochs.info["chs"]}
    assert place["Fpz"] > 0 > place["Oz"]


@needs("cvep")
def test_event_codes_are_the_rows_of_the_codes():
    """Regression on the true rows explains Oz better than on the rows moved along by one."""
    epochs, codes = eeg.load_cvep(["sub-01"])["sub-01"], eeg.load_cvep_codes()
    assert codes.shape == (20, 504) and set(codes.flat) == {0, 1}
    cycles = epochs.get_data("Oz").reshape(100, 5, 504).mean(axis=1).ravel()

    def explained(offset):
        shown = codes[(epochs.events[:, 2] + offset) % 20] - 0.5
        design = np.stack([np.roll(shown, lag, axis=1).ravel() for lag in range(0, 72, 2)], 1)
        return 1 - np.linalg.lstsq(design, cycles)[1][0] / np.sum(cycles**2)

    assert explained(0) > 5 * max(explained(1), explained(-1))


@needs("cvep")
def test_the_package_that_holds_the_files_is_not_imported():
    script = "import sys, bcorrca.eeg as e; e.load_cvep_codes(); sys.exit('pyntbci' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


@needs("erp-core")
def test_errors_show_the_error_related_negativity():
    cohort = eeg.load_erp_core()
    errors = [averages["incongruent error"] for averages in cohort.values()]
    assert len(errors) == 38 and errors[0].data.shape == (28, 96)
    grand = np.mean([average.data for average in errors], axis=0)
    channel, sample = np.unravel_index(grand.argmin(), grand.shape)
    assert (errors[0].ch_names[channel], errors[0].times[sample]) == ("FCz", 0.0625)
    assert grand.min() == pytest.approx(-9.7e-6, rel=0.01)


@needs("partly-cloudy")
def test_the_film_lines_up_across_people():
    films = np.array(list(eeg.load_partly_cloudy().values()))
    assert films.shape == (12, 293, 380)
    np.testing.assert_allclose(films.std(axis=2), 1, atol=0.01)
    shifted = np.array([np.roll(film, 30 * m, axis=1) for m, film in enumerate(films)])
    assert isc(films).max() > 3 * isc(shifted).max()
