"""What to distrust in a trial's table as a whole, whichever measure is looked at."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy import stats

from pdbio._wording import counted
from pdbio.cohort import SITE, Cohort, Register
from pdbio.endpoints._cells import looks_like_time
from pdbio.endpoints._design import Design
from pdbio.endpoints._intervals import LEVEL, Withheld
from pdbio.endpoints._relatives import difference_effect
from pdbio.endpoints._states import pairs_of
from pdbio.endpoints._trial import CONTROL, MOST_OF_THE_STUDY, Trial, first_rows, spans_of
from pdbio.formats.text import plain_name

_SHOWN, _MOST_CONDITIONS = 5, 12


def cautions_of(trial: Trial, cohort: Cohort, register: Register, design: Design) -> Iterator[str]:
    yield from _of_devices(trial, cohort)
    yield from _of_dropout(trial)
    yield from _of_order(trial)
    yield from _of_other_columns(trial, cohort, register, design)


def _of_devices(trial: Trial, cohort: Cohort) -> Iterator[str]:
    devices = cohort.records["device"].groupby(cohort.records["subject"]).nunique()
    if changers := int(np.sum(devices > 1)):
        is_held = trial.records["device"].nunique() > 1
        yield (
            f"The device changed between the records of {counted(changers, 'person')}. "
            + (
                "Slopes hold the device equal, and states are paired only on one device."
                if is_held
                else "There are too many devices to hold equal, so a difference between them passes for change."
            )
        )


def _of_order(trial: Trial) -> Iterator[str]:
    if trial.facts.states:
        pairs = pairs_of(trial.arrays, np.where(trial.is_measured, 0, np.nan))
        if len(pairs.order) and not pairs.has_both_orders:
            first = trial.facts.states[int(pairs.order.sum() < 0)]
            yield (
                f"The state {first} came first in all or nearly all people, so the contrast includes any effect of "
                "order, such as practice or fatigue."
                if pairs.order.any()
                else "The order of the states is not known, so the contrast does not allow for it. Name it with order."
            )


def _of_other_columns(trial: Trial, cohort: Cohort, register: Register, design: Design) -> Iterator[str]:
    named = {plain_name(name) for _, name in design.columns} | ({"day"} if design.days else set())
    for name, values in cohort.clinic.items():
        if plain_name(name) in named:
            continue
        changes = values.groupby(cohort.records["subject"]).nunique().max() > 1
        if not design.time and changes and looks_like_time(name, register.roles.get(name)):
            yield (
                f"A person's records count as repeats although their {name} differs. If they are far apart, name that "
                "column under time."
            )
        if register.roles.get(name) in (None, SITE) and _parts_repeats(trial, values):
            yield (
                f"Records that count as repeats differ in {name}. If that changes a measure, name it under state, or "
                "choose one value with the key only."
            )
        if plain_name(name) in ("diagnosis", "dx", "label") and values.nunique() > 1:
            yield (
                f"People with different values of {name} are pooled, which can raise an ICC or a correlation. Choose "
                "among them with the key only."
            )
    if ratings := trial.facts.ratings:
        yield (
            f"These look like clinical ratings, and are ruled out: {listed(ratings)}. Name them under anchors, or "
            "under columns.features if they are measures."
        )


def _parts_repeats(trial: Trial, values: pd.Series) -> bool:
    """Whether it is a column of a few words, such as tasks, that often differ within an occasion."""
    if pd.api.types.is_float_dtype(values) or values.nunique() > _MOST_CONDITIONS:
        return False
    occasions = values[trial.is_measured].groupby(trial.arrays.occasion[trial.is_measured]).agg(["count", "nunique"])
    return bool(np.sum(occasions["nunique"] > 1) > np.sum(occasions["count"] > 1) / 4)


def _of_dropout(trial: Trial) -> Iterator[str]:
    """By Fisher's exact test against the control."""
    records = trial.arrays.take(trial.is_measured & np.isfinite(trial.arrays.time))
    has_left = spans_of(records.person, records.time) < MOST_OF_THE_STUDY * trial.facts.follow_up
    arm_of = records.arm[first_rows(records.person)]
    counts = [np.bincount(has_left[arm_of == arm], minlength=2) for arm in range(len(trial.facts.arms))]
    words = [f"{own[1]} of {own.sum()} in {name}" for name, own in zip(trial.facts.arms, counts, strict=True)]
    for arm in range(1, len(counts)):
        p_value, both = stats.fisher_exact([counts[arm], counts[CONTROL]]).pvalue, np.isin(arm_of, [arm, CONTROL])
        if p_value < LEVEL:
            with suppress(Withheld):  # with too few families for a test, the warning stands
                relatives = difference_effect(records.families_of()[both], has_left[both], arm_of[both] == arm)
                p_value = relatives.raised(p_value)
        if p_value < LEVEL:
            yield (
                f"Dropout differs by arm: {words[arm]} left early, against {words[CONTROL]}. The difference of the "
                "slopes is biased if people left for reasons that their earlier visits do not show."
            )


def listed(names: list[str], shown: int = _SHOWN) -> str:
    return ", ".join(names[:shown]) + (f" and {len(names) - shown} more" if len(names) > shown else "")
