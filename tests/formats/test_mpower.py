import json
import shutil

import numpy as np
import pandas as pd
import pytest

from pdbio.cohort._outcome import Outcome
from pdbio.errors import InputError
from pdbio.formats.sensors._mpower_json import read_accelerometer, read_device_motion, read_pedometer
from pdbio.formats.sensors._recording import medication_of
from pdbio.signals._rotation import rotate
from pdbio.simulate._screening_files import write_screening_cohort
from support.data import as_written, real_data
from support.screening import clean

OUTBOUND = "deviceMotion_walking_outbound.json.items"


@pytest.fixture
def data(tmp_path):
    write_screening_cohort("mpower", 2, 4, [1], tmp_path / "data", records=1)
    return tmp_path / "data"


def walking(data):
    return pd.read_csv(data / "walking_activity.csv", dtype=str)


def file_of(data, column=OUTBOUND):
    return next(data.glob(f"files/*/{walking(data)[column][0]}/*"))


def edit(path, change):
    path.write_text(json.dumps(change(json.loads(path.read_text()))))


@pytest.mark.parametrize("layout", ["hidden cache", "per column", "by handle", "json map", "csv map", "spreadsheet"])
def test_every_layout_gives_the_same_series(data, tmp_path, layout):
    clean(data, tmp_path / "plain")
    paths = {}
    for path in list(data.glob("files/*/*/*")):
        bucket, handle = path.parts[-3:-1]
        name = {
            "hidden cache": f".synapseCache/{bucket}/{handle}/{path.name}",
            "per column": f"data/{path.name.partition('.')[0]}/{bucket}/{handle}/{path.name}",
            "by handle": f"Data/{handle}.tmp",
        }.get(layout, f"flat/{path.stem}-{int(handle) * 7}.tmp" if "map" in layout else path)
        (data / name).parent.mkdir(parents=True, exist_ok=True)
        (data / name).with_name(".cacheMap").write_text("{}")
        paths[handle] = f"C:\\Users\\someone\\{path.rename(data / name).name}"
    if layout == "json map":
        (data / "handle_map.json").write_text(json.dumps(paths))
    if layout == "csv map":
        pd.Series(paths).to_csv(data / "flat" / "map.csv")
    if layout == "spreadsheet":
        table = pd.read_csv(data / "walking_activity.csv").astype({OUTBOUND: float})
        table.to_csv(data / "walking_activity.csv", sep=";", decimal=",", index=False, encoding="utf-16")
    found = clean(data, tmp_path / "moved")
    assert (len(found.series), found.reasons()) == (6, [])
    assert (tmp_path / "moved" / "cleaned").read_bytes() == (tmp_path / "plain" / "cleaned").read_bytes()


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda path: path.unlink(), "no file for devicemotion handle"),
        (lambda path: path.write_text("null\n"), "holds only null"),
        (lambda path: path.write_text(""), "the file is empty"),
        (lambda path: path.write_text("[]"), "has no samples"),
        (lambda path: path.write_text(path.read_text()[:999]), "broken JSON"),
        (lambda path: edit(path, lambda samples: [{"x": 1}]), "not laid out"),
        (lambda path: edit(path, lambda samples: samples[:299]), "too short"),
        (lambda path: edit(path, lambda samples: samples[:150] + samples[250:]), "too short"),
    ],
)
def test_a_faulty_leg_is_listed_and_costs_only_itself(data, tmp_path, spoil, reason):
    spoil(file_of(data))
    found = clean(data, tmp_path / "work")
    (listed,) = found.reasons()
    assert listed.startswith("P001 P001-1/outbound")
    assert reason in listed
    assert (len(found.series), len(found.cohort())) == (5, 2)


def test_a_faulty_pedometer_costs_no_series(data, tmp_path):
    file_of(data, "pedometer_walking_outbound.json.items").write_text("null")
    found = clean(data, tmp_path / "work")
    assert found.series["P001-1", "outbound"].pedometer == {}
    assert set(found.series["P001-1", "return"].pedometer) == {"distance_m", "speed_m_s", "step_length_m"}


def test_without_device_motion_the_accelerometer_serves(data, tmp_path):
    edit(file_of(data), lambda samples: [{"timestamp": one["timestamp"], **one["gravity"]} for one in samples])
    table = walking(data)
    table.loc[0, ["accel_walking_outbound.json.items", OUTBOUND]] = table[OUTBOUND][0], ""
    table.to_csv(data / "walking_activity.csv", index=False)
    found = clean(data, tmp_path / "work")
    assert set(found.series["P001-1", "outbound"].values) == {"acc", "quat"}
    assert "handle is empty; the accelerometer's file is used instead" in found.reasons()[0]


def test_samples_are_placed_by_their_timestamps(data, tmp_path):
    def uneven_sine(samples):
        time_s = np.cumsum(np.random.default_rng(0).uniform(0.008, 0.0135, len(samples)))
        for sample, now_s in zip(samples, time_s - time_s[0], strict=True):
            sample["timestamp"], sample["rotationRate"]["y"] = 5000 + now_s, np.sin(2 * np.pi * 5 * now_s)
        return samples[::-1]

    edit(file_of(data), uneven_sine)
    values = clean(data, tmp_path / "work").series["P001-1", "outbound"].values["gyr"][:-1, 1]
    np.testing.assert_allclose(values, np.sin(2 * np.pi * 5 * np.arange(len(values)) / 100), atol=2e-3)


def test_the_fast_reader_agrees_with_json_whatever_the_order_and_spelling(data):
    samples = json.loads(file_of(data).read_text())
    samples[0]["userAcceleration"] = {"z": 3, "y": -0.0, "x": -1.9e55}  # the last starts with MessagePack's mark
    text = json.dumps([dict(reversed(one.items())) for one in samples], indent=1)
    sensor = read_device_motion("f", text.encode("utf-16"))
    read = {
        "userAcceleration": as_written(sensor),
        "rotationRate": as_written(sensor, "gyr"),
        "attitude": as_written(sensor, "quat"),
    }
    for key, values in read.items():
        assert values.tolist() == [[one[key][axis] for axis in "wxyz" if axis in one[key]] for one in samples]


def test_the_pedometer_entry_with_the_longest_interval_counts():
    start = {"startDate": "2015-03-09T10:00:00-0700"}
    entries = [start | {"endDate": f"2015-03-09T10:00:{end}-0700", "numberOfSteps": end} for end in (10, 20, 15)]
    pedometer = read_pedometer("f", json.dumps(entries).encode())
    assert (pedometer.duration_s, pedometer.steps, pedometer.distance_m) == (20, 20, None)


def test_a_record_under_two_people_is_refused(data, tmp_path):
    shutil.copy(data / "walking_activity.csv", data / "again.csv")
    assert len(clean(data, tmp_path / "work").series) == 6
    walking(data).assign(healthCode="other").to_csv(data / "again.csv")
    with pytest.raises(InputError, match="under two people"):
        clean(data, tmp_path / "work")


def test_labels_and_answers_are_read_however_they_were_saved():
    label = Outcome("x", ["True"], ["False"])
    assert [label.class_of(one) for one in ("TRUE", "1.0", " yes", "false", "0", "", "NA", "2")] == [
        1,
        1,
        1,
        0,
        0,
        -1,
        -1,
        -1,
    ]
    assert [Outcome("x", ["PD"]).class_of(one) for one in ("pd", "tremor", "")] == [1, 0, -1]
    answers = ["I don\u2019t take Parkinson medications", '["Just after Parkinson medication (at your best)"]', "[]"]
    answers += ["Immediately before Parkinson medication", "Another time"]
    assert list(map(medication_of, answers)) == ["none", "after", "", "before", "other"]


@pytest.mark.parametrize("name", ["walk_data", "balance_data"])
def test_real_gravity_lands_on_minus_z(name):
    raw = (real_data("mpower-samples") / "mhealthtools" / f"{name}.deviceMotion.json").read_bytes()
    gravity = np.array([[one["gravity"][axis] for axis in "xyz"] for one in json.loads(raw)])
    assert np.abs(rotate(as_written(read_device_motion(name, raw), "quat"), gravity) - [0, 0, -1]).max() < 1e-6


def test_a_real_flat_file_loses_its_gravity():
    raw = (real_data("mpower-samples") / "pdkit" / "mpower_gait.json").read_bytes()
    sensor, written_g = read_accelerometer("f", raw), pd.DataFrame(json.loads(raw))[["x", "y", "z"]].to_numpy()
    assert np.abs(as_written(sensor).mean(axis=0)).max() < 0.02
    assert rotate(as_written(sensor, "quat"), written_g).mean(axis=0) == pytest.approx([0, 0, -1], abs=0.02)
