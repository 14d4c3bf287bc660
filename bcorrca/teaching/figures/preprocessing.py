"""A picture for each step of the preprocessing."""

from collections.abc import Mapping

import mne
import numpy as np
from matplotlib.figure import Figure

from bcorrca.eeg.preprocessing import EyeComponents
from bcorrca.teaching.figures.five_box_task import FROM_PRESS, GREY, INK
from bcorrca.viz.scalp import draw_scalp
from bcorrca.viz.style import SERIES, figure, subplots

TRACES = ["Fpz", "EOG1", "Fz", "Cz", "Pz", "Oz"]
SPACING = 150  # µV between traces


def plot_traces(raw: mne.io.BaseRaw, start: float, seconds: float = 8.0) -> Figure:
    """Draw a few channels of a continuous recording, with a line at each press."""
    fig, ax = subplots(height=3.2)
    data = 1e6 * raw.get_data(TRACES, tmin=start, tmax=start + seconds)
    times = start + np.arange(data.shape[1]) / raw.info["sfreq"]
    levels = -SPACING * np.arange(len(TRACES))
    for onset in raw.annotations.onset[raw.annotations.description == "press"]:
        ax.axvline(onset, color=SERIES[1], linewidth=1)
    ax.plot(times, data.T + levels, color=INK, linewidth=0.5)
    ax.set_yticks(levels, TRACES)
    ax.set(xlabel="Time (s)", xlim=times[[0, -1]], ylabel=f"{SPACING} µV between ticks")
    ax.grid(axis="y")
    return fig


def plot_filter(taps: np.ndarray, sfreq: float, raws: Mapping[str, mne.io.BaseRaw]) -> Figure:
    """Draw the tails of the filter's impulse response, and the spectrum at Pz of each recording."""
    fig, (impulse, spectrum) = subplots(1, 2)
    impulse.axvspan(-0.195, 0.195, color=SERIES[1], label="One epoch")
    lags = (np.arange(len(taps)) - len(taps) // 2) / sfreq
    tails = np.where(np.abs(lags) > 0.2, taps, np.nan)
    impulse.plot(lags, 1000 * tails, color=INK)
    impulse.set(title="The filter, less its central peak", xlabel="Lag (s)", ylabel="Weight × 1000")
    impulse.legend(loc="lower right")
    for (label, raw), colour in zip(raws.items(), (GREY, INK), strict=True):
        psd = raw.compute_psd("welch", 0.01, 100, picks="Pz", n_fft=2**15, verbose="error")
        spectrum.loglog(psd.freqs, 1e12 * psd.get_data()[0], color=colour, lw=0.8, label=label)
    spectrum.set(title="Spectrum at Pz", xlabel="Frequency (Hz)", ylabel="µV² per Hz", ylim=1e-3)
    spectrum.xaxis.set_major_formatter("{x:g}")
    spectrum.legend(loc="lower left")
    return fig


def plot_offsets(versions: Mapping[str, np.ndarray], times: np.ndarray) -> Figure:
    """Draw versions of one channel's (epochs, samples), with their spread at each moment."""
    fig, axes = subplots(1, len(versions), height=2.7, sharey=True)
    for ax, (title, trials) in zip(axes, versions.items(), strict=True):
        ax.plot(1000 * times, 1e6 * trials[:25].T, color="#BBBBBB", linewidth=0.5)
        mean, spread = 1e6 * trials.mean(axis=0), 1e6 * trials.std(axis=0)
        ax.plot(1000 * times, mean, color=INK)
        ax.plot(1000 * times, np.array([mean - spread, mean + spread]).T, "--", color=SERIES[2])
        ax.set(title=title)
    axes[0].set(ylabel="µV")
    axes[len(axes) // 2].set(xlabel=FROM_PRESS)
    return fig


def plot_rejection(peaks: np.ndarray, limit: float) -> Figure:
    """Draw each epoch's largest absolute value against a limit, both in microvolts."""
    fig = figure(width=6, height=2.6, layout=None)
    ax = fig.subplots(gridspec_kw={"left": 0.12, "right": 0.98, "bottom": 0.18, "top": 0.88})
    kept = peaks <= limit
    ax.plot(np.flatnonzero(kept), peaks[kept], "o", color=INK, markersize=3)
    ax.plot(np.flatnonzero(~kept), peaks[~kept], "x", color=SERIES[7], markersize=4)
    ax.axhline(limit, color=GREY)
    title = f"{kept.sum()} of {len(kept)} epochs kept"
    ax.set(title=title, xlabel="Epoch", ylabel="Largest value (µV)", ylim=0)
    return fig


def plot_components(eyes: EyeComponents, channels: list[str], n_maps: int = 4) -> Figure:
    """Draw each component's correlation with the EOG, and the maps of those highest in it."""
    order = np.argsort(-eyes.correlations)
    fig = figure(height=3.7)
    cells = fig.add_gridspec(2, n_maps)
    bars = fig.add_subplot(cells[0, :])
    colours = [SERIES[7] if eyes.is_eye[k] else GREY for k in order]
    bars.bar(np.arange(1, len(order) + 1), eyes.correlations[order], color=colours)
    bars.set(xlabel="Component, by its correlation with the EOG", ylabel="|r|")
    for place, k in enumerate(order[:n_maps]):
        title = f"{place + 1}: {'removed' if eyes.is_eye[k] else 'kept'}"
        pattern = eyes.patterns[k] * np.sign(eyes.patterns[k].sum())
        draw_scalp(fig.add_subplot(cells[1, place]), pattern, channels, title)
    return fig


def plot_cleaning(before: np.ndarray, after: np.ndarray, channel: int, sfreq: float) -> Figure:
    """Compare (channels, samples) before and after ICA: a blink, and the principal variances."""
    fig, (trace, spectrum) = subplots(1, 2)
    reach = int(1.5 * sfreq)
    peak = reach + before[channel, reach:-reach].argmax()
    for data, colour, label in [(before, GREY, "Before"), (after, INK, "After")]:
        stretch = 1e6 * data[channel, peak - reach : peak + reach]
        trace.plot(np.arange(-reach, reach) / sfreq, stretch, color=colour, lw=0.9, label=label)
        variances = np.linalg.eigvalsh(np.cov(1e6 * data))[::-1].clip(1e-3)
        spectrum.semilogy(np.arange(1, len(data) + 1), variances, "o", color=colour, mfc="none")
    trace.set(title="The largest blink", xlabel="Time (s)", ylabel="µV")
    trace.legend()
    spectrum.set(title="Principal variances", xlabel="Direction", ylabel="µV²")
    return fig


def plot_scales(microvolts: np.ndarray, own: float) -> Figure:
    """Draw the spread of a cohort's amplitudes before scaling, and mark one participant's."""
    fig, ax = subplots(width=5.5, height=2.0)
    ax.hist(microvolts, bins=15, color="#BBBBBB")
    ax.axvline(own, color=INK)
    ax.set(xlabel="RMS before scaling (µV)", ylabel="Participants")
    return fig


def plot_covariances(covariances: Mapping[str, np.ndarray], channels: list[str]) -> Figure:
    """Draw covariance matrices on one colour scale."""
    fig, axes = subplots(1, len(covariances), height=3.1, sharey=True)
    limit = max(np.abs(matrix).max() for matrix in covariances.values())
    named = ["Fz", "Cz", "Pz", "Oz"]
    for ax, (title, matrix) in zip(axes, covariances.items(), strict=True):
        image = ax.imshow(matrix, vmin=-limit, vmax=limit)
        ax.set_xticks([channels.index(name) for name in named], named)
        ax.set_yticks([channels.index(name) for name in named], named)
        ax.set(title=title)
    fig.colorbar(image, ax=axes, label="Covariance (view RMS = 1)")
    return fig
