"""Small simulated cohorts with a known source, as arrays and as MNE objects."""

import mne
import numpy as np
from scipy.signal import lfilter

NAMES = ["Fz", "Cz", "Pz", "Oz", "T7", "T8", "P7", "P8"]


def noise(rng, *shape):
    return lfilter([0.71], [1, -0.7], rng.standard_normal(shape))


def cohort(people=4, samples=2000, amplitude=0.6, departure=0.3, channels=8, seed=0):
    rng = np.random.default_rng(seed)
    patterns = rng.standard_normal(channels) + departure * rng.standard_normal((people, channels))
    signal = amplitude * patterns[..., None] * noise(rng, samples)
    return 1e-5 * (signal + noise(rng, people, channels, samples))


def raw(x, names=NAMES, sfreq=100, first_samp=0, who=None):
    info = mne.create_info(list(names[: len(x)]), sfreq, "eeg")
    if who:
        info["subject_info"] = {"his_id": who}
    return mne.io.RawArray(x.copy(), info, first_samp, verbose="error")


def epochs(trials, codes=1, event_id=None, tmin=0.0):
    events = np.zeros((len(trials), 3), int)
    events[:, 0], events[:, 2] = 200 * np.arange(len(trials)), codes
    info = mne.create_info(NAMES, 100, "eeg")
    return mne.EpochsArray(trials.copy(), info, events, tmin, event_id, verbose="error")


def cut(x, length=50):
    return x.reshape(len(x), -1, length).swapaxes(0, 1)


def conditions(orders, seed=0):
    """Each person's trials, with one response for each condition, in the order given."""
    rng = np.random.default_rng(seed)
    responses, pattern = noise(rng, 4, 50), rng.standard_normal((8, 1))
    return [
        0.6 * pattern * responses[order, None] + noise(rng, len(order), 8, 50) for order in orders
    ]
