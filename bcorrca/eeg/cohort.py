"""A simulated five-box cohort: continuous EEG whose event-related sources are known.

Amplitudes, latencies and the spectrum are set to resemble the one real five-box participant.
Nothing is set with an eye to the paper's results. Amplitudes are in microvolts until the end.
"""

from dataclasses import dataclass
from typing import NamedTuple

import mne
import numpy as np
from scipy import fft

from bcorrca.eeg.head import CHANNELS, EEG_CHANNELS, brain_maps, eye_map, unit
from bcorrca.eeg.montage import make_info

N_PARTICIPANTS = 60
N_TRIALS = 450
SFREQ = 512.0
STIMULUS, RESPONSE = "target", "press"


class Generator(NamedTuple):
    """An event-related dipole whose moment is a Gaussian bump in time.

    It peaks ``latency`` seconds after a press made at the usual reaction time. ``locking`` is
    how far it follows a faster or slower press: 0 is locked to the stimulus and 1 to the press.
    """

    position: tuple[float, float, float]
    orientation: tuple[float, float, float]
    microvolts: float
    latency: float
    width: float
    locking: float


GENERATORS = {
    "P3f": Generator((0.0, 0.035, 0.025), (0.0, 0.6, 0.8), 16.0, -0.09, 0.075, 0.7),
    "P3b": Generator((0.0, -0.015, 0.035), (0.0, -0.15, 1.0), 22.0, 0.01, 0.07, 0.5),
    "Pmp": Generator((0.0, 0.005, 0.045), (0.0, -1.0, -0.15), 9.0, 0.21, 0.05, 1.0),
}
ALPHA_POSITIONS = np.array([[-0.025, -0.05, 0.03], [0.025, -0.05, 0.03], [0.0, -0.03, 0.045]])
N_BACKGROUND_DIPOLES = 150
BLINK_DIRECTION = (0.0, 0.3, 1.0)


@dataclass(frozen=True)
class SimulatedParticipant:
    """A simulated recording and the truth behind it.

    Attributes
    ----------
    raw
        29 EEG and 2 EOG channels in volts, annotated with targets and presses.
    maps
        (generators, EEG channels) scalp maps, in volts at a moment of 1.
    moments
        (generators, samples) time courses of the generators.
    presses
        The sample of each button press.
    reaction_times
        Seconds from each answered target to its press.
    """

    raw: mne.io.BaseRaw
    maps: np.ndarray
    moments: np.ndarray
    presses: np.ndarray
    reaction_times: np.ndarray

    def true_erp(self, times: np.ndarray) -> np.ndarray:
        """Return the noise-free (generators, channels, times) average around the press."""
        window = self.presses[:, None] + np.rint(times * SFREQ).astype(int)
        return self.maps[:, :, None] * self.moments[:, window].mean(axis=1)[:, None]


def simulate_participant(number: int, n_trials: int = N_TRIALS) -> SimulatedParticipant:
    """Simulate one participant, whose head and habits depend on ``number`` alone."""
    if n_trials < 1:
        raise ValueError(f"n_trials must be at least 1, not {n_trials}.")
    traits, rng = np.random.default_rng([1999, number]).spawn(2)
    targets = 1.0 + np.cumsum(rng.uniform(1.3, 1.6, n_trials))
    n_samples = int((targets[-1] + 3.0) * SFREQ)
    # An exponential tail on a Gaussian gives reaction times their skew.
    shortest, tail = traits.normal(0.35, 0.03), 0.06 * traits.lognormal(0.0, 0.25)
    reaction_times = rng.normal(shortest, 0.025, n_trials) + rng.exponential(tail, n_trials)
    answered = rng.random(n_trials) < 0.96
    hits, reaction_times = targets[answered], reaction_times[answered]
    presses = np.rint((hits + reaction_times) * SFREQ).astype(int)

    maps = _generator_maps(traits)
    moments = np.zeros((len(GENERATORS), n_samples))
    lateness = reaction_times - (shortest + tail)
    for moment, generator in zip(moments, GENERATORS.values(), strict=True):
        latency = traits.normal(generator.latency, 0.02) - (1 - generator.locking) * lateness
        peaks = presses / SFREQ + rng.normal(latency, 0.015)
        sizes = rng.gamma(10.0, 0.1, len(peaks))
        moment[:] = _bumps(n_samples, peaks, sizes, generator.width * traits.lognormal(0.0, 0.1))

    data = maps.T @ moments
    for nuisance in (_background, _alpha, _eyes, _electrode_noise):
        data += nuisance(n_samples, traits, rng)
    data *= 1e-6
    types = ["eeg" if name in EEG_CHANNELS else "eog" for name in CHANNELS]
    raw = mne.io.RawArray(data, make_info(CHANNELS, SFREQ, types), verbose="error")
    onsets = np.concatenate([np.rint(targets * SFREQ), presses]) / SFREQ
    codes = [STIMULUS] * n_trials + [RESPONSE] * len(presses)
    raw.set_annotations(mne.Annotations(onsets, 0.0, codes))
    scalp_maps = 1e-6 * maps[:, : len(EEG_CHANNELS)]
    return SimulatedParticipant(raw, scalp_maps, moments, presses, reaction_times)


def _generator_maps(traits: np.random.Generator) -> np.ndarray:
    """Move each dipole by 6 mm and tilt it by 10 degrees or so along each axis; scale its peak."""
    generators = GENERATORS.values()
    shifts = traits.normal(0.0, 0.006, (len(generators), 3)).clip(-0.015, 0.015)
    positions = np.array([generator.position for generator in generators]) + shifts
    orientations = traits.normal([generator.orientation for generator in generators], 0.18)
    maps = brain_maps(positions, orientations)
    peaks = [generator.microvolts * traits.lognormal(0.0, 0.3) for generator in generators]
    return (maps * peaks / np.abs(maps).max(axis=0)).T


def _bumps(n_samples: int, peaks: np.ndarray, sizes: np.ndarray, width: float) -> np.ndarray:
    """Add up Gaussian bumps of standard deviation ``width``, all times being in seconds."""
    reach = int(5 * width * SFREQ)
    samples = np.rint(peaks * SFREQ).astype(int)[:, None] + np.arange(-reach, reach + 1)
    values = sizes[:, None] * np.exp(-0.5 * ((samples / SFREQ - peaks[:, None]) / width) ** 2)
    inside = (samples >= 0) & (samples < n_samples)
    return np.bincount(samples[inside], values[inside], n_samples)


def _frequencies(n_samples: int) -> np.ndarray:
    return fft.rfftfreq(fft.next_fast_len(n_samples, real=True), 1 / SFREQ)


def _noise(
    density: np.ndarray, n_signals: int, n_samples: int, rng: np.random.Generator
) -> np.ndarray:
    """Draw Gaussian signals whose power per hertz is ``density`` at ``_frequencies``."""
    length = fft.next_fast_len(n_samples, real=True)
    spectrum = rng.standard_normal((n_signals, 2 * len(density)), np.float32).view(np.complex64)
    spectrum *= np.sqrt(density * SFREQ * length / 4).astype(np.float32)
    return fft.irfft(spectrum, length)[:, :n_samples]


def _background(
    n_samples: int, traits: np.random.Generator, rng: np.random.Generator
) -> np.ndarray:
    """1/f activity from dipoles all through the brain, which correlates the channels."""
    directions = unit(traits.normal(size=(N_BACKGROUND_DIPOLES, 3)))
    directions[:, 2] = np.abs(directions[:, 2])
    positions = directions * traits.uniform(0.02, 0.07, (N_BACKGROUND_DIPOLES, 1))
    maps = brain_maps(positions, directions + traits.normal(0.0, 0.6, positions.shape))
    # Any matrix with the same outer product gives the same Gaussian field from fewer signals.
    mixing = np.linalg.cholesky(maps @ maps.T / np.mean(np.sum(maps**2, axis=1)))
    exponent = traits.normal(1.4, 0.1)
    density = (
        75.0 * traits.lognormal(0.0, 0.2) / (0.3**exponent + _frequencies(n_samples) ** exponent)
    )
    return mixing.astype(np.float32) @ _noise(density, len(mixing), n_samples, rng)


def _alpha(n_samples: int, traits: np.random.Generator, rng: np.random.Generator) -> np.ndarray:
    """A narrow band near 10 Hz from three posterior dipoles."""
    positions = ALPHA_POSITIONS + traits.normal(0.0, 0.005, (3, 3)).clip(-0.008, 0.008)
    maps = brain_maps(positions, traits.normal(unit(ALPHA_POSITIONS), 0.3))
    maps *= 11.0 * traits.lognormal(0.0, 0.3) / np.linalg.norm(maps, axis=1).max()
    offsets = (_frequencies(n_samples) - traits.normal(10.0, 0.7)) / 0.8
    density = np.exp(-0.5 * offsets**2) / (0.8 * np.sqrt(2 * np.pi))
    return maps.astype(np.float32) @ _noise(density, len(positions), n_samples, rng)


def _eyes(n_samples: int, traits: np.random.Generator, rng: np.random.Generator) -> np.ndarray:
    """Blinks of many sizes, and small sideways jumps of gaze around the fixation point."""
    duration = n_samples / SFREQ
    n_blinks = rng.poisson(duration * 0.12 * traits.lognormal(0.0, 0.4))
    sizes = 130.0 * traits.lognormal(0.0, 0.2) * rng.lognormal(0.0, 0.5, n_blinks)
    blinks = _bumps(n_samples, rng.uniform(0.0, duration, n_blinks), sizes, 0.06)
    fixation = np.cumsum(rng.random(n_samples) < 0.7 / SFREQ)
    gaze = rng.normal(0.0, 20.0 * traits.lognormal(0.0, 0.3), fixation[-1] + 1)[fixation]
    vertical, sideways = traits.normal([BLINK_DIRECTION, (1.0, 0.0, 0.0)], 0.1)
    return np.column_stack([eye_map(vertical), eye_map(sideways)]) @ np.array([blinks, gaze])


def _electrode_noise(
    n_samples: int, traits: np.random.Generator, rng: np.random.Generator
) -> np.ndarray:
    """Each electrode's own slow drift and white noise, and 60 Hz hum from the mains."""
    frequencies = _frequencies(n_samples)
    density = 1.5 / (0.005**2 + frequencies**2) + 0.03
    hum = np.sin(2 * np.pi * 60.0 * np.arange(n_samples) / SFREQ).astype(np.float32)
    pickup = traits.uniform(1.0, 5.0, (len(CHANNELS), 1)).astype(np.float32)
    return _noise(density, len(CHANNELS), n_samples, rng) + pickup * hum
