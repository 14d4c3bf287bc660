"""A recording's spectrum, amplitudes, ERP and reaction times, for comparing it with another."""

import mne
import numpy as np
import pandas as pd

from bcorrca.eeg.preprocessing import band_pass, correct_baseline, cut_epochs
from bcorrca.eeg.recordings import event_samples

MIDLINE = ["Fz", "Cz", "Pz"]


def profile(raw: mne.io.BaseRaw, response: str, stimulus: str) -> pd.DataFrame:
    """Return rows of (measure, channel, x, value).

    ========== ================= ==================================================
    measure    x                 value
    ========== ================= ==================================================
    spectrum   hertz             power in µV² per hertz
    erp        s from the press  µV from a baseline that ends 450 ms before it
    amplitude                    root mean square in µV, between 0.1 and 40 Hz
    reaction   percentile        seconds from target to press
    ========== ================= ==================================================
    """
    sfreq = raw.info["sfreq"]
    responses, stimuli = event_samples(raw, response), event_samples(raw, stimulus)
    filtered = band_pass(raw)
    spectrum = raw.compute_psd(
        "welch", 0.5, 50, picks=MIDLINE, n_fft=int(2 * sfreq), verbose="error"
    )
    erp = correct_baseline(cut_epochs(filtered, responses, -0.6, 0.5), -0.45).average(MIDLINE)
    reactions = (responses - stimuli[np.searchsorted(stimuli, responses) - 1]) / sfreq
    percentiles = np.arange(0, 101, 5)
    curves: list[tuple] = [("reaction", "", percentiles, np.percentile(reactions, percentiles))]
    for name in MIDLINE:
        curves.append(("spectrum", name, spectrum.freqs, 1e12 * spectrum.get_data(name)[0]))
        curves.append(("erp", name, erp.times, 1e6 * erp.get_data(name)[0]))
    for pick in mne.pick_types(filtered.info, eeg=True):
        amplitude = 1e6 * filtered.get_data(pick).std(axis=1)
        curves.append(("amplitude", filtered.ch_names[pick], np.zeros(1), amplitude))
    columns = ("measure", "channel", "x", "value")
    frames = [pd.DataFrame(dict(zip(columns, curve, strict=True))) for curve in curves]
    return pd.concat(frames, ignore_index=True).round(4)
