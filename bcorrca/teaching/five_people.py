"""The five people who watched the flicker codes, as a plain array for the theory chapters."""

import numpy as np
from scipy.signal import resample_poly

from bcorrca.eeg import load_cvep
from bcorrca.eeg.datasets import CVEP_CHANNELS as CHANNELS

__all__ = ["CHANNELS", "SFREQ", "five_people"]

SFREQ = 120.0


def five_people(n_codes: int = 10, repeat: int = 0) -> np.ndarray:
    """Give real EEG shaped (5 people, 8 channels, 1260 * `n_codes` samples), at 120 Hz.

    One trial of each of the first `n_codes` codes is taken from everyone and joined in the same
    order, so that sample n is the same moment of the same code for all. `repeat`, from 0 to 4,
    says which of a code's five trials: another value gives unseen data. Every channel has zero
    mean and unit variance, because one electrode is many times noisier than the rest.
    """
    if not (1 <= n_codes <= 20 and 0 <= repeat <= 4):
        raise ValueError("There are 20 codes, each with the repeats 0 to 4.")
    people = []
    for epochs in load_cvep().values():
        chosen = [np.flatnonzero(epochs.events[:, 2] == code)[repeat] for code in range(n_codes)]
        halved = resample_poly(epochs.get_data(copy=False)[chosen], 1, 2, axis=-1, padtype="line")
        people.append(np.hstack(halved))
    centred = np.array(people) - np.mean(people, axis=2, keepdims=True)
    return centred / centred.std(axis=2, keepdims=True)
