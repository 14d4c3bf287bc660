"""Second moments of the centred views: all that any of the estimators needs from the data."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from bcorrca._typing import Array
from bcorrca.views.aligned import Aligned
from bcorrca.views.container import Views
from bcorrca.views.gaps import cohort_covariance, predictors
from bcorrca.views.intake import as_views

# A direction this much weaker in power than a view's strongest is rounding error.
RANK_TOLERANCE = 1e-10
PASS_SAMPLES = 4096


@dataclass(frozen=True)
class Moments:
    """The matrix C = X Xᵀ of the stacked, centred views, as an operator.

    For a small problem C is stored, and nothing that follows depends on N. For a large one only
    its diagonal blocks are, and a product with C is one pass over the data.

    Attributes
    ----------
    n_samples
        N, or the weight that the samples carry in all.
    within : (M, D, D)
        The diagonal blocks of C.
    full : (M D, M D) or None
        C itself, if it is stored.
    means : (M, D)
        The channel means that were removed, in the input's units.
    gain : (M, D)
        The factor by which each channel of `views` has been multiplied.
    scatter : (M, D, D) or None
        For repeated trials, the part of the diagonal blocks, before `gain`, that the trials' means
        do not hold.
    mixing : (M, D, D) or None
        In `completed` moments, the matrices that each view has been multiplied by, before `gain`.
    """

    n_samples: float
    within: Array
    full: Array | None
    means: Array
    gain: Array
    views: Views | Aligned
    scatter: Array | None = None
    mixing: Array | None = None

    def times(self, weights: Array) -> Array:
        """Return C W, for W of shape (M, D, K)."""
        n_components = weights.shape[-1]
        if self.full is not None:
            return (self.full @ weights.reshape(-1, n_components)).reshape(weights.shape)
        product = np.zeros(weights.shape)
        if not weights.any():
            return product
        filters = weights * self.gain[..., None]
        if isinstance(self.views, Aligned):
            filters = filters if self.mixing is None else self.mixing.mT @ filters
            for block in self.views.blocks(self.means):
                product += block @ np.tensordot(block, filters, axes=([0, 1], [0, 1]))
            if self.scatter is not None:
                product += self.scatter @ filters
            product = product if self.mixing is None else self.mixing @ product
            return product * self.gain[..., None]
        offset = np.einsum("mdk,md->k", filters, self.means)[:, None]
        total = np.zeros(n_components)
        # Centring the few filtered signals, not the many channels, spares a copy of the data.
        for pieces in self.views.pieces(PASS_SAMPLES):
            pairs = zip(filters, pieces, strict=True)
            signals = sum(own[: x.shape[1]].T @ x for own, x in pairs) - offset
            total += signals.sum(axis=(0, 2))
            for target, x in zip(product, pieces, strict=True):
                target[: x.shape[1]] += (signals @ x.mT).sum(axis=0).T
        return (product - self.means[..., None] * total) * self.gain[..., None]

    def of_outputs(self, filters: Array) -> Array:
        """Return the products (K, M, M) of the views' outputs through filters (M, D, K)."""
        n_views, n_channels, n_filters = filters.shape
        if self.full is not None:
            rows = filters.mT @ self.full.reshape(n_views, n_channels, -1)
            return np.einsum("mknd,ndk->kmn", rows.reshape(*rows.shape[:2], n_views, -1), filters)
        scaled = filters * self.gain[..., None]
        scaled = scaled if self.mixing is None else self.mixing.mT @ scaled
        products = np.zeros((n_filters, n_views, n_views))
        for block in self.views.blocks(self.means):
            outputs = (scaled.mT @ block).swapaxes(0, 1)
            products += outputs @ outputs.mT
        # With repeated trials, a view's own power is more than that of its mean trial.
        np.einsum("kmm->mk", products)[:] = np.sum(filters * (self.within @ filters), axis=1)
        return products

    @cached_property
    def pair_sum(self) -> Array:
        """The sum of the blocks above the diagonal of C, of shape (D, D)."""
        n_views, n_channels = self.means.shape
        if self.full is not None:
            blocks = self.full.reshape(n_views, n_channels, n_views, n_channels)
            return np.einsum("ij,iajb->ab", np.tri(n_views, k=-1).T, blocks)
        total = np.zeros((n_channels, n_channels))
        for block in self.views.blocks(self.means):
            centred = (block if self.mixing is None else self.mixing @ block) * self.gain[..., None]
            total += (np.cumsum(centred[:-1], axis=0) @ centred[1:].mT).sum(axis=0)
        return total

    @property
    def coverage(self) -> Array:
        """The share of the moments that each view has, (M,)."""
        return self.views.coverage if isinstance(self.views, Aligned) else np.ones(len(self.means))

    def as_observed(self) -> "Moments":
        """Return moments to pool over views, in which one with gaps counts for less, not more.

        A view with gaps is divided by its coverage, which keeps its pattern's size.
        """
        return self if (self.coverage == 1).all() else self._as_observed

    @cached_property
    def _as_observed(self) -> "Moments":
        return self.scaled(self.coverage[:, None])

    def completed(self) -> "Moments":
        """Return the moments with each missing channel predicted from the view's other channels.

        A filter that is shared between views needs this: it cancels noise by weighing channels
        against each other, which fails in a view that has a zero for one of them. The prediction
        comes from the cohort's covariance. It adds no dimension to the view.
        """
        observed = self.views.observed
        if self.mixing is not None or observed.all() or not self.views.same_channels:
            return self
        cohort = cohort_covariance(self.within * self.coverage[:, None, None], observed)
        mixing = predictors(np.broadcast_to(cohort, self.within.shape), observed)
        full = self.full
        for _ in range(2):  # from the left, and then from the right
            if full is not None:
                full = (mixing @ full.reshape(*observed.shape, -1)).reshape(full.shape).T
        unscaled = mixing * self.gain[:, None] / self.gain[..., None]
        return replace(self, within=mixing @ self.within @ mixing.mT, full=full, mixing=unscaled)

    @property
    def common_gain(self) -> Array:
        """The gain (D,) of a view of average power, for results that belong to no one view."""
        return np.mean(self.gain**-2, axis=0) ** -0.5

    @cached_property
    def energy(self) -> Array:
        """Each view's sum of squares, of shape (M,)."""
        return np.trace(self.within, axis1=1, axis2=2)

    @cached_property
    def spectrum(self) -> tuple[Array, Array]:
        """Rising eigenvalues (M, D) and eigenvectors of `within`; 0 marks a lost dimension."""
        values, vectors = np.linalg.eigh(self.within)
        floor = RANK_TOLERANCE * values[:, -1]
        # Single precision rounds in proportion to a channel's offset, not to its variation.
        single = self.views.single_precision
        offset = np.abs(self.means * self.gain).max(axis=1)
        floor += single * self.views.n_samples * (np.finfo(np.float32).eps * offset) ** 2
        return np.where(values > np.minimum(floor, values[:, -1] / 2)[:, None], values, 0), vectors

    @cached_property
    def ranks(self) -> Array:
        """The number of dimensions that each view spans."""
        return np.count_nonzero(self.spectrum[0], axis=1)

    @cached_property
    def projector(self) -> Array | None:
        """Projectors (M, D, D) onto the span of each view, or None if all have full rank."""
        values, vectors = self.spectrum
        return None if values.all() else (vectors * (values > 0)[:, None]) @ vectors.mT

    def scaled(self, gain: Array | float) -> "Moments":
        """Return the moments of the data multiplied by a number, or by one for each channel."""
        gain = np.broadcast_to(gain, self.means.shape)
        return replace(
            self,
            within=self.within * gain[:, :, None] * gain[:, None, :],
            full=None if self.full is None else self.full * gain.ravel() * gain.reshape(-1, 1),
            gain=self.gain * gain,
        )

    def measure(self, views: Views | Aligned) -> "Moments":
        """Take the second moments of other data on the same scale."""
        return second_moments(views, store_full=self.full is not None).scaled(self.gain)

    def without(self, part: "Moments", rest: Views | Aligned) -> "Moments":
        """Remove a subset of the samples, leaving `rest`, without reading the data again."""
        n_rest = self.n_samples - part.n_samples
        step = part.means - self.means
        shift = step * self.gain * np.sqrt(self.n_samples * part.n_samples / n_rest)
        within = self.within - part.within - shift[:, :, None] * shift[:, None, :]
        full = None
        if self.full is not None and part.full is not None:
            full = self.full - part.full - np.outer(shift, shift)
        means = self.means - step * part.n_samples / n_rest
        return Moments(n_rest, within, full, means, self.gain, rest)


def second_moments(views: Any, store_full: bool = True) -> Moments:
    """Centre each channel and accumulate the second moments, in one pass and in blocks."""
    views = as_views(views, same_channels=False)
    if isinstance(views, Aligned):
        return _over_pairings(views, store_full)
    n_views, n_channels, n_samples = views.n_views, max(views.n_channels), views.n_samples
    sums = np.zeros((n_views, n_channels))
    head = next(views.blocks(sums, n_samples=15))
    views.require_finite(head)
    # A large offset would swamp the products, so they are taken about a rough mean and corrected
    # at the end. A median leaves a flat channel exactly zero.
    shift = np.median(head, axis=-1)
    shift *= np.abs(shift) > 10 * np.ptp(head, axis=-1)
    groups, width = (1, n_views * n_channels) if store_full else (n_views, n_channels)
    products = np.zeros((groups, width, width))
    for block in views.blocks(shift):
        with np.errstate(invalid="ignore"):
            sums += block @ np.ones(block.shape[-1])
        views.require_finite(sums)
        grouped = block.reshape(groups, width, -1)
        products += grouped @ grouped.mT
    mean = sums.reshape(groups, width, 1) / n_samples
    products -= n_samples * mean * mean.mT
    within = products
    if store_full:
        blocks = products.reshape(n_views, n_channels, n_views, n_channels)
        within = np.einsum("mamb->mab", blocks).copy()
    means = shift + sums / n_samples
    full = products[0] if store_full else None
    return Moments(n_samples, within, full, means, np.ones_like(means), views)


def _over_pairings(views: Aligned, store_full: bool) -> Moments:
    """Take the moments between views from their mean trials, and within them from every trial."""
    means = views.channel_means()
    n_views, n_channels = means.shape
    groups, width = (1, means.size) if store_full else (n_views, n_channels)
    products = np.zeros((groups, width, width))
    for block in views.blocks(means):
        grouped = block.reshape(groups, width, -1)
        products += grouped @ grouped.mT
    diagonal = products
    if store_full:
        diagonal = np.einsum("mamb->mab", products.reshape(*means.shape, *means.shape))
    views.require_finite(means)
    scatter = views.within(means) - diagonal if views.repeated else None
    if scatter is not None:
        diagonal += scatter
    full, count = products[0] if store_full else None, float(views.moment_weights.sum())
    return Moments(count, diagonal.copy(), full, means, np.ones_like(means), views, scatter)
