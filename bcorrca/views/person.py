"""One person's single observations, with their gaps."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from bcorrca._typing import Array
from bcorrca.views.container import BLOCK_VALUES

ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Person:
    """The trials of one view. A continuous recording, or an average, is one trial.

    Attributes
    ----------
    data : (trials, d, T)
        The person's own good channels. It may be the caller's memory, and holds anything in a gap.
    channels : (d,)
        The place of each among the cohort's channels.
    stimuli : (trials,)
        The stimulus of each trial, or -1 if the trial is not in use.
    good : (trials, T) or None
        Which samples were observed. None means all.
    joins
        The samples at which a new run starts.
    offsets
        The stretch (T,) to which each sample belongs, and the means (trials, d, stretches) that
        `read` removes.
    name
        Who the recording says it is of.
    notes
        What was left out, in words.
    """

    data: Array
    channels: Array
    stimuli: Array
    good: Array | None = None
    joins: tuple[int, ...] = ()
    offsets: tuple[Array, Array] | None = None
    name: str | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def trials(self) -> Array:
        """The indices of the trials in use."""
        return np.flatnonzero(self.stimuli >= 0)

    @cached_property
    def mask(self) -> Array:
        """`good`, as an array (trials, T) even if there is no gap."""
        return np.broadcast_to(True, self.data.shape[::2]) if self.good is None else self.good

    @cached_property
    def origin(self) -> Array:
        """A good sample (d,). Sums taken about it are exactly zero for a flat channel."""
        for trial in self.trials:
            for sample in np.flatnonzero(self.mask[trial])[:1]:
                return self.read([trial], slice(sample, sample + 1))[0, :, 0]
        return np.zeros(len(self.channels))

    def read(
        self, trials: Array | list[int] | slice = ALL, time: slice = ALL, less: Array | None = None
    ) -> Array:
        """Return a float64 copy (n, d, t), without its offsets and `less` (d,), and 0 in gaps."""
        values = self.data[trials, :, time].astype(float, copy=isinstance(trials, slice))
        if self.offsets is not None:
            stretch, means = self.offsets
            values -= means[trials] if means.shape[-1] == 1 else means[..., stretch[time]][trials]
        if less is not None:
            values -= less[:, None]
        if self.good is not None:
            np.copyto(values, 0, where=~self.good[trials, None, time])
        return values

    def pieces(self) -> Iterator[tuple[Array, slice]]:
        """Cut the trials in use, in the order of their stimuli, into pieces that suit `read`."""
        _, n_channels, length = self.data.shape
        size = max(2 * BLOCK_VALUES // n_channels, 256)
        step = max(size // length, 1)
        ordered = self.trials[np.argsort(self.stimuli[self.trials], kind="stable")]
        for first in range(0, len(ordered), step):
            for start in range(0, length, size):
                yield ordered[first : first + step], slice(start, start + size)

    def averaged(self) -> tuple["Person", Array]:
        """Return the mean of each stimulus's good trials, and their number at each moment."""
        stimuli = np.unique(self.stimuli[self.trials])
        if len(stimuli) == len(self.trials):
            return self, self.mask
        sums = np.zeros((len(stimuli), *self.data.shape[1:]))
        counts = np.zeros(sums.shape[::2], dtype=np.int32)
        for trials, time in self.pieces():
            rows = np.searchsorted(stimuli, self.stimuli[trials])
            for row, trial, x in zip(
                rows, trials, self.read(trials, time, self.origin), strict=True
            ):
                sums[row, :, time] += x
                counts[row, time] += self.mask[trial, time]
        sums /= np.maximum(counts, 1)[:, None]
        sums += self.origin[:, None]
        return Person(sums, self.channels, stimuli, None if counts.all() else counts > 0), counts

    def rows(self, stimuli: Array) -> Array:
        """Return a trial of each of these stimuli, or -1 where there is none."""
        found = np.full(max(self.stimuli.max(initial=0), stimuli.max(initial=0)) + 1, -1)
        found[self.stimuli[self.trials]] = self.trials
        return found[stimuli]

    def filtered(self, filters: Array, less: Array) -> "Person":
        """Pass the trials, less a mean (d,), through filters (K, d)."""
        signals = np.zeros((len(self.data), len(filters), self.data.shape[-1]))
        for trials, time in self.pieces():
            signals[trials, :, time] = filters @ self.read(trials, time, less)
        return replace(self, data=signals, channels=np.arange(len(filters)), offsets=None)

    def centred(self, breaks: Array) -> "Person":
        """Give each trial its own mean between breaks and joins."""
        plain, length = replace(self, offsets=None), self.data.shape[-1]
        starts = np.unique([0, *breaks, *self.joins, length])[:-1]
        index = np.searchsorted(starts, np.arange(length), side="right") - 1
        means = np.zeros((*self.data.shape[:2], len(starts)))
        for trials, time in self.pieces():
            own, first = np.unique(index[time], return_index=True)
            sums = np.add.reduceat(plain.read(trials, time), first, axis=-1)
            means[trials, :, own[0] : own[-1] + 1] += sums
        counts = np.add.reduceat(self.mask, starts, axis=-1, dtype=int)
        return replace(self, offsets=(index, means / np.maximum(counts, 1)[:, None]))

    def cropped(self, start: int, stop: int) -> "Person":
        """Keep a window of time, without copying it."""
        return replace(
            self,
            data=self.data[..., start:stop],
            good=None if self.good is None else self.good[:, start:stop],
            joins=tuple(at - start for at in self.joins if start < at < stop),
            offsets=self.offsets and (self.offsets[0][start:stop], self.offsets[1]),
        )

    def pick(self, rows: Array, channels: Array) -> "Person":
        """Keep these rows of the data, and give them new places among the cohort's channels."""
        if len(rows) == len(self.channels):
            return replace(self, channels=channels)
        offsets = self.offsets and (self.offsets[0], self.offsets[1][:, rows])
        return replace(self, data=self.data[:, rows], channels=channels, offsets=offsets)
