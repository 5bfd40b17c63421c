"""The measures of daily life against their references. The data sets lie in WORKDIR/data.

python benchmarks/daily_life.py WORKDIR [CHECK...]

What daily_peers.py has found is scored beside ours.
"""

import sys
import warnings
from collections.abc import Iterator
from pathlib import Path

import motor_accuracy
import numpy as np
import pandas as pd
from motor_accuracy import IDS, agreement, everyones, given, ours
from simulated_motion import simulated_brushing, simulated_ride

import pdbio
from pdbio.motor import RATE_HZ
from pdbio.signals import overlap

SPAN = ["start_s", "end_s"]
UNITS = {"acc": "g", "gyr": "deg/s"}
GROUPS = {
    **dict.fromkeys(("walking", "treadmill_flat"), "level"),
    **dict.fromkeys(("stairs_up", "stairs_down"), "stairs"),
    **dict.fromkeys(("cycling_upright", "cycling_recumbent"), "cycling"),
    **{name: name for name in ("running", "lying", "sitting", "standing")},
}


def covered_s(true: pd.DataFrame, found: pd.DataFrame) -> pd.Series:
    """Of each true span."""
    by_record = {ids: own[SPAN].to_numpy() for ids, own in found.groupby(IDS)}
    parts = [
        pd.Series(overlap(own[SPAN].to_numpy(), by_record.get(ids, np.empty((0, 2)))).sum(axis=1), own.index)
        for ids, own in true.groupby(IDS)
    ]
    return pd.concat(parts)


def activities(data_set: str) -> pd.DataFrame:
    return given(data_set, "activities").assign(duration_s=lambda rows: rows["end_s"] - rows["start_s"])


def shares(true: pd.DataFrame, found: pd.DataFrame, by: pd.Series) -> dict[str, str]:
    return (
        (covered_s(true, found).groupby(by).sum() / true["duration_s"].groupby(by).sum()).map("{:.1%}".format).to_dict()
    )


def bouts() -> Iterator[str]:
    """The shipped models were fitted on dsads, so fit_gaits.py has the figures that count for it."""
    for study, data_set in (("hapt", "hapt"), ("dsads", "dsads")):
        true = activities(data_set)
        for site, found in ours(study, "bouts").groupby("site"):
            yield f"{study}, {site}, share inside bouts: {shares(true, found, true['activity'].map(GROUPS))}"
    true = activities("hapt")
    for state in ("stairs", "lying"):
        found = ours("hapt", "timeline").query("state == @state")
        yield f"hapt, share called {state}: {shares(true, found, true['activity'].map(GROUPS))}"


def false_freezes() -> Iterator[str]:
    for study in ("hapt", "dsads", "healthy_walks", "healthy_rooms", "healthy_pockets"):
        rates = ours(study, "summary").query("level == 'person' and measure == 'freezes_per_hour'")
        hours = rates["based_on_s"].sum() / 3600
        yield f"{study}: {len(ours(study, 'freezes')) / hours:.2f} an hour in {hours:.1f} h"


def true_freezes() -> Iterator[str]:
    """By time. With the same script, an earlier release gives the figures to compare."""
    for study, data_set in (("turning", "turning-fog"), ("freezing_walks", "stanford-fog-6"), ("daphnet", "")):
        true = given(data_set, "episodes") if data_set else daphnet_episodes()
        found = ours(study, "freezes")
        called_s, marked_s = found["duration_s"].sum(), (true["end_s"] - true["start_s"]).sum()
        yield f"{study}: F1 {2 * covered_s(true, found).sum() / (called_s + marked_s):.3f}"


def daphnet_episodes() -> pd.DataFrame:
    records = ours("daphnet", "summary").query("level == 'visit'")[IDS].drop_duplicates()
    episodes = []
    for subject, record in records.to_numpy():
        name = record if record.startswith(subject) else subject + record
        table = pd.read_csv(next((WORKDIR / "data/daphnet").rglob(f"{name}.txt")), sep=" ", header=None)
        runs = table[table[10] == 2].groupby((table[10] != 2).cumsum())[0]
        episodes += [(subject, record, own.min() / 1000, own.max() / 1000) for _, own in runs]
    return pd.DataFrame(episodes, columns=[*IDS, *SPAN])


def wrist_steps() -> Iterator[str]:
    true = given("dsads", "steps").groupby(IDS).size()
    files = given("dsads", "recordings").query("site.str.endswith('wrist') and record in ('walking', 'treadmill_flat')")
    for rate_hz in (25, 12.5):
        errors = []
        for row in files.itertuples():
            acc_g = pd.read_csv(WORKDIR / "data/dsads" / row.path).filter(like="acc").to_numpy()[:: round(25 / rate_hz)]
            steps = pdbio.measure(acc_g, site="wrist", rate_hz=rate_hz).bouts["steps"].sum()
            errors.append(100 * (steps / true[row.subject, row.record] - 1))
        yield f"dsads at {rate_hz} Hz, {len(errors)} walks, %: {agreement(pd.Series(errors), 1)}"
    walked = given("voisard-gait", "events").groupby(IDS).size()
    counted = ours("still_arms", "bouts").groupby(IDS)["steps"].sum().reindex(walked.index, fill_value=0)
    yield f"Voisard's backs taken for wrists that do not swing, %: {agreement(100 * (counted / walked - 1), 1)}"
    true = activities("hapt")
    inside = shares(true, ours("hapt_arms", "bouts"), true["activity"].map(GROUPS))
    yield f"hapt's waists taken for such wrists: {inside}"
    true = activities("ichi14-sleep")
    found = ours("nights", "bouts")
    in_bed = (covered_s(found, true) / found["duration_s"]) @ found["steps"]
    yield f"in bed: {3600 * in_bed / true['duration_s'].sum():.1f} steps an hour"
    rng = np.random.default_rng(1)
    rides = np.vstack([simulated_ride(rng, 120) for _ in range(30)])
    for site in ("wrist", "lower_back", "ankle"):
        found = pdbio.measure(rides, site=site, rate_hz=RATE_HZ)
        yield f"an hour of simulated rides, {site}: {found.bouts['steps'].sum()} steps, {len(found.freezes)} freezes"


def nights() -> Iterator[str]:
    true, timeline = activities("ichi14-sleep"), ours("nights", "timeline")
    yield f"worn: {covered_s(true, timeline.query('state != @NOT_WORN')).sum() / true['duration_s'].sum():.1%}"
    is_sleep = true["activity"] != "awake"
    asleep = (
        covered_s(true, timeline.query("state == 'asleep'")).groupby(is_sleep).sum()
        / true.groupby(is_sleep)["duration_s"].sum()
    )
    sleep, waking = asleep[True], 1 - asleep[False]
    yield f"sleep found {sleep:.2f}, waking {waking:.2f}, balanced {(sleep + waking) / 2:.3f}"


def transitions() -> Iterator[str]:
    """A call is right if it overlaps a marked one of its kind. Calls in unmarked time count only in the second F1."""
    marked = activities("hapt")
    for name, found in everyones("hapt", "transitions"):
        for kinds in ("sit_to_stand", "stand_to_sit", "sit_to_stand|stand_to_sit", "_to_lie", "lie_to_"):
            true, called = marked[marked["activity"].str.contains(kinds)], found[found["kind"].str.contains(kinds)]
            if len(called):
                hits = sum(
                    (
                        covered_s(true[true["activity"].str.contains(kind)], called[called["kind"].str.contains(kind)])
                        > 0
                    ).sum()
                    for kind in kinds.split("|")
                )
                counts = (covered_s(called, marked) > 0).sum(), len(called)
                yield f"{name}, {kinds}: {hits} of {len(true)}; F1 " + " and ".join(
                    f"{2 * hits / (len(true) + n):.3f}" for n in counts
                )


def timed_up_and_go() -> Iterator[str]:
    marked = activities("tug-watch").query("activity != 'sitting'")
    true = marked.groupby(IDS).agg(start_s=("start_s", "min"), end_s=("end_s", "max"))
    true["tug_s"] = true["end_s"] - true["start_s"]
    for phase, activity in (("rise_s", "sit_to_stand"), ("turn_s", "turning"), ("sit_down_s", "stand_to_sit")):
        true[phase] = marked[marked["activity"] == activity].groupby(IDS)["duration_s"].first()
    for study in ("tug", "tug_without_gyroscope"):
        for site, found in ours(study, "tug").set_index(IDS).groupby("site"):
            for name in ("tug_s", "rise_s", "turn_s", "sit_down_s"):
                if len(errors := (found[name] - true[name]).dropna()):
                    yield f"{study}, {site}, {name}: {len(errors)} of {len(true)}; s: {agreement(errors)}"


def tremor() -> Iterator[str]:
    """PADS has no ratings, so the diagnosis stands in. ParaDigMa needs a gyroscope, which the rated series lack."""
    people = given("pads", "participants").set_index("subject")["diagnosis"]
    for name, found in everyones("wrists", "tremor"):
        share = found.query("segment == 'relaxed'").groupby("subject")["tremor_share"].max()
        diagnosis = people[share.index]
        shown = {"time": share.groupby(diagnosis).mean(), "people": (share > 0).groupby(diagnosis).mean()}
        yield f"{name}, the worse resting wrist of PADS: {pd.DataFrame(shown).round(4).to_dict()}"
    for name, found in everyones("dsads", "tremor"):
        shares_of_time = found["tremor_share"][~found["record"].str.startswith("stairs")]
        yield f"{name}, healthy wrists of dsads: {shares_of_time.mean():.2%}"
    rng = np.random.default_rng(1)
    brushing = [pdbio.measure(simulated_brushing(rng, 60), site="wrist", rate_hz=RATE_HZ) for _ in range(20)]
    yield f"simulated brushing of teeth: {np.mean([one.tremor['tremor_share'] for one in brushing]):.1%}"


def phases() -> Iterator[str]:
    for study, data_set, table in (("gaitmap", "gaitmap-gait", "strides"), ("voisard", "voisard-gait", "events")):
        true = given(data_set, table).sort_values("heel_strike_s")
        keys = [*(IDS if study == "voisard" else []), "side"]
        stride_s = true.groupby(keys)["heel_strike_s"].diff()
        true["swing"] = 100 * (true["heel_strike_s"] - true["toe_off_s"]) / stride_s
        found = ours(study, "bouts").query("site.str.endswith('foot')").assign(side=lambda rows: rows["site"].str[:-5])
        errors = found.groupby(keys)["swing_percent"].mean() - true.groupby(keys)["swing"].median()
        double_support = found["double_support_percent"].median()
        yield f"{study}, swing, points: {agreement(errors.dropna(), 1)}; double support {double_support:.1f}%"


def rates() -> Iterator[str]:
    """Against the same walks at 100 Hz. A cheap sensor has no filter, and so every so many samples are taken."""
    from pdbio.measures._site import LEAST_HZ

    LEAST_HZ |= dict.fromkeys(LEAST_HZ, 0)
    names = [
        "steps",
        "cadence_per_min",
        "speed_m_s",
        "stride_time_cv_percent",
        "stride_length_cv_percent",
        "swing_percent",
    ]
    for site, files in given("voisard-gait", "recordings").query("site != 'right_foot'").groupby("site"):
        rows = []
        for path in files["path"].iloc[::5]:
            even = (
                pdbio.read(WORKDIR / "data/voisard-gait" / path, site=site, units=UNITS)
                .filter(regex="acc|gyr")
                .to_numpy()
            )
            for step in (1, 2, 4, 5, 8):
                found = pdbio.measure(
                    even[::step], site=site, rate_hz=100 / step, units={"gyr": "rad/s"}, freezing=False
                )
                rows.append(found.bouts.nlargest(1, "steps")[names].astype(float).assign(path=path, rate_hz=100 / step))
        table = pd.concat(rows).set_index(["rate_hz", "path"])
        differences = (table - table.loc[100]).abs().groupby("rate_hz").mean()
        yield f"{site}, mean absolute difference\n{differences.round(2).to_string()}"


NOT_WORN = "not_worn"
CHECKS = (bouts, false_freezes, true_freezes, wrist_steps, nights, transitions, timed_up_and_go, tremor, phases, rates)

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    motor_accuracy.WORKDIR = WORKDIR = Path(sys.argv[1]).absolute()
    for check in (one for one in CHECKS if one.__name__ in sys.argv[2:] or not sys.argv[2:]):
        print(check.__name__, *check(), sep="\n  ", flush=True)
