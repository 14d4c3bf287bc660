"""Measure the views within a memory limit, check their values, and put them on one scale."""

import numpy as np

from bcorrca._typing import Array
from bcorrca.exceptions import DataWarning, warn
from bcorrca.views.aligned import Aligned
from bcorrca.views.container import BLOCK_VALUES, MIN_BLOCK_SAMPLES, Views
from bcorrca.views.moments import RANK_TOLERANCE, Moments, second_moments

GIGABYTE = 1e9
# Forming C pays for itself up to about this many stacked channels for each component and start.
FULL_CHANNELS = 700
MAX_SCALE_RATIO = 100


def should_store_full(
    views: Views | Aligned, n_components: int, n_fits: int, memory_limit: float
) -> bool:
    """Choose between storing C and passing over the data, or refuse a problem that is too large."""
    n_views, n_channels, n_samples = views.n_views, max(views.n_channels), views.n_samples
    if n_samples < 3:
        raise ValueError(
            f"The views have only {n_samples} samples that can be compared. Supply more, and check "
            "that their good spans overlap and that the axes are not swapped."
        )
    size = n_views * n_channels
    block = max(BLOCK_VALUES, size * max(MIN_BLOCK_SAMPLES, views.epoch_length or 0))
    needed = 8 * (size * (20 * n_channels + 8 * n_components**2) + 3 * min(block, size * n_samples))
    if isinstance(views, Aligned):
        needed += _aligned_memory(views)
    if needed > memory_limit * GIGABYTE:
        raise ValueError(
            f"Fitting {n_views} views of up to {n_channels} channels (view "
            f"{np.argmax(views.n_channels)}) needs about {needed / GIGABYTE:.2g} GB of working "
            f"memory, and memory_limit is {memory_limit:g} GB. Use fewer channels, views or "
            "components, or raise memory_limit."
        )
    # Building and diagonalising C holds about five copies of it.
    full = 8 * 5 * size**2
    affordable = min(memory_limit * GIGABYTE - needed, max(4 * size * n_samples, 0.05 * GIGABYTE))
    return size <= FULL_CHANNELS * n_components * n_fits and full <= affordable


def _aligned_memory(views: Aligned) -> int:
    """The bytes that the mean trials take, where they differ from the trials, and the weights."""
    length = views.people[0].data.shape[-1]
    averaged = np.count_nonzero(views.counts[views.counts.max(axis=1) > 1])
    per_moment = 2 * views.n_views + 32
    return length * (8 * averaged * (max(views.n_channels) + 1) + per_moment * len(views.stimuli))


def standardise(
    views: Views | Aligned, scale_views: bool = False, store_full: bool = True
) -> tuple[Moments, float]:
    """Return the moments of the centred views at mean power 1, and the unit they were divided by.

    One unit serves all views, because scaling them separately changes how alike their patterns
    are. Sensor types are first brought to equal power, and so are the views if `scale_views`.
    """
    data = second_moments(views, store_full)
    for m in np.flatnonzero(data.coverage == 0):
        raise ValueError(
            f"View {m} has no good data at any moment that another view has. Leave it out, or "
            "check its annotations and event names: print the aligned views to see what matched."
        )
    real = views.observed
    power = np.maximum(data.within.diagonal(axis1=1, axis2=2), 0) / data.n_samples
    power *= data.coverage[:, None]
    for m in np.flatnonzero(~(power.max(axis=1) > 0)):
        raise ValueError(
            f"View {m} is all zero or constant, so it holds no signal. Leave it out, or check "
            "how it was loaded."
        )
    unit = np.sqrt(power[real].mean())
    squared_gain = _type_balance(views, power)
    view_power = (power * squared_gain).sum(axis=1) / real.sum(axis=1)
    if scale_views:
        squared_gain /= view_power[:, None]
    else:
        _warn_of_view_scales(view_power)
    power = power * squared_gain
    _warn_of_channel_scales(power)
    return data.scaled(np.sqrt(squared_gain / power[real].mean())), float(unit)


def _type_balance(views: Views | Aligned, power: Array) -> Array:
    """Squared gains that give each sensor type, over all views together, a mean power of 1."""
    squared_gain = np.ones_like(power)
    if views.channel_types is not None:
        types = np.array([own + [""] * (power.shape[1] - len(own)) for own in views.channel_types])
        for kind in np.unique(types):
            own = power[(types == kind) & views.observed]
            squared_gain[types == kind] = 1 / (own.mean() if own.any() else 1)
    return squared_gain


def _warn_of_view_scales(power: Array) -> None:
    ratio = np.sqrt(power.max() / power.min())
    if ratio > MAX_SCALE_RATIO:
        warn(
            f"The scales of the views differ: view {power.argmax()} is {ratio:,.0f} times as large "
            f"as view {power.argmin()} and will dominate the fit. Convert them to one unit, or "
            "pass scale_views=True to scale each to unit power.",
            DataWarning,
        )


def _warn_of_channel_scales(power: Array) -> None:
    """Point out channels that hold more than rounding error, yet will count as flat."""
    share = power / power.max(axis=1, keepdims=True)
    faint = (share < 10 * RANK_TOLERANCE) & (share > 1e-24)
    if faint.any():
        m = faint.any(axis=1).argmax()
        warn(
            f"In view {m}, channels {np.flatnonzero(faint[m]).tolist()} are over 30,000 times "
            "weaker than the strongest, and will count as flat. If they are in another unit, "
            "bring them to a similar scale, or pass MNE objects with their channel types.",
            DataWarning,
        )
