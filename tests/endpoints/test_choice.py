"""The best measure and the composite take nothing that is ruled out, and no held-out person helps to rule it out."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from support.endpoints import followed, row_of

TRIAL = {"anchors": "updrs3", "time": "month"}


@pytest.fixture(scope="module")
def table():
    table = followed(100, slowing=0, walks=2).drop(columns=["arm", "age", "sex", "noise", "cadence"])
    return table.assign(stride=np.random.default_rng(1).normal(table["speed"], 0.03))


def tempting(table, fault):
    """A measure that responds better than speed, but has the fault."""
    random = np.random.default_rng(2)
    clock = random.normal(table["month"], 0.5)
    severity = table.groupby("subject")["updrs3"].transform("mean")
    return {
        "is not reliable enough": clock + severity / 20 + random.normal(0, 2, len(table)),
        "often sits at its floor": (clock + severity / 4).clip(lower=13),
        "is missing where updrs3 is higher": (clock + severity).mask(severity > severity.quantile(0.88)),
    }[fault]


@pytest.mark.parametrize(
    "fault", ["is not reliable enough", "often sits at its floor", "is missing where updrs3 is higher"]
)
def test_a_ruled_out_measure_is_as_good_as_absent(table, fault):
    found = pdbio.endpoints(table.assign(flawed=tempting(table, fault)), **TRIAL)
    assert row_of(found.measures, "flawed").reasons.startswith(fault)
    assert abs(row_of(found.change, "flawed").srm) > abs(row_of(found.change, "speed").srm)
    without = pdbio.endpoints(table, **TRIAL)
    assert set(without.composite["measure"]) == {"speed", "stride"}
    for name in ("selection", "composite", "held_out"):
        pd.testing.assert_frame_equal(getattr(found, name), getattr(without, name))


def test_a_drift_that_follows_no_anchor_is_not_chosen(table):
    random, person = np.random.default_rng(3), pd.factorize(table["subject"])[0]
    baseline = table["updrs3"].where(table["month"] == 0)
    drifting = table.assign(updrs3=baseline, battery=random.normal(random.normal(0, 5, 100)[person] + table["month"]))
    found = pdbio.endpoints(drifting, **TRIAL)
    assert row_of(found.measures, "battery").reasons == "is not shown to follow updrs3"
    assert "battery" not in {*found.selection["measure"], *found.composite["measure"]}
    assert pdbio.endpoints(drifting, time="month", ignore="updrs3").selection["measure"][0] == "battery"


def test_a_fault_that_one_person_causes_does_not_reach_their_own_fold(table):
    slipped = table.assign(speed=table["speed"] + 9 * ((table["subject"] == "P0") & (table["record"] == "v2w1")))
    before, after = (pdbio.endpoints(one, **TRIAL) for one in (table, slipped))
    assert (before.selection["measure"][0], after.selection["measure"][0]) == ("speed", "stride")
    assert set(after.composite["measure"]) == {"stride"}
    (fold,) = set(before.held_out.query("subject == 'P0'")["fold"])
    before, after = (found.held_out.query("aim == 'change' and subject != 'P0'") for found in (before, after))
    assert list(before["score"] == after["score"]) == list(before["fold"] == fold)


def test_nothing_is_chosen_where_all_is_ruled_out(table):
    is_slip = (table["subject"] == "P0") & (table["record"] == "v2w1")
    spoiled = pdbio.endpoints(
        table.assign(speed=table["speed"] + 9 * is_slip, stride=table["stride"] + 9 * is_slip), **TRIAL
    )
    assert set(spoiled.selection["withheld"]) == {"every measure is ruled out"}
    assert spoiled.composite.empty


def test_a_fold_that_is_left_no_measure_is_not_taken_for_dropout(table):
    """One person's extreme level is all that makes the measures reliable, so their fold has none."""
    random = np.random.default_rng(4)
    noisy = {name: random.normal(table["month"], 2) + 100 * (table["subject"] == "P0") for name in ("first", "second")}
    found = pdbio.endpoints(table[["subject", "record", "month"]].assign(**noisy), time="month", slowing=0.1)
    best = next(found.selection.itertuples())
    assert (best.people, found.held_out["score"].isna().mean()) == (80, 0.2)
    assert best.people_per_arm == pytest.approx(2 * (2.8 / (0.1 * best.held_out)) ** 2, rel=0.1)


def test_a_treatment_that_moves_the_arms_apart_does_not_raise_the_icc():
    trial = followed(100, slowing=0, walks=2)
    treated = trial.assign(speed=trial["speed"] + trial["month"] * (trial["arm"] != "placebo"))
    found = [
        pdbio.endpoints(rows, time="month", arm={"column": "arm", "control": "placebo"}) for rows in (trial, treated)
    ]
    before, after = (row_of(tables.reliability, "speed").icc for tables in found)
    assert after == pytest.approx(before)
    assert before < 0.99
