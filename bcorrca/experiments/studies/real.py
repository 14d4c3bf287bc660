"""The study on the two real data sets, and two questions that only real data can answer."""

from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from bcorrca.eeg import is_available, load_five_box
from bcorrca.eeg.preprocessing import (
    View,
    correct_baseline,
    preprocess,
    reject,
    scale_to_unit_power,
)
from bcorrca.experiments.jobs import grid
from bcorrca.experiments.runner import Experiment, Runner, Unavailable
from bcorrca.experiments.studies import splits
from bcorrca.experiments.studies.five_box import eye_table
from bcorrca.experiments.studies.profile import profile
from bcorrca.experiments.studies.protocol import Protocol, fit_quietly
from bcorrca.experiments.studies.selection import centred, shift_epochs
from bcorrca.experiments.studies.study import Tables, run_study
from bcorrca.models.bayesian import BCorrCA
from bcorrca.models.corrca import CorrCA
from bcorrca.statistics import universality

PARTICIPANT, UCI = "five-box-real", "uci"
PROTOCOLS = {
    PARTICIPANT: Protocol(n_views=4, n_train=7, n_test=3),
    UCI: Protocol(n_train=18, n_test=8, n_epochs=26),
}
N_SPLITS = 40
# Who the views are, how many, and how many trials each has. The first three rows are matched.
COMPARISONS = (
    ("five-box blocks", 3, 9),
    ("UCI blocks", 3, 9),
    ("UCI people", 3, 9),
    ("five-box blocks", 4, 18),
    ("UCI people", 4, 18),
    ("UCI people", 12, 26),
)


def five_box_blocks(participant: View, n_blocks: int) -> list[View]:
    """Turn one preprocessed participant into views that are disjoint blocks of trials."""
    return [
        replace(participant, name=f"block {number}", epochs=block, counts={"kept": len(block)})
        for number, block in enumerate(splits.blocks(participant.epochs, n_blocks), 1)
    ]


def uci_views() -> list[View]:
    """Preprocess the UCI cohort as far as short trials allow: no high-pass, ICA or noise prior."""
    views = []
    for name, epochs in splits.uci_epochs().items():
        # One entry of the log stands for each trial recorded, flat ones included.
        kept, counts = reject(
            correct_baseline(epochs, splits.UCI_BASELINE_END), len(epochs.drop_log)
        )
        eeg, scale = scale_to_unit_power(kept.get_data())
        views.append(View(name, eeg, kept.ch_names, kept.times, scale, counts))
    return views


def few_trials(seed: int, setting: str, split: int) -> list[dict[str, Any]]:
    """Score three fits on their own trials and on others, in one split of one setting."""
    [chosen] = [candidate for candidate in splits.SETTINGS if candidate.label == setting]
    train, test = splits.held_out_split(chosen, split)
    models = {
        "corrca": CorrCA(n_components=1),
        "corrca-shrunk": CorrCA(n_components=1, shrinkage=0.1),
        "bcorrca": BCorrCA(n_components=1),
    }
    fitted = {method: fit_quietly(model, train) for method, model in models.items()}
    return [
        {"method": method, "isc_train": model.score(train), "isc_held_out": model.score(test)}
        for method, model in fitted.items()
    ]


def similarity(
    seed: int, views: str, n_views: int, n_trials: int, epochs: str, draw: int
) -> list[dict[str, Any]]:
    """Estimate how alike the patterns are, on centred epochs with each view at unit power."""
    rng = np.random.default_rng(seed)
    if views == "five-box blocks":
        people = [splits.five_box_epochs().get_data()]
    else:
        people = [own.get_data() for own in splits.uci_epochs().values()]
    if views == "UCI people":
        people = [own for own in people if len(own) >= n_trials]
        groups = [people[m] for m in rng.choice(len(people), n_views, replace=False)]
    else:
        people = [own for own in people if len(own) >= n_views * n_trials]
        groups = splits.blocks(people[draw % len(people)], n_views)
    drawn = splits.deal(groups, n_trials, 0, rng).train
    if epochs == "shifted":
        drawn = [shift_epochs(own, None, int(rng.integers(2**32))) for own in drawn]
    drawn = [scale_to_unit_power(splits.remove_offset(own))[0] for own in drawn]
    model = fit_quietly(BCorrCA(n_components=1), drawn)
    return [{"similarity": model.similarity_[0, 0], "universality": universality(model).value[0]}]


def real_participant(seed: int) -> tuple[View, pd.DataFrame]:
    """Preprocess and profile the five-box participant."""
    raw = load_five_box()
    return preprocess("five-box", raw, "rt", "square"), profile(raw, "rt", "square")


def _both_offsets(runner: Runner, name: str, views: list[View], n_baseline: int) -> Tables:
    protocol = PROTOCOLS[name]
    if runner.quick:
        protocol = replace(protocol, n_repetitions=4, n_controls=1)
    studies = {
        "baseline": run_study(runner, views, protocol, n_baseline),
        "centred": run_study(runner, [centred(view) for view in views], protocol, None),
    }
    return {
        f"{name}-{part}": pd.concat(
            {offset: study[part] for offset, study in studies.items()}, names=["offset"]
        ).reset_index("offset")
        for part in studies["baseline"]
    }


def require_recordings() -> None:
    """Stop an experiment on the real recordings if they are not at hand."""
    if missing := [name for name in ("five-box", "uci") if not is_available(name)]:
        raise Unavailable(
            f"the recordings ({', '.join(missing)}) are not on this computer. `make data` "
            "downloads them, as do bcorrca.eeg.load_five_box() and load_uci()"
        )


def run(runner: Runner) -> Tables:
    """Run the study on the real recordings."""
    require_recordings()
    [(participant, description)] = runner.map(real_participant, [{}])
    blocks = five_box_blocks(participant, PROTOCOLS[PARTICIPANT].n_views)
    cohort = uci_views()
    draws = range(2 if runner.quick else N_SPLITS)
    settings = grid(setting=[setting.label for setting in splits.SETTINGS], split=draws)
    comparisons = [
        {"views": views, "n_views": n_views, "n_trials": n_trials, **job}
        for views, n_views, n_trials in COMPARISONS
        for job in grid(epochs=("locked", "shifted"), draw=draws)
    ]
    return {
        f"{PARTICIPANT}-profile": description,
        f"{PARTICIPANT}-counts": pd.DataFrame([participant.counts]),
        f"{PARTICIPANT}-eyes": eye_table([participant]),
        **_both_offsets(runner, PARTICIPANT, blocks, int(np.sum(participant.times < 0))),
        **_both_offsets(
            runner, UCI, cohort, int(np.sum(cohort[0].times < splits.UCI_BASELINE_END))
        ),
        "real-eeg-few-trials": runner.table(few_trials, settings).round(4),
        "real-eeg-similarity": runner.table(similarity, comparisons).round(4),
    }


EXPERIMENT = Experiment(
    "real-eeg",
    "The EEG study on one real five-box participant and on the UCI cohort",
    run,
    settings={name: asdict(protocol) for name, protocol in PROTOCOLS.items()},
)
