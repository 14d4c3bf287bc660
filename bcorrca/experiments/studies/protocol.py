"""One repetition of the paper's study: draw epochs, fit each method, and measure its component."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning

from bcorrca.eeg.preprocessing import View
from bcorrca.exceptions import OverfitWarning
from bcorrca.experiments.studies.splits import deal
from bcorrca.experiments.studies.summary import aligning_signs, variance_explained
from bcorrca.metrics import isc
from bcorrca.models.bayesian import BCorrCA
from bcorrca.models.corrca import CorrCA
from bcorrca.models.gfa import GFA
from bcorrca.statistics import universality

METHODS = ("bcorrca", "gfa", "corrca")
GFA_COMPONENTS = 7


@dataclass(frozen=True)
class Protocol:
    """The sizes of a study; the defaults are the paper's.

    Attributes
    ----------
    n_views, channel
        How many views to choose, and by which channel's ERP.
    n_train, n_test
        Epochs drawn from each view for a fit, and at most how many more to score it on.
    n_repetitions
        How often to draw and fit.
    n_epochs
        Views with fewer epochs are not chosen, and the rest are cropped to it. If None, a view
        needs just over ``n_train``, and all are cropped to the fewest.
    n_controls
        How many cohorts to draw for each control, each with a tenth of the repetitions.
    """

    n_views: int = 6
    channel: str = "Pz"
    n_train: int = 100
    n_test: int = 100
    n_repetitions: int = 100
    n_epochs: int | None = None
    n_controls: int = 10


@dataclass(frozen=True)
class Component:
    """One method's component in one repetition, on the paper's scales.

    ``patterns`` (views, channels) belong to a source of unit variance. ``erp`` (times), the
    average epoch of the source, and ``view_erps`` (views, times), those through each view's
    backward filter, belong to patterns of unit standard deviation.
    """

    patterns: np.ndarray
    erp: np.ndarray
    view_erps: np.ndarray
    pve: np.ndarray
    scores: dict[str, Any]


def fit_quietly(model: Any, views: Any) -> Any:
    """Fit without two warnings whose subjects a study measures and tabulates for itself."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OverfitWarning)
        warnings.simplefilter("ignore", ConvergenceWarning)
        return model.fit(views)


def make_model(method: str, noise: list[np.ndarray] | None) -> Any:
    """Return a method's estimator as the study sets it."""
    if method == "bcorrca":
        return BCorrCA(n_components=1, noise_prior=noise)
    return GFA(n_components=GFA_COMPONENTS) if method == "gfa" else CorrCA(n_components=1)


def measure(model: Any, train: list[np.ndarray], test: list[np.ndarray]) -> Component:
    """Describe a fit's first component, which for GFA is the one with the most variance."""
    patterns, source = model.patterns_[:, 0], model.transform(train)[0]
    own = model.transform_views(train)
    in_sample, held_out = isc(own), isc(model.transform_views(test))
    pve = [
        variance_explained(np.hstack(list(view)), pattern, source)
        for view, pattern in zip(train, patterns, strict=True)
    ]
    size, shape = patterns.std(axis=1).mean(), (len(train[0]), -1)
    return Component(
        patterns=patterns * source.std(),
        erp=size * source.reshape(shape).mean(axis=0),
        view_erps=size * own[:, 0].reshape(len(train), *shape).mean(axis=1),
        pve=np.array(pve),
        scores={
            "isc_train": in_sample[0],
            "isc_held_out": held_out[0],
            # GFA's largest component need not be its most shared one.
            "isc_held_out_most_shared": held_out[np.argmax(in_sample)],
            "universality": universality(model).value[0] if isinstance(model, BCorrCA) else np.nan,
            "converged": getattr(model, "converged_", True),
        },
    )


def repeat_once(
    views: Sequence[View],
    protocol: Protocol,
    rng: np.random.Generator,
    methods: Sequence[str] = METHODS,
) -> dict[str, Component]:
    """Draw epochs from each view, and fit every method to the same draw."""
    n_test = min(protocol.n_test, len(views[0].epochs) - protocol.n_train)
    train, test = deal([view.epochs for view in views], protocol.n_train, n_test, rng)
    noise = [view.noise for view in views if view.noise is not None] or None
    return {
        method: measure(fit_quietly(make_model(method, noise), train), train, test)
        for method in methods
    }


def align(
    components: Sequence[Component], channels: list[str], like: Sequence[Component] = ()
) -> list[Component]:
    """Give one method's repetitions the same sign, and that of the aligned ``like``, if given."""
    signs = aligning_signs(np.array([component.patterns for component in components]), channels)
    if like and signs @ [c.erp for c in components] @ np.sum([c.erp for c in like], axis=0) < 0:
        signs = -signs
    return [
        replace(c, patterns=sign * c.patterns, erp=sign * c.erp, view_erps=sign * c.view_erps)
        for sign, c in zip(signs, components, strict=True)
    ]
