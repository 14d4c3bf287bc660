"""Things that correlate between views and are not a shared response: copies, and mains hum."""

import numpy as np

from bcorrca._typing import Array
from bcorrca.exceptions import DataWarning, warn
from bcorrca.views.aligned import Aligned
from bcorrca.views.container import Views

EXCERPT = 64
# A copy that was rounded to 16 bits still correlates better than this with its original.
COPY = 1 - 1e-5
MAINS = (50, 60)
HUM_SHARE = 0.1
HUM_SAMPLES = 4096


def warn_of_copies(views: Views | Aligned) -> None:
    """Name views that are the same recording, whatever the reference, gains and offsets."""
    excerpt = _excerpt(views)
    if excerpt.shape[-1] < 8:
        return
    excerpt = excerpt - excerpt[..., :1]
    excerpt -= excerpt.mean(axis=-1, keepdims=True)
    common = excerpt[:, views.observed.all(axis=0)]
    alike = _alike(excerpt)
    if common.shape[1] > 2:
        alike |= _alike(common - common.mean(axis=1, keepdims=True))
    pairs = np.argwhere(np.triu(alike, 1))
    if len(pairs):
        listing = "; ".join(f"{m} and {other}" for m, other in pairs[:5])
        warn(
            f"Views {listing} are copies of one recording, perhaps rescaled. All their noise will "
            "pass for a shared signal. Leave out the duplicate.",
            DataWarning,
        )


def _alike(excerpt: Array) -> Array:
    """Tell which pairs of centred views (M, D, n) are proportional, channel by channel."""
    length = np.sqrt(np.einsum("mdn,mdn->md", excerpt, excerpt))
    unit = (excerpt / np.where(length > 0, length, 1)[..., None]).reshape(len(excerpt), -1)
    varied = (length > 0).astype(float)
    return np.abs(unit @ unit.T) > COPY * np.maximum(varied @ varied.T, 1)


def _excerpt(views: Views | Aligned) -> Array:
    """A few moments (M, D, n) that the views have in common, spread over the data."""
    excerpt = np.zeros((*views.observed.shape, EXCERPT))
    if isinstance(views, Views):
        spans = np.array(views.spans)
        length, ends = views.epoch_length or 1, np.cumsum(spans[:, 1] - spans[:, 0])
        rank, samples = np.divmod(_spread(views.n_samples), length)
        span = np.searchsorted(ends, rank, side="right")
        index = rank + (spans[:, 1] - ends)[span]
        for target, x in zip(excerpt, views.arrays, strict=True):
            values = x[index, :, samples].T if x.ndim == 3 else x[:, index]
            target[: len(values), : len(index)] = values
        return excerpt[..., : len(index)]
    count = (views.present.sum(axis=0) * (views.moment_weights > 0)).ravel()
    best = np.flatnonzero(count >= max(np.sort(count)[-min(EXCERPT, len(count))], 1))
    stimuli, samples = np.divmod(best[_spread(len(best))], views.present.shape[-1])
    for m, (mean, _) in enumerate(views.averages):
        values = mean.data[mean.rows(views.stimuli)[stimuli], :, samples]
        there = views.present[m, stimuli, samples]
        filler = values[there].mean(axis=0) if there.any() else 0
        excerpt[m, mean.channels, : len(samples)] = np.where(there[:, None], values, filler).T
    return excerpt[..., : len(samples)]


def _spread(count: int) -> Array:
    size = min(count, EXCERPT)
    return np.arange(size) * count // size


def warn_of_hum(views: Views | Aligned, weights: Array, means: Array) -> None:
    """Warn if a source, given by weights (M, K, D), has much of its power at a mains frequency."""
    if views.sfreq is None or views.sfreq < 2 * min(MAINS) * 0.999:
        return
    if isinstance(views, Views):
        views = views.select(views.in_use[: -(-HUM_SAMPLES // (views.epoch_length or 1))])
    else:
        views = views.head(HUM_SAMPLES)
    sources = views.unjoin(views.project(weights, means, combine=True)[0])
    length, rate = sources.shape[-1], views.sfreq or 0
    tapered = (sources - sources.mean(axis=-1, keepdims=True)) * np.hanning(length)
    power = np.sum(np.abs(np.fft.rfft(tapered)) ** 2, axis=1)
    frequencies, width = np.fft.rfftfreq(length, 1 / rate), max(0.5, 2 * rate / length)
    for mains in MAINS if width <= 10 else ():
        distance = np.abs(frequencies[:, None] - mains * np.arange(1, 4)).min(axis=1)
        line, beside = distance <= width, (distance > width) & (distance <= 3 * width + 2)
        if not (line.any() and beside.any()) or mains > rate / 1.999:
            continue
        found, expected = power[:, line].sum(axis=1), power[:, beside].mean(axis=1) * line.sum()
        share = (found - expected) / np.maximum(power.sum(axis=1), 1e-300)
        for k in np.flatnonzero((share > HUM_SHARE) & (found > 4 * expected))[:1]:
            warn(
                f"Component {k} has {100 * share[k]:.0f} % of its power at {mains} Hz and its "
                "harmonics, so the views seem to share mains hum. Remove it with notch_filter, or "
                "a low-pass filter, and fit again.",
                DataWarning,
            )
            return
