"""Planted flaws are named, and keep a measure out of the verdict. Without them, nothing is."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from support.endpoints import SLOPE, followed, row_of, said

TRIAL = {"anchors": "updrs3", "time": "month", "arm": "arm"}


@pytest.fixture(scope="module")
def table():
    return followed(120, walks=2)


def test_a_clean_trial_names_the_one_good_measure_and_warns_of_nothing(table):
    found = pdbio.endpoints(table, **TRIAL)
    assert (found.verdict.kind, found.verdict.text) == ("holds", "1 of 3 measures could carry a trial: speed.")
    assert found.verdict.warnings == []
    assert "not reliable" in row_of(found.measures, "noise").reasons
    assert row_of(found.measures, "cadence").reasons.startswith("is not shown to follow updrs3; shows no change")
    for group, slope in (("placebo", SLOPE), ("drug", SLOPE / 2), ("drug - placebo", -SLOPE / 2)):
        row = row_of(found.change, "speed", group=group)
        assert row.ci_low < slope < row.ci_high
    sizes = found.sample_size.set_index("measure")
    assert list(sizes["people_per_arm"].dropna().index) == ["speed", "updrs3"]
    assert (sizes["ci_high"]["noise"], sizes["withheld"]["noise"] != "") == (np.inf, True)


def test_each_part_says_what_it_lacked(table):
    found = pdbio.endpoints(table.query("record == 'v0w1'")[["subject", "speed"]])
    assert found.verdict.kind == "untested"
    for key in ("two records of one person", "under anchors", "under state", "under time"):
        assert key in said(found.verdict)
    few = pdbio.endpoints(table[table["subject"].isin(["P0", "P1", "P2", "P3"])], **TRIAL)
    assert few.verdict.kind == "untested"
    assert "Change is withheld: it needs 5 people" in said(few.verdict)
    assert few.reliability["icc"].isna().all()


def test_reliability_leaves_out_the_course_and_the_states(table):
    moved = table.assign(cadence=table["cadence"] + 5 * table["month"])
    both = pd.concat([moved.assign(state="off"), moved.assign(state="on", cadence=moved["cadence"] + 40)])
    row = row_of(pdbio.endpoints(both, time="month", state="state").reliability, "cadence")
    assert (row.icc, row.sem, row.people) == (pytest.approx(64 / 68, abs=0.02), pytest.approx(2, rel=0.06), 120)
    assert row.ci_high - row.ci_low > 0.025  # 120 people, and not 1,200 visits
    assert "name that column under time" in said(pdbio.endpoints(moved).verdict)


def test_a_number_that_was_copied_to_each_visit_is_not_called_reliable(table):
    found = pdbio.endpoints(table.assign(height=table.groupby("subject")["cadence"].transform("first")), **TRIAL)
    assert np.isnan(row_of(found.reliability, "height").icc)
    assert row_of(found.measures, "height").verdict == "cannot"


@pytest.mark.parametrize(("end", "clip"), [("floor", "lower"), ("ceiling", "upper")])
def test_a_floor_and_a_ceiling(table, end, clip):
    found = pdbio.endpoints(table.assign(speed=table["speed"].clip(**{clip: table["speed"].median()})), **TRIAL)
    assert f"sit at a {end}, where no further change can show: speed (50%)" in said(found.verdict)
    assert found.verdict.kind == "no_signal"


def test_a_slip_of_a_unit_is_named_and_a_rating_is_no_measure(table):
    slipped = table["speed"].mask(table.index == 25, 120)
    ratings = {"updrs_total": table["updrs3"] + 9, "predicted_updrs": table["speed"] * -100}
    found = pdbio.endpoints(table.assign(speed=slipped, **ratings), **TRIAL)
    assert "Check it: speed (120 in P2)." in said(found.verdict)
    assert found.verdict.text.endswith("could carry a trial: predicted_updrs.")
    assert "updrs_total" not in {*found.composite["measure"], *found.selection["measure"]}


def test_a_new_device_is_not_taken_for_change(table):
    is_new = table["month"] > 3 + 3 * (table["subject"].str[1:].astype(int) % 3)
    changed = table.assign(device=np.where(is_new, "new", "old"), cadence=table["cadence"] + 6 * is_new)
    assert row_of(pdbio.endpoints(changed.drop(columns="device"), time="month").change, "cadence").q_value < 1e-6
    found = pdbio.endpoints(changed, time="month")
    assert row_of(found.change, "cadence").p_value > 0.05
    assert row_of(found.change, "speed").slope == pytest.approx(0.75 * SLOPE, rel=0.2)
    assert row_of(found.selection, "speed", aim="change").held_out > 0.5
    assert "The device changed between the records of 120 people" in said(found.verdict)
    at_once = pdbio.endpoints(changed[changed["month"].isin([0, 12])], time="month")
    assert "cannot be told from the change of device" in row_of(at_once.change, "cadence").withheld


def test_dropout_that_differs_by_arm(table):
    leaves = (table["arm"] == "drug") & (table["subject"].str[1:].astype(int) < 40) & (table["month"] > 3)
    (warning,) = pdbio.endpoints(table[~leaves], **TRIAL).verdict.warnings
    assert warning.startswith("Dropout differs by arm: 20 of 60 in drug left early, against 0 of 60 in placebo.")


def test_a_measure_that_the_worst_patients_lack(table):
    by_chance = np.random.default_rng(0).random(len(table)) < 0.2
    gappy = table.assign(far=table["speed"].mask(table["updrs3"] > 40), speed=table["speed"].mask(by_chance))
    found = pdbio.endpoints(gappy, **TRIAL)
    assert found.verdict.text.endswith("could carry a trial: speed.")
    assert row_of(found.measures, "far").reasons.startswith("is missing where updrs3 is higher")
    assert "the others: far is missing" in found.verdict.warnings[0]


def test_practice_and_a_fixed_order_are_named(table):
    practised = table.assign(cadence=table["cadence"] + 2 * table["record"].str.endswith("w2"))
    found = pdbio.endpoints(practised, **TRIAL)
    assert row_of(found.reliability, "cadence").practice == pytest.approx(2, abs=0.3)
    assert "practice or fatigue: cadence" in said(found.verdict)
    practised["medication"] = np.where(table["record"].str.endswith("w1"), "off", "on")
    assert "repeats differ in medication" in said(pdbio.endpoints(practised, time="month").verdict)
    assert "off came first in all" in said(pdbio.endpoints(practised, time="month", state="medication").verdict)


def test_a_correlation_that_is_only_age_does_not_count():
    random = np.random.default_rng(1)
    age = random.uniform(45, 85, 150)
    table = pd.DataFrame(
        {"subject": range(150), "age": age, "updrs3": random.normal(age, 5), "y": random.normal(age, 5)}
    )
    found = pdbio.endpoints(table, anchors="updrs3")
    assert row_of(found.validity, "y").rho > 0.7
    assert row_of(found.measures, "y").reasons == "is not shown to follow updrs3 beyond age and sex"


def with_many(table, seed, shared=0.0):
    """Fifty measures that each drift by `shared` a month."""
    values = np.random.default_rng(seed).normal(shared * table[["month"]].to_numpy(), 1, (len(table), 50))
    return pd.concat([table[["subject", "month"]], pd.DataFrame(values, table.index).add_prefix("m")], axis=1)


def test_the_best_of_fifty_shrinks_on_people_who_did_not_choose_it():
    found = pdbio.endpoints(with_many(followed(40), 0), time="month")
    best, composite = found.selection.itertuples()
    assert (found.change["p_value"].min() < 0.05, found.verdict.kind) == (True, "no_signal")
    assert min(best.apparent, composite.apparent) > 0.3
    assert max(best.ci_low, composite.ci_low) < 0
    assert found.sample_size["people_per_arm"].isna().all()


def test_a_composite_of_weak_measures_beats_each_and_never_sees_whom_it_scores():
    table = with_many(followed(80), 1, shared=0.04)
    table["family"] = "F" + (table["subject"].str[1:].astype(int) // 2).astype(str)
    found = pdbio.endpoints(table, time="month")
    best, composite = found.selection.itertuples()
    assert composite.ci_low > best.ci_high
    assert composite.people_per_arm < found.sample_size["people_per_arm"].min() / 3
    scores = found.held_out.set_index(["choice", "subject"])
    assert all(
        scores["fold"]["composite", f"P{number}"] == scores["fold"]["composite", f"P{number + 1}"]
        for number in range(0, 80, 2)
    )
    table.loc[table["subject"] == "P0", "m0":"m49"] *= -30
    moved = (
        pdbio.endpoints(table, time="month").held_out.set_index(["choice", "subject"])["score"] - scores["score"]
    ).abs() > 1e-9
    in_its_fold = scores["fold"] == scores["fold"]["composite", "P0"]
    assert {subject for _, subject in moved.index[moved & in_its_fold]} == {"P0"}
    assert moved[~in_its_fold].mean() > 0.5


def test_a_composite_learns_nothing_from_the_treated(table):
    drifted = table.assign(noise=table["noise"] + (table["arm"] == "drug") * table["month"])
    before, after = (pdbio.endpoints(one, time="month", arm="arm").composite for one in (table, drifted))
    assert len(before) == 2
    pd.testing.assert_frame_equal(before, after)
