"""EEG recordings, the simulated five-box cohort, and the paper's study as a pipeline on MNE."""

from bcorrca._extras import require

require("eeg", "mne", "pooch")

from bcorrca.eeg.datasets import (
    load_cvep,
    load_cvep_codes,
    load_erp_core,
    load_five_box,
    load_partly_cloudy,
    load_uci,
)
from bcorrca.eeg.storage import is_available

__all__ = [
    "is_available",
    "load_cvep",
    "load_cvep_codes",
    "load_erp_core",
    "load_five_box",
    "load_partly_cloudy",
    "load_uci",
]
