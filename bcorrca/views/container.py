"""Views that have passed their checks, read in blocks and never copied whole."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from bcorrca._typing import Array

# Values in one block of all views: small enough to stay in the processor's cache.
BLOCK_VALUES = 2**16
MIN_BLOCK_SAMPLES = 256
SPLITTERS = (
    "scikit-learn's splitters split the people, not time. To hold out trials or a stretch of "
    "time, use train, test = align(views).split(), then fit on train and score on test."
)


@dataclass(frozen=True)
class Views:
    """M recordings with a common time axis.

    Attributes
    ----------
    arrays
        The caller's data, one (D, N) or (epochs, D, T) array a view, or one contiguous
        float64 array (M, D, N).
    spans
        The half-open ranges of samples in use, or of epochs if the data are epoched.
    info
        For MNE input, the first view's measurement info, for the channels in use.
    channel_names, channel_types
        For MNE input, each view's channels in use.
    left_out
        Channels that some view could not supply, and the reason.
    times
        For MNE input, the time in seconds of each sample of the recording or of one epoch.
    sfreq
        The sampling rate, if it is known.
    joins
        For each Raw, the samples at which a new run starts.
    identities
        Who each recording says it is of.
    """

    arrays: list[Array] | Array
    spans: tuple[tuple[int, int], ...]
    info: Any = None
    channel_names: list[list[str]] | None = None
    channel_types: list[list[str]] | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    times: Array | None = None
    sfreq: float | None = None
    joins: list[tuple[int, ...]] | None = None
    identities: list[str | None] | None = None

    @property
    def names(self) -> list[str | None]:
        return self.identities or [None] * self.n_views

    @property
    def observed(self) -> Array:
        """Which channels each view has, (M, D), where narrow views are padded."""
        return np.arange(max(self.n_channels)) < np.array(self.n_channels)[:, None]

    @property
    def single_precision(self) -> Array:
        return np.array([array.dtype == np.float32 for array in self.arrays])

    @property
    def n_views(self) -> int:
        return len(self.arrays)

    @property
    def n_channels(self) -> list[int]:
        return [array.shape[-2] for array in self.arrays]

    @property
    def same_channels(self) -> bool:
        own: list[Any] = self.channel_names or self.n_channels
        return own.count(own[0]) == len(own)

    @property
    def epoch_length(self) -> int | None:
        return self.arrays[0].shape[-1] if self.arrays[0].ndim == 3 else None

    @property
    def in_use(self) -> Array:
        """Indices of the samples, or epochs, that the spans cover."""
        return np.concatenate([np.arange(*span) for span in self.spans])

    @property
    def n_samples(self) -> int:
        return sum(stop - start for start, stop in self.spans) * (self.epoch_length or 1)

    @property
    def time_axis(self) -> tuple[Array, Array]:
        """The index and the time of each sample in use, or of each sample of one epoch."""
        indices = np.arange(self.epoch_length) if self.epoch_length else self.in_use
        return indices, indices if self.times is None else self.times[indices]

    def unjoin(self, signals: Array) -> Array:
        """Reshape (..., N) signals to (..., epochs, T). Continuous data make one epoch."""
        return signals.reshape(*signals.shape[:-1], -1, self.epoch_length or self.n_samples)

    def select(self, indices: Array) -> "Views":
        """Keep only these samples, or epochs, given in increasing order."""
        return replace(self, spans=runs(indices))

    def pieces(self, n_samples: int) -> Iterator[list[Array]]:
        """Yield about `n_samples` at a time: one (epochs, D, T) array for each view."""
        step = max(n_samples // (self.epoch_length or 1), 1)
        for first, last in self.spans:
            for start in range(first, last, step):
                part = slice(start, min(start + step, last))
                yield [x[part] if x.ndim == 3 else x[None, :, part] for x in self.arrays]

    def blocks(self, origin: Array, n_samples: int | None = None) -> Iterator[Array]:
        """Yield the samples in order, less `origin` (M, D), as float64 arrays (M, D, n).

        Narrow views are padded with zero channels. A block may be the caller's own memory, or
        be overwritten by the next.
        """
        n_samples = n_samples or max(BLOCK_VALUES // origin.size, MIN_BLOCK_SAMPLES)
        if isinstance(self.arrays, np.ndarray) and not origin.any():
            for first, last in self.spans:
                for start in range(first, last, n_samples):
                    yield self.arrays[:, :, start : min(start + n_samples, last)]
            return
        block: Array = np.empty(0)
        for pieces in self.pieces(n_samples):
            shape = (*origin.shape, *pieces[0].shape[::2])
            block = block if block.shape == shape else np.zeros(shape)
            for target, piece in zip(block, pieces, strict=True):
                target[: piece.shape[1]] = piece.swapaxes(0, 1)
            if origin.any():
                block -= origin[..., None, None]
            yield block.reshape(*origin.shape, -1)

    def project(self, filters: Array, means: Array, combine: bool = False) -> Array:
        """Pass each centred view through its (K, D) filters: (M, K, N), or summed, (1, K, N)."""
        signals = np.empty((1 if combine else self.n_views, filters.shape[1], self.n_samples))
        start = 0
        for block in self.blocks(means):
            self.require_finite(block)
            stop = start + block.shape[-1]
            own = filters @ block
            signals[..., start:stop] = own.sum(axis=0) if combine else own
            start = stop
        return signals

    def require_finite(self, values: Array) -> None:
        """Name the first view and channel at which an (M, D, ...) array is not finite."""
        if np.isfinite(values).all():
            return
        view, channel = np.argwhere(~np.isfinite(values))[0][:2]
        name = self.channel_names[view][channel] if self.channel_names else channel
        raise ValueError(
            f"View {view} contains NaN or infinity, in channel {name}. Remove those samples from "
            "every view (in an MNE Raw, annotate them as bad), or drop the channel. If NaN marks "
            "gaps, pass align(views), which keeps the rest of everybody's data."
        )


def runs(indices: Array) -> tuple[tuple[int, int], ...]:
    """Group increasing indices into half-open ranges of consecutive values."""
    pieces = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1)
    return tuple((int(piece[0]), int(piece[-1]) + 1) for piece in pieces)


def require_aligned(shape: tuple[int, ...], first: tuple[int, ...], m: int) -> None:
    """Require view m to have as many samples, and epochs, as view 0."""
    if len(shape) == 3 and shape[0] != first[0]:
        raise ValueError(
            f"View {m} has {shape[0]} epochs and view 0 has {first[0]}. Pass align(views), which "
            'takes any number of each condition, or align(views, match="trial") if every trial '
            "has its own stimulus."
        )
    if shape[-1] != first[-1]:
        raise ValueError(
            f"View {m} has {shape[-1]} samples and view 0 has {first[-1]}. Crop the views to one "
            "length, aligned in time, or let align(views) do so; and check that samples are on "
            "the last axis."
        )
