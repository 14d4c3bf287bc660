"""What only the simulated cohort can tell us: how near the truth, and how many epochs suffice."""

from typing import Any

import numpy as np
import pandas as pd

from bcorrca.eeg import cohort
from bcorrca.eeg.head import eye_map
from bcorrca.eeg.preprocessing import View
from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Runner
from bcorrca.experiments.studies.protocol import METHODS, Protocol, repeat_once
from bcorrca.experiments.studies.selection import centred
from bcorrca.experiments.studies.splits import OFFSETS, remove_offset
from bcorrca.experiments.studies.study import SHARED, Tables, long_table, variances

SIZES = (10, 20, 50, 100, 200)


def with_fewer_epochs(
    seed: int, offset: str, n_train: int, repetition: int, views: list[View]
) -> list[dict[str, Any]]:
    """Score BCorrCA and CorrCA on one draw of ``n_train`` epochs a view."""
    if offset == "centred":
        views = [centred(view) for view in views]
    rng = np.random.default_rng(seed)
    fits = repeat_once(views, Protocol(n_train=n_train), rng, ("bcorrca", "corrca"))
    return [
        {"method": method, **{name: fit.scores[name] for name in ("isc_train", "isc_held_out")}}
        for method, fit in fits.items()
    ]


def learning_curves(runner: Runner, views: list[View], n_repetitions: int) -> pd.DataFrame:
    """Tabulate the scores against the number of epochs fitted, for both kinds of offset."""
    sizes = [size for size in SIZES if size < len(views[0].epochs)]
    jobs = grid(offset=OFFSETS, n_train=sizes, repetition=range(n_repetitions))
    return runner.table(with_fewer_epochs, jobs, views=views).round(4)


def against_truth(tables: Tables, erps: np.ndarray) -> Tables:
    """Score each method against the noise-free (views, generators, channels, times) ERPs.

    Three generators overlap in time and the study fits one component. The truth for it is the
    best single component of the noise-free ERPs: their leading singular vectors.
    """
    stacked = remove_offset(erps.sum(axis=1))
    _, sizes, courses = np.linalg.svd(np.concatenate(stacked), full_matrices=False)
    course = courses[0] / courses[0].std()
    maps = stacked @ course / len(course)
    own_courses = [
        np.linalg.svd(np.concatenate(remove_offset(g)), False)[2][0] for g in erps.swapaxes(0, 1)
    ]
    rows = []
    for method in METHODS:
        erp = tables["erps"].query(f"method == '{method}' and view == '{SHARED}'")
        patterns = tables["patterns"].query(f"method == '{method}'")
        found = patterns["mean"].to_numpy().reshape(maps.shape)
        source, *generators = np.corrcoef([erp["mean"], course, *own_courses])[0, 1:]
        sign = np.sign(source)
        if method == METHODS[0]:
            true_sign = sign
        rows.append(
            {
                "method": method,
                "source": abs(source),
                "view_patterns": sign * np.corrcoef(found, maps).diagonal(len(maps)).mean(),
                "average_pattern": sign * np.corrcoef(found.mean(0), maps.mean(0))[0, 1],
                **dict(zip(cohort.GENERATORS, np.abs(generators), strict=True)),
            }
        )
    axes = {"view": patterns["view"].unique(), "channel": patterns["channel"].unique()}
    truth = {
        "universality": universality_of(maps),
        "ramp": abs(np.corrcoef(course, np.arange(len(course)))[0, 1]),
        "share": sizes[0] ** 2 / np.sum(sizes**2),
        **{f"{name}_patterns": value for name, value in variances(maps).items()},
    }
    return {
        "recovery": pd.DataFrame(rows).round(4),
        "true-erp": long_table({"time": erp["time"]}, mean=true_sign * course).round(6),
        "true-patterns": long_table(axes, mean=true_sign * maps).round(6),
        "true-summary": pd.DataFrame([truth]).round(4),
    }


def blink_removed(view: View) -> bool:
    """Say whether the map of a component taken out of a simulated view is that of a blink."""
    blink = eye_map(np.array(cohort.BLINK_DIRECTION))[: len(view.channels)]
    removed = [] if view.eyes is None else view.eyes.patterns[view.eyes.is_eye]
    return any(abs(np.corrcoef(blink, pattern)[0, 1]) > 0.95 for pattern in removed)


def universality_of(patterns: np.ndarray) -> float:
    """Return the share of the power of known (views, channels) patterns that is common to all."""
    products = patterns @ patterns.T
    return float(products[np.triu_indices(len(patterns), 1)].mean() / products.diagonal().mean())
