"""How sources in a spherical head reach the simulated cohort's electrodes.

Coordinates are in metres from the centre of the head: x to the right, y forwards, z up.
"""

from functools import cache

import mne
import numpy as np

# The real five-box recording's cap, less POz, which makes the paper's 29. Each electrode has its
# degrees from the vertex and to the right of the nose, as in MNE's "spherical_1005" montage. They
# are written out because older versions of MNE lack it, and would simulate other heads.
ANGLES = {
    **{"Fpz": (72, 0), "F3": (47.7, -38.4), "Fz": (36, 0), "F4": (47.7, 38.4)},
    **{"FC5": (55.3, -68.6), "FC1": (25.1, -43.4), "FC2": (25.1, 43.4), "FC6": (55.3, 68.6)},
    **{"T7": (72, -90), "C3": (36, -90), "Cz": (0, 0), "C4": (36, 90), "T8": (72, 90)},
    **{"CP5": (55.3, -111.4), "CP1": (25.1, -136.6), "CP2": (25.1, 136.6), "CP6": (55.3, 111.4)},
    **{"P7": (72, -126), "P3": (47.7, -141.6), "Pz": (36, 180), "P4": (47.7, 141.6)},
    **{"P8": (72, 126), "PO7": (72, -144), "PO3": (59.1, -158.6), "PO4": (59.1, 158.6)},
    **{"PO8": (72, 144), "O1": (72, -162), "Oz": (72, 180), "O2": (72, 162)},
}
EEG_CHANNELS = list(ANGLES)
# One electrode below the left eye and one beside the right, as directions from the centre.
EOG_DIRECTIONS = {"EOG1": (-0.3, 0.85, -0.4), "EOG2": (0.7, 0.7, -0.05)}
CHANNELS = EEG_CHANNELS + list(EOG_DIRECTIONS)
LEFT_MASTOID, MASTOID_ANGLES = "TP9", (90, -108)
RADIUS = 0.095
EYES = np.array([[-0.03, 0.065, -0.005], [0.03, 0.065, -0.005]])


def unit(vectors: np.ndarray) -> np.ndarray:
    """Scale vectors along the last axis to unit length."""
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@cache
def _electrodes() -> np.ndarray:
    """The position of every channel, followed by that of the reference."""
    down, around = np.radians([*ANGLES.values(), MASTOID_ANGLES]).T
    *cap, mastoid = np.column_stack(
        [np.sin(down) * np.sin(around), np.sin(down) * np.cos(around), np.cos(down)]
    )
    rows = [*cap, *EOG_DIRECTIONS.values(), mastoid]
    return RADIUS * unit(np.array(rows))


@cache
def _conductor() -> tuple[mne.Info, mne.bem.ConductorModel]:
    names = [*CHANNELS, LEFT_MASTOID]
    positions = dict(zip(names, _electrodes(), strict=True))
    montage = mne.channels.make_dig_montage(positions, coord_frame="head")
    info = mne.create_info(names, 1.0, "eeg").set_montage(montage, verbose="error")
    return info, mne.make_sphere_model((0.0, 0.0, 0.0), RADIUS, verbose="error")


def brain_maps(positions: np.ndarray, orientations: np.ndarray) -> np.ndarray:
    """Return the (channels, dipoles) potentials of unit dipoles in MNE's four-shell sphere."""
    info, sphere = _conductor()
    points = {"rr": positions, "nn": unit(orientations)}
    space = mne.setup_volume_source_space(pos=points, verbose="error")
    forward = mne.make_forward_solution(info, None, space, sphere, meg=False, verbose="error")
    gain = forward["sol"]["data"].reshape(len(info.ch_names), len(positions), 3)
    potentials = np.einsum("cdx,dx->cd", gain, points["nn"])
    return potentials[:-1] - potentials[-1]


def eye_map(orientation: np.ndarray) -> np.ndarray:
    """Return the potentials of one dipole in each eye, scaled to a peak of 1.

    The eyes lie outside the skull, where the sphere model allows no sources, so this is the
    field of a dipole in a uniform conductor.
    """
    offsets = _electrodes()[:, None] - EYES
    potentials = (offsets @ orientation / np.linalg.norm(offsets, axis=-1) ** 3).sum(axis=1)
    referenced = potentials[:-1] - potentials[-1]
    return referenced / np.abs(referenced).max()
