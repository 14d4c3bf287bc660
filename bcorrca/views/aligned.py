"""Views matched by the moment of the stimulus, where a plain list is matched by position.

For each view and each moment of each stimulus there is a number of good observations, perhaps
none, and their mean. Blocks of C between views come from the means, and blocks on the diagonal
from all of a view's observations. That is C averaged over every way of pairing the trials.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from textwrap import wrap
from typing import Any

import numpy as np

from bcorrca._typing import Array, Seed
from bcorrca.views import splitting
from bcorrca.views.container import (
    BLOCK_VALUES,
    MIN_BLOCK_SAMPLES,
    SPLITTERS,
    Views,
    runs,
)
from bcorrca.views.names import locate
from bcorrca.views.person import Person


@dataclass(frozen=True, eq=False, repr=False)
class Aligned:
    """The outcome of `bcorrca.align`. Print it to see what was matched and what was left out.

    Every estimator, statistic and plot takes it in place of a list. ``views[:4]`` or
    ``views[[0, 2, 5]]`` selects people, and `split` holds out data.

    Attributes
    ----------
    labels : tuple
        The name of each condition, or the number of each trial.
    times : ndarray or None
        For MNE input, the time of each sample in seconds, from the event or the start mark.
    info : mne.Info or None
        For MNE input, every channel that is good in somebody, in the order of the patterns.
    left_out : dict
        The channels that are good in nobody, and why.
    """

    people: tuple[Person, ...]
    labels: tuple[Any, ...]
    spans: tuple[tuple[int, int], ...]
    n_channels: list[int]
    epoched: bool = False
    info: Any = None
    channel_names: list[list[str]] | None = None
    channel_types: list[list[str]] | None = None
    left_out: dict[str, str] = field(default_factory=dict)
    times: Array | None = None
    sfreq: float | None = None

    @classmethod
    def from_views(cls, views: Views) -> "Aligned":
        """Wrap plain views without copying them. Epoch i is stimulus i in every view."""
        count, spans = 1, views.spans
        stimuli = np.zeros(1, dtype=int)
        if views.epoch_length:
            count, spans = len(views.arrays[0]), ((0, views.epoch_length),)
            stimuli = np.full(count, -1)
            stimuli[views.in_use] = views.in_use
        good = None
        if not views.epoch_length and views.n_samples < views.arrays[0].shape[-1]:
            good = np.isin(np.arange(views.arrays[0].shape[-1]), views.in_use)[None]
        people = tuple(
            Person(
                x if x.ndim == 3 else x[None],
                np.arange(x.shape[-2]),
                stimuli,
                good,
                views.joins[m] if views.joins else (),
                name=views.names[m],
            )
            for m, x in enumerate(views.arrays)
        )
        same = ("info", "channel_names", "channel_types", "left_out", "times", "sfreq")
        shared = {name: getattr(views, name) for name in same}
        epoched = bool(views.epoch_length)
        return cls(people, tuple(range(count)), spans, views.n_channels, epoched, **shared)

    # What there is

    @property
    def n_views(self) -> int:
        return len(self.people)

    @property
    def names(self) -> list[str | None]:
        return [person.name for person in self.people]

    @property
    def same_channels(self) -> bool:
        own: list[Any] = self.channel_names or self.n_channels
        return own.count(own[0]) == len(own)

    @property
    def single_precision(self) -> Array:
        return np.array([person.data.dtype == np.float32 for person in self.people])

    @cached_property
    def observed(self) -> Array:
        """Which channels each view has, (M, D)."""
        places = np.arange(max(self.n_channels))
        return np.array([np.isin(places, person.channels) for person in self.people])

    @cached_property
    def samples(self) -> Array:
        """The indices of the times in use."""
        return np.concatenate([np.arange(*span) for span in self.spans])

    @property
    def epoch_length(self) -> int | None:
        return len(self.samples) if self.epoched else None

    @property
    def time_axis(self) -> tuple[Array, Array]:
        return self.samples, self.samples if self.times is None else self.times[self.samples]

    @cached_property
    def counts(self) -> Array:
        """Each view's number of trials of each stimulus, (M, S)."""
        size = len(self.labels)
        return np.array([np.bincount(p.stimuli[p.trials], minlength=size) for p in self.people])

    @property
    def repeated(self) -> bool:
        return bool(self.counts.max() > 1)

    @cached_property
    def weights(self) -> Array:
        """The mean number of trials (S,) of those who have each stimulus, or 0 if only one has."""
        holders = np.count_nonzero(self.counts, axis=0)
        return self.counts.sum(axis=0) / np.maximum(holders, 1) * (holders > 1)

    @cached_property
    def stimuli(self) -> Array:
        """The indices of the stimuli in use."""
        return np.flatnonzero(self.weights)

    @cached_property
    def averages(self) -> list[tuple[Person, Array]]:
        """For each view, the mean of its good observations at each moment, and their number."""
        return [person.averaged() for person in self.people]

    @cached_property
    def present(self) -> Array:
        """Whether each view has a good observation at each moment, (M, stimuli in use, T)."""
        rows = [(mean.rows(self.stimuli), mean.mask) for mean, _ in self.averages]
        return np.array([mask[own] & (own >= 0)[:, None] for own, mask in rows])

    @cached_property
    def moment_weights(self) -> Array:
        """The samples that each moment counts for. One that no two views share counts for none."""
        weights = np.zeros(self.present.shape[1:])
        weights[:, self.samples] = self.weights[self.stimuli, None]
        return weights * (self.present.sum(axis=0) > 1)

    @property
    def shared_samples(self) -> Array:
        """The indices of the times at which some two views can be compared."""
        return np.flatnonzero(self.moment_weights.any(axis=0))

    @property
    def n_samples(self) -> int:
        return round(self.moment_weights.sum())

    @cached_property
    def coverage(self) -> Array:
        """The share of the moments that each view has, (M,)."""
        total = self.moment_weights.sum() or 1
        return np.array([(self.moment_weights * own).sum() / total for own in self.present])

    # Parts

    def split(
        self, test_size: float = 0.25, random_state: Seed = None
    ) -> tuple["Aligned", "Aligned"]:
        """Hold out whole trials, or a contiguous stretch, of every person's data.

        scikit-learn's splitters would hold out people, whose filters the fit has not learned.

        Parameters
        ----------
        test_size : float
            The share to hold out. Repeated trials are drawn from every condition alike, and a
            stimulus that is shown once is held out from everybody or from nobody. A continuous
            recording, or a single average, gives up one stretch, the same in every view.
        random_state : int, Generator or None
            The seed that chooses the trials, or the place of the stretch.

        Returns
        -------
        train, test : Aligned
            Neither copies the data.
        """
        return splitting.split(self, test_size, random_state)

    def folds(
        self, n_folds: int, by: str | None = None, rng: np.random.Generator | None = None
    ) -> list[tuple["Aligned", "Aligned"]]:
        """Return up to `n_folds` pairs (train, test), by whole "trials" or stretches of "time"."""
        return splitting.folds(self, n_folds, by, rng)

    def keep(self, masks: Sequence[Array]) -> "Aligned":
        """Keep the trials marked in each person's mask."""
        pairs = zip(self.people, masks, strict=True)
        people = (replace(p, stimuli=np.where(mask, p.stimuli, -1)) for p, mask in pairs)
        return replace(self, people=tuple(people))

    def during(self, samples: Array) -> "Aligned":
        """Keep these times, given as increasing indices."""
        return replace(self, spans=runs(samples))

    def head(self, n_samples: int) -> "Aligned":
        """Keep about the first `n_samples` moments."""
        samples = self.shared_samples[:n_samples]
        stimuli = self.stimuli[: -(-n_samples // len(samples))]
        if len(samples) == len(self.samples) and len(stimuli) == len(self.stimuli):
            return self
        return self.keep([np.isin(p.stimuli, stimuli) for p in self.people]).during(samples)

    def onto(self, names: list[list[str]]) -> "Aligned":
        """Put each view's channels in the order of these names, and drop any others."""
        if self.channel_names is None or self.channel_names == names:
            return self
        people = []
        for m, (person, own) in enumerate(zip(self.people, self.channel_names, strict=True)):
            places = np.array(locate(own, names[m]))[person.channels]
            if (places < 0).all():
                raise ValueError(
                    f"View {m} has none of the channels that the model was fitted on. Rename "
                    "them, or fit again."
                )
            people.append(person.pick(np.flatnonzero(places >= 0), places[places >= 0]))
        sizes = [len(own) for own in names]
        changes: dict[str, Any] = {"channel_names": names, "channel_types": None, "info": None}
        return replace(self, people=tuple(people), n_channels=sizes, **changes)

    def centred(self) -> "Aligned":
        """Remove the mean of each epoch, and of each run or span within it."""
        people = tuple(person.centred(np.ravel(self.spans)) for person in self.people)
        return replace(self, people=people)

    def __len__(self) -> int:
        return self.n_views

    def __getitem__(self, which: Any) -> "Aligned":
        chosen = np.arange(self.n_views)[which]
        if chosen.ndim != 1:
            raise TypeError(f"Select people with a slice or a list, as in views[:4]. {SPLITTERS}")
        names, types = self.channel_names, self.channel_types
        return replace(
            self,
            people=tuple(self.people[m] for m in chosen),
            n_channels=[self.n_channels[m] for m in chosen],
            channel_names=names and [names[m] for m in chosen],
            channel_types=types and [types[m] for m in chosen],
        )

    # Reading

    def _means(self, origin: Array) -> Iterator[tuple[Array, Array]]:
        """Yield each view's means less `origin`, (M, D, n) and 0 in gaps, and their weights."""
        size = max(2 * BLOCK_VALUES // origin.size, MIN_BLOCK_SAMPLES)
        means = [(mean, mean.rows(self.stimuli)) for mean, _ in self.averages]
        for first, last in self.spans:
            step = max(size // (last - first), 1)
            for group in (slice(s, s + step) for s in range(0, len(self.stimuli), step)):
                for time in (slice(t, min(t + size, last)) for t in range(first, last, size)):
                    weights = self.moment_weights[group, time]
                    block = np.zeros((*origin.shape, *weights.shape))
                    for target, (mean, rows), less in zip(block, means, origin, strict=True):
                        values = mean.read(rows[group], time, less[mean.channels])
                        values[rows[group] < 0] = 0
                        target[mean.channels] = values.swapaxes(0, 1)
                    yield block.reshape(*origin.shape, -1), weights.ravel()

    def channel_means(self) -> Array:
        """Each view's weighted mean over the moments that it has, (M, D)."""
        origin = np.zeros(self.observed.shape)
        for own, person in zip(origin, self.people, strict=True):
            own[person.channels] = person.origin
        sums = sum(block @ weights for block, weights in self._means(origin))
        return origin + sums * self._stretch_factor[:, None] / (self.moment_weights.sum() or 1)

    @property
    def _stretch_factor(self) -> Array:
        """Zeros in the gaps shrink a view's covariance with the others. This factor undoes that."""
        return 1 / np.where(self.coverage > 0, self.coverage, 1)

    def blocks(self, origin: Array) -> Iterator[Array]:
        """Yield arrays (M, D, n) whose products sum to the blocks of C between views."""
        for block, weights in self._means(origin):
            scale = self._stretch_factor[:, None, None] * np.sqrt(weights)
            yield block if (scale == 1).all() else np.multiply(block, scale, out=block)

    def within(self, origin: Array) -> Array:
        """Return the blocks of C on the diagonal, (M, D, D), from all of each view's trials."""
        within = np.zeros((*origin.shape, origin.shape[1]))
        weights = np.zeros((len(self.labels), self.moment_weights.shape[1]))
        weights[self.stimuli] = self.moment_weights
        for m, (person, (mean, counts)) in enumerate(zip(self.people, self.averages, strict=True)):
            own, total = person.channels, np.zeros((len(person.channels),) * 2)
            rows = mean.rows(np.arange(len(self.labels)))
            for trials, time in person.pieces():
                stimuli = person.stimuli[trials]
                share = weights[stimuli, time] / np.maximum(counts[rows[stimuli], time], 1)
                values = person.read(trials, time, origin[m, own]).swapaxes(0, 1)
                values = np.multiply(values, np.sqrt(share), order="C").reshape(len(own), -1)
                total += values @ values.T
            within[m][np.ix_(own, own)] = total * self._stretch_factor[m] ** 2
        return within

    def filtered(self, filters: Array, means: Array | None = None) -> "Aligned":
        """Return views whose K channels are each trial's signals, through filters (M, K, D)."""
        people = tuple(
            p.filtered(
                filters[m][:, p.channels], p.origin if means is None else means[m, p.channels]
            )
            for m, p in enumerate(self.people)
        )
        self.require_finite(np.array([person.data.sum() for person in people]))
        unnamed: dict[str, Any] = dict.fromkeys(("info", "channel_names", "channel_types"))
        return replace(self, people=people, n_channels=[filters.shape[1]] * len(people), **unnamed)

    def mean_trials(self) -> Array:
        """Each view's mean at every moment in use, (M, D, stimuli, samples), and 0 in gaps."""
        means = np.zeros((*self.observed.shape, len(self.stimuli), len(self.samples)))
        for target, (mean, _) in zip(means, self.averages, strict=True):
            rows = mean.rows(self.stimuli)
            values = mean.read(rows)[..., self.samples] * (rows >= 0)[:, None, None]
            target[mean.channels] = values.swapaxes(0, 1)
        return means

    def project(self, filters: Array, means: Array, combine: bool = False) -> Array:
        """As `Views.project`, for each view's mean trials, one stimulus after another."""
        signals = self.filtered(filters, means).mean_trials()
        if combine:
            # Those who are present at a moment stand in for those who are not.
            count = np.maximum(self.present[..., self.samples].sum(axis=0), 1)
            signals = signals.sum(axis=0, keepdims=True) * self.n_views / count
        return signals.reshape(*signals.shape[:2], -1)

    def require_finite(self, values: Array) -> None:
        """`align` has checked the values, but a plain list that was wrapped has not been read."""
        for m in np.flatnonzero(~np.isfinite(values).reshape(len(values), -1).all(axis=1)):
            raise ValueError(
                f"View {m} contains NaN or infinity. If NaN marks gaps, pass align(views)."
            )

    def unjoin(self, signals: Array) -> Array:
        """Reshape (..., N) signals to (..., stimuli, samples)."""
        return signals.reshape(*signals.shape[:-1], -1, len(self.samples))

    def __repr__(self) -> str:
        length = f"{len(self.samples):,} samples" + (f" at {self.sfreq:g} Hz" if self.sfreq else "")
        if self.epoched:
            kind = "condition" if self.repeated else "stimulus"
            plural = {"condition": "conditions", "stimulus": "stimuli"}[kind]
            labels = [str(self.labels[s]) for s in self.stimuli]
            listing = f" ({', '.join(labels)})" if 1 < len(labels) <= 6 else ""
            length = f"{len(labels)} {kind if len(labels) == 1 else plural}{listing} of {length}"
        lines = [f"{self.n_views} aligned views: {max(self.n_channels)} channels, {length}."]
        for m, person in enumerate(self.people):
            facts = [f"{len(person.channels)} channels"]
            facts += [f"{len(person.trials)} trials"] * self.epoched
            facts += [f"{self.coverage[m]:.0%} of the moments".replace("%", " %")]
            who = f"View {m}" + (f" ({person.name})" if person.name else "")
            lines.append(f"{who}: {', '.join(facts)}.")
            lines += wrap(" ".join(person.notes), 88, initial_indent="  ", subsequent_indent="  ")
        lines += [f"Left out {name}: {reason}." for name, reason in self.left_out.items()]
        return "\n".join(lines)
