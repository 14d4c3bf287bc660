"""The simulated inputs on which version 0.1.0 was recorded, and what is asked of each fit."""

from pathlib import Path

import mne
import numpy as np

from bcorrca import statistics

RECORDED = Path(__file__).parent / "recorded"
NAMES = ["Fz", "Cz", "Pz", "Oz"]
SFREQ, EPOCH = 100.0, 40


def as_input(array, form):
    """Present (M, D, N) numbers in one of the forms that the estimators accept."""
    if form == "array":
        return array
    if form == "pair":
        return [array[0], array[1, :3]]
    trials = [view.reshape(len(view), -1, EPOCH).swapaxes(0, 1) for view in array]
    if form == "trials":
        return trials
    infos = [mne.create_info(NAMES, SFREQ, "eeg") for _ in array]
    infos[1]["bads"] = ["Pz"]
    if form == "epochs":
        pairs = zip(trials, infos, strict=True)
        return [mne.EpochsArray(data * 1e-6, info, verbose="error") for data, info in pairs]
    pairs = zip(array, infos, strict=True)
    return [mne.io.RawArray(data * 1e-6, info, verbose="error") for data, info in pairs]


def outputs(model, views):
    """What a fitted estimator gives for unseen views."""
    return {
        "transform": model.transform(views),
        "transform_views": model.transform_views(views),
        "score": np.array(model.score(views)),
        "isc_per_view": statistics.isc_per_view(model, views),
        "isc_over_time": statistics.isc_over_time(model, views, 20)[1],
    }
