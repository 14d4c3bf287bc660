"""The real data sets, loaded. ``data/README.md`` gives their sources and terms."""

from collections.abc import Sequence

import mne
import numpy as np
import scipy.io

from bcorrca.eeg import registry, storage
from bcorrca.eeg.montage import make_info, standard_montage, standard_names

UCI_SFREQ = 256.0
UCI_CONDITIONS = {"S1 obj": 1, "S2 match": 2, "S2 nomatch": 3}
UCI_NOT_SCALP = ("X", "Y", "nd")
# The first four carry a stimulus-locked train of spikes that participants share and brains do not
# make. The data look referenced to the vertex, so what is called Cz cannot be the vertex itself.
UCI_BAD_IN_ALL = ("PO7", "PO8", "C1", "C2", "Cz")
UCI_BAD_IN_ONE = {"co2a0000371": ("Fp1",)}

CVEP_CHANNELS = ("Fpz", "T7", "O1", "POz", "Oz", "Iz", "O2", "T8")

ERP_CORE_CONDITIONS = {"congruent correct": 1, "incongruent error": 2, "incongruent correct": 3}
ERP_CORE_EEG_CHANNELS = 28  # the rest are EOG


def load_five_box() -> mne.io.BaseRaw:
    """Load one participant of the five-box task: the Swartz Center's EEGLAB tutorial recording.

    The files are taken from ``$BCORRCA_DATA/five-box``, or else from the cache, or else are
    downloaded (4 MB). They are verified on every load.

    Returns
    -------
    mne.io.Raw
        30 EEG and 2 EOG channels at 128 Hz, in volts, with 80 ``square`` (target) and 74 ``rt``
        (button press) annotations. It consists of 3 s trials joined end to end.

    Raises
    ------
    OSError
        If a file is corrupt, or (as ``ConnectionError``) cannot be downloaded.
    """
    raw = mne.io.read_raw_eeglab(
        storage.five_box_file(), eog=("EOG1", "EOG2"), preload=True, verbose="error"
    )
    raw.rename_channels(dict(zip(raw.ch_names, standard_names(raw.ch_names), strict=True)))
    return raw.set_montage(standard_montage(), verbose="error")


def load_uci(participants: Sequence[str] | None = None) -> dict[str, mne.BaseEpochs]:
    """Load the UCI EEG Database's large training set, recorded by Henri Begleiter.

    The files are taken from ``$BCORRCA_DATA/SMNI_CMI_TRAIN``, or else from the cache, or else
    are downloaded. The decoded samples are verified on every load.

    Parameters
    ----------
    participants : sequence of str, optional
        Names such as ``"co2c0000337"``. By default, all 20.

    Returns
    -------
    dict of str to mne.Epochs
        For each participant, 30 trials of 1 s from the onset of a picture, at 256 Hz, in volts.
        Of the 61 EEG channels, those known to be faulty are listed in ``info["bads"]``.
        A few trials have flat channels.

    Raises
    ------
    OSError
        If a file is corrupt, or (as ``ConnectionError``) cannot be downloaded.
    """
    return {name: _uci_epochs(name) for name in _chosen(participants, registry.UCI_PARTICIPANTS)}


def load_cvep(participants: Sequence[str] | None = None) -> dict[str, mne.BaseEpochs]:
    """Load five people watching the same flicker codes (Thielen et al., 2021).

    The files come inside the package ``pyntbci==1.8.3``, which must be installed and is not
    imported. They are verified on every load.

    Parameters
    ----------
    participants : sequence of str, optional
        Names from ``"sub-01"`` to ``"sub-05"``. By default, all five.

    Returns
    -------
    dict of str to mne.Epochs
        For each participant, 100 trials of 10.5 s from the start of the flicker, on 8 channels
        at 240 Hz, in volts. The event code, 0 to 19, is the flicker code that was watched: a row
        of :func:`load_cvep_codes`. Its name is ``"code 00"`` to ``"code 19"``. Each code was
        watched five times, and the order of the trials differs between people.

    Raises
    ------
    OSError
        If a file is corrupt, or (as ``FileNotFoundError``) that package is not installed.
    """
    names = _chosen(participants, registry.CVEP_PARTICIPANTS)
    folder = storage.verified_folder("cvep")
    cohort = {}
    for name in names:
        with np.load(folder / registry.CVEP_FILE.format(name)) as file:
            volts, codes, sfreq = file["X"].astype(float), file["y"].astype(int), float(file["fs"])
        info = make_info(list(CVEP_CHANNELS), sfreq)
        info["subject_info"] = {"his_id": name}
        event_id = {f"code {code:02}": int(code) for code in np.unique(codes)}
        cohort[name] = _epochs(volts, info, codes, event_id)
    return cohort


def load_cvep_codes() -> np.ndarray:
    """Load the 20 flicker codes that the participants of :func:`load_cvep` watched.

    Returns
    -------
    ndarray of int, shape (20, 504)
        One 2.1 s cycle of each code at 240 Hz: 1 where the screen is bright, and 0 where it is
        dark. A trial is five cycles.
    """
    first = next(iter(registry.CVEP_PARTICIPANTS))
    with np.load(storage.verified_folder("cvep") / registry.CVEP_FILE.format(first)) as file:
        return file["V"].astype(int)


def load_erp_core() -> dict[str, dict[str, mne.Evoked]]:
    """Load 38 people's averages around a button press in the ERP CORE flanker task.

    The file is taken from ``$BCORRCA_DATA/erp-core``, or else from the cache, or else is
    downloaded (3 MB). It is verified on every load.

    Returns
    -------
    dict of str to dict of str to mne.Evoked
        For each participant, under their ERP CORE number (``"sub-001"``), the averages
        ``"congruent correct"``, ``"incongruent error"`` and ``"incongruent correct"``. Each has
        28 EEG channels at 32 Hz, in volts, for 3 s from 1 s before the press, and is high-passed
        at about 2 Hz. The numbers of trials are not known, so ``nave`` is 1.

    Raises
    ------
    OSError
        If the file is corrupt, or (as ``ConnectionError``) cannot be downloaded.
    """
    path = storage.verified_folder("erp-core") / registry.ERP_CORE_FILE
    erp = scipy.io.loadmat(path, simplify_cells=True)["erp"]
    channels = standard_names([name.strip() for name in erp["elecnames"][:ERP_CORE_EEG_CHANNELS]])
    info = make_info(channels, float(erp["samplerate"]))
    tmin = -(int(erp["tbin"]) - 1) / info["sfreq"]
    cohort: dict[str, dict[str, mne.Evoked]] = {}
    for number, file_name in enumerate(erp["subs"]["name"], start=1):
        name = f"sub-{int(file_name.split('_')[0]):03}"
        info["subject_info"] = {"his_id": name}
        theirs = (erp["subnum"] == number) & (erp["elec"] <= ERP_CORE_EEG_CHANNELS)
        cohort[name] = {}
        for condition, code in ERP_CORE_CONDITIONS.items():
            rows = theirs & (erp["stim"]["catcodes"] == code)
            volts = erp["data"][rows][np.argsort(erp["elec"][rows])] * 1e-6
            cohort[name][condition] = mne.EvokedArray(volts, info, tmin, condition, verbose="error")
    return dict(sorted(cohort.items()))


def load_partly_cloudy() -> dict[str, np.ndarray]:
    """Load the fMRI of 12 unrelated people watching the short film *Partly Cloudy*.

    The files are taken from ``$BCORRCA_DATA/partly-cloudy``, or else from the cache, or else
    are downloaded (11 MB). They are verified on every load.

    Returns
    -------
    dict of str to ndarray of shape (293, 380)
        For each participant, 293 brain regions by 380 volumes, 0.8 s apart. Each region's
        series is z-scored.

    Raises
    ------
    OSError
        If a file is corrupt, or (as ``ConnectionError``) cannot be downloaded.
    """
    folder = storage.verified_folder("partly-cloudy")
    return {
        name: np.load(folder / registry.PARTLY_CLOUDY_FILE.format(name)).T.copy()
        for name in registry.PARTLY_CLOUDY_PARTICIPANTS
    }


def _chosen(participants: Sequence[str] | None, published: dict[str, str]) -> Sequence[str]:
    known = list(published)
    names = known if participants is None else participants
    if isinstance(names, str) or not set(names) <= set(known):
        raise ValueError(f"participants must be a list of names from {known}, not {names!r}.")
    return names


def _uci_epochs(participant: str) -> mne.BaseEpochs:
    trials = storage.uci_trials(participant)
    names = standard_names(trials.channels)
    info = make_info(names, UCI_SFREQ, ["misc" if n in UCI_NOT_SCALP else "eeg" for n in names])
    faulty = UCI_BAD_IN_ALL + UCI_BAD_IN_ONE.get(participant, ())
    info["bads"] = [name for name in names if name in faulty]
    codes = np.array([UCI_CONDITIONS[condition] for condition in trials.conditions])
    event_id = {name: code for name, code in UCI_CONDITIONS.items() if code in codes}
    return _epochs(trials.microvolts * 1e-6, info, codes, event_id)


def _epochs(
    volts: np.ndarray, info: mne.Info, codes: np.ndarray, event_id: dict[str, int]
) -> mne.BaseEpochs:
    """Make epochs of trials whose times in the recording are unknown, as if end to end."""
    onsets = np.arange(len(codes)) * volts.shape[-1]
    events = np.column_stack([onsets, np.zeros_like(codes), codes])
    return mne.EpochsArray(volts, info, events, 0.0, event_id, verbose="error")
