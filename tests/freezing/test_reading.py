import numpy as np
import pytest

from pdbio.cohort._inventory import load_inventories
from pdbio.detectors._classes import FREEZE, LABEL_WORDS
from pdbio.detectors._grid import Grid
from pdbio.detectors._windows import sensor_series
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.freezing._reading import read_people
from pdbio.recordings._reading import Reading
from pdbio.recordings._stretch import load_stretches
from pdbio.simulate._freezing_files import write_freezing_cohort
from support.data import real_data, sensor_table, write_table_study

TABLE = sensor_table(seconds=60)
ACC = ["acc_x", "acc_y", "acc_z"]


def read(tmp_path, data, reader="table", subjects=None, freezers_only=False, sensors=("acc", "gyr")):
    reading = Reading(data, ReadOptions(label_words=LABEL_WORDS), 0.1, needs_labels=True)
    stretches, inventory = tmp_path / "stretches", tmp_path / "inventory"
    module = f"pdbio.formats.sensors._{reader}"
    read_people(module, subjects, reading, freezers_only, list(sensors), stretches, inventory, tmp_path / "found")
    return list(load_stretches(stretches)), load_inventories([inventory])


def spans_s(stretches, site="ankle"):
    tables = [one.table for stretch in stretches for one in sensor_series(stretch, Grid(2)) if one.site == site]
    return np.concatenate([table[["start_s", "end_s"]] for table in tables])


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (TABLE.assign(**(TABLE[ACC] * 1000)), "the units look like mg, not g"),
        (TABLE.assign(**(TABLE[ACC] - TABLE[ACC].mean())), "must include gravity"),
        (TABLE.assign(time=TABLE["time"] * 10), "an implausible rate"),
        (TABLE.assign(**dict.fromkeys(ACC, 0)), "dead sensor"),
        (TABLE[:500].assign(acc_x=1, acc_y=0, acc_z=0), "dead sensor"),
        (TABLE[:100], "too short"),
        (TABLE.assign(time=TABLE["time"] % 30), "time runs backwards"),
        (TABLE.assign(label=2), "label must be 0"),
        (TABLE.drop(columns="label"), "has no labels"),
    ],
)
def test_a_bad_recording_is_excluded_and_the_rest_goes_on(tmp_path, table, cause):
    _, found = read(tmp_path, write_table_study(tmp_path / "data", {"bad": table, "good": TABLE}))
    ((subject, _, reason),) = found.exclusions
    assert (subject, list(found.classes)) == ("bad", ["good"])
    assert reason.startswith("0.tsv")
    assert cause in reason


ROTATION = {name.replace("acc", "gyr"): (3 * (TABLE[name] - TABLE[name].mean())).round(4) for name in ACC}
BOTH = TABLE.assign(**ROTATION)


@pytest.mark.parametrize(
    ("table", "sensors", "expected"),
    [
        (BOTH, ["acc", "gyr"], {"acc", "gyr"}),
        (BOTH, ["acc"], {"acc"}),
        (BOTH, ["gyr"], {"gyr"}),
        (BOTH.drop(columns=ACC), ["acc", "gyr"], {"gyr"}),
        (BOTH.assign(**(TABLE[ACC] - TABLE[ACC].mean())), ["acc", "gyr"], {"gyr"}),
        (BOTH.assign(**dict.fromkeys(ROTATION, 0)), ["acc", "gyr"], {"acc"}),
        (BOTH.assign(**dict.fromkeys(ACC, 0)), ["acc", "gyr"], {"gyr"}),
    ],
)
def test_each_usable_sensor_is_read_with_its_own_values(tmp_path, table, sensors, expected):
    table = table.rename(columns={name: f"{name} ({'g' if name in ACC else 'rad/s'})" for name in [*ACC, *ROTATION]})
    (stretch,), _ = read(tmp_path, write_table_study(tmp_path / "data", {"p": table}), sensors=sensors)
    assert {one.sensor for one in sensor_series(stretch, Grid(2), sensors=("acc", "gyr"))} == expected
    for sensor in expected:
        np.testing.assert_allclose(stretch.signals[sensor][:][:, 0], BOTH.filter(like=sensor), atol=1e-4)


@pytest.mark.parametrize(("dropped", "sensors", "cause"), [(ACC, ["acc"], "acceleration"), (ROTATION, ["gyr"], "gyr")])
def test_a_file_without_the_wanted_sensor_is_named(tmp_path, dropped, sensors, cause):
    _, found = read(
        tmp_path, write_table_study(tmp_path / "data", {"p": BOTH.drop(columns=list(dropped))}), sensors=sensors
    )
    ((_, _, reason),) = found.exclusions
    assert reason.startswith("0.tsv")
    assert f"has no {cause}" in reason


@pytest.mark.parametrize("how", ["gap", "missing", "zeros"])
def test_no_window_crosses_lost_time(tmp_path, how):
    lost, table = TABLE["time"].between(20, 21), TABLE.copy()
    table.loc[lost, ACC] = 0 if how == "zeros" else np.nan
    stretches, found = read(tmp_path, write_table_study(tmp_path / "d", {"p": TABLE[~lost] if how == "gap" else table}))
    start_s, end_s = spans_s(stretches).T
    assert np.all((end_s <= 20) | (start_s > 21))
    assert (np.sum(end_s <= 20), np.sum(start_s > 21), len(found.exclusions)) == (33, 70, 1)


def test_no_window_crosses_even_one_sample_outside_the_experiment(tmp_path):
    write_freezing_cohort("daphnet", 1, 60, [1], data := tmp_path / "data")
    rows = np.loadtxt(data / "S01R01.txt")
    rows[30 * 64, -1] = 0
    np.savetxt(data / "S01R01.txt", rows, fmt="%d")
    start_s, end_s = spans_s(read(tmp_path, data, "daphnet")[0]).T
    assert start_s.min() == 3
    assert not np.any((start_s <= 30) & (end_s > 30))


def test_a_sensor_that_dies_costs_only_its_own_windows(tmp_path):
    write_freezing_cohort("daphnet", 1, 90, [1], data := tmp_path / "data")
    rows = np.loadtxt(data / "S01R01.txt")
    rows[40 * 64 :, 4:7] = (0, 1000, 0)
    np.savetxt(data / "S01R01.txt", rows, fmt="%d")
    stretches, found = read(tmp_path, data, "daphnet")
    assert (spans_s(stretches, "thigh").max(), spans_s(stretches).max()) == (40, 90)
    assert "S01R01.txt (thigh): 50.00 s from a dead sensor (zero or constant)" in [row[2] for row in found.exclusions]


def test_freezers_only_says_who_is_left_out(tmp_path):
    data = write_table_study(tmp_path / "data", {"walks": TABLE.assign(label=0), "freezes": TABLE})
    _, found = read(tmp_path, data, freezers_only=True)
    assert (list(found.classes), found.exclusions[0][0]) == (["freezes"], "walks")


def test_real_daphnet_has_its_139_episodes_and_one_dead_sensor(tmp_path):
    stretches, found = read(tmp_path, real_data("daphnet"), "daphnet")
    assert sum(len(stretch.intervals_s(FREEZE)) for stretch in stretches) == 139
    assert len(spans_s(stretches)) == 14337
    assert [item for _, item, reason in found.exclusions if "dead" in reason] == ["S03R03"]
