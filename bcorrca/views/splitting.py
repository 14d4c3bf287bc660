"""Hold out whole trials, or stretches of time, from every view at once."""

from typing import TYPE_CHECKING

import numpy as np

from bcorrca._arguments import check_number, make_generator
from bcorrca._typing import Array, Seed

if TYPE_CHECKING:
    from bcorrca.views.aligned import Aligned

Parts = tuple["Aligned", "Aligned"]


def split(views: "Aligned", test_size: float, random_state: Seed) -> Parts:
    """Return the training and the held-out part, as `Aligned.split` describes."""
    check_number("test_size", test_size, 0, 1)
    rng = make_generator(random_state)
    if _has_trials(views):
        least = 0.5 / views.weights.sum()
        share = np.clip(test_size, 1.01 * least, 1 - least)
        parts = _by_trials(views, [places < share for places in _places(views, rng)])
    else:
        shared = views.shared_samples
        size = round(test_size * len(shared))
        parts = _by_time(views, shared[rng.integers(len(shared) - size + 1) :][:size])
    for part, title in zip(parts, ("training", "held-out"), strict=True):
        if part.n_samples < 3 or not parts[0].coverage.all():
            raise ValueError(
                f"With test_size={test_size:g}, view {part.coverage.argmin()} has too little "
                f"{title} data to compare with the others'. Change test_size or random_state, or "
                "leave that view out."
            )
    return parts


def folds(
    views: "Aligned", n_folds: int, by: str | None, rng: np.random.Generator | None
) -> list[Parts]:
    """Return up to `n_folds` pairs of parts, in which everything is held out once."""
    if by == "time" or (by is None and not _has_trials(views)):
        shared = views.shared_samples
        return [_by_time(views, i) for i in np.array_split(shared, min(n_folds, len(shared)))]
    n_folds = min(n_folds, int(views.weights.sum()))
    index = [np.floor(places * n_folds) for places in _places(views, rng)]
    pairs = [_by_trials(views, [own == fold for own in index]) for fold in range(n_folds)]
    return [(train, test) for train, test in pairs if test.weights.any()]


def _has_trials(views: "Aligned") -> bool:
    return bool(views.weights.sum() >= 2)


def _places(views: "Aligned", rng: np.random.Generator | None) -> list[Array]:
    """Spread each person's trials of each stimulus evenly over [0, 1).

    A stimulus has one phase for everybody, so if it is shown once it has one place.
    """
    shuffle = np.arange if rng is None else rng.permutation
    phases = np.zeros(len(views.labels))
    phases[views.stimuli] = (shuffle(len(views.stimuli)) + 0.5) / len(views.stimuli)
    places = []
    for person, counts in zip(views.people, views.counts, strict=True):
        trials = person.trials[shuffle(len(person.trials))]
        trials = trials[np.argsort(person.stimuli[trials], kind="stable")]
        own = person.stimuli[trials]
        rank = np.arange(len(own)) - np.searchsorted(own, own)
        places.append(np.full(len(person.stimuli), np.nan))
        places[-1][trials] = (rank + phases[own]) / counts[own]
    return places


def _by_trials(views: "Aligned", held_out: list[Array]) -> Parts:
    return views.keep([~own for own in held_out]), views.keep(held_out)


def _by_time(views: "Aligned", held_out: Array) -> Parts:
    count, samples = len(views.shared_samples), views.samples
    if not 0 < len(held_out) < count:
        raise ValueError(
            f"The views share {count} samples, too few to hold out that share of them. Change "
            "the share, or supply more data."
        )
    inside = (samples >= held_out[0]) & (samples <= held_out[-1])
    return views.during(samples[~inside]), views.during(samples[inside])
