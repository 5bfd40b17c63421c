"""Devices' own files, and public data sets as they were published."""

import re
import shutil
import subprocess
import sys

import actfast
import numpy as np
import pandas as pd
import pytest

from pdbio.cohort._settings import class_of_person
from pdbio.formats._files import DataFile
from pdbio.formats.sensors import _actigraph_log, _axivity, _geneactiv, _table
from pdbio.formats.sensors._recording import Entry, ReadOptions
from pdbio.workflow.configuration._config import resolve
from pdbio.workflow.plans._studies import plan_studies
from support.data import as_written, real_data
from support.pads import write_pads
from support.planted import ACC, ANALYSES, GYR, assert_refused, read_files
from support.reading import read_study
from support.workflow import ROOT

DEVICES = {
    "ax3_testfile.cwa": (17_400, 176.0, 98.9),
    "ax6_testfile.cwa": (11_320, 114.3, 99.0),
    "GENEActiv_testfile.bin": (5031, 58.7, 85.7),
    "actigraph_testfile.gt3x": (53_040, 1768.0, 30.0),
}


def decoded(path):
    (sensor,) = _table.read(Entry("p", "1", "", "wrist", DataFile(path.name, path)), ReadOptions()).sensors
    return sensor


def read_real(tmp_path, path, analysis="screening", site="ankle", record="1", rate_hz="", **settings):
    row = {"content": path.read_bytes(), "path": path.name, "site": site, "record": record, "rate_hz": rate_hz}
    return read_files(tmp_path, analysis, row, **settings)


@pytest.mark.parametrize("analysis", ANALYSES)
@pytest.mark.parametrize("name", DEVICES)
def test_a_devices_file_has_its_samples_and_duration(tmp_path, name, analysis):
    read = read_real(tmp_path, real_data("wearables") / name, analysis)
    assert (read.sensor.samples, round(read.sensor.duration_s, 1), round(read.sensor.rate_hz, 1)) == DEVICES[name]
    assert (read.sensor.gaps, read.sensor.gravity) == (0, True)
    assert ("cut off" in read.said) == name.startswith("GENE")
    assert ("gyr" in read.sensor.sensors) == name.startswith("ax6")


@pytest.mark.parametrize("name", DEVICES)
def test_reading_in_parts_equals_actfasts_reading_of_the_whole(tmp_path, monkeypatch, name):
    path = real_data("wearables") / name
    whole = decoded(path)
    for module in (_axivity, _geneactiv, _actigraph_log):
        monkeypatch.setattr(module, "PART_BYTES", 8192)
    in_parts = decoded(path)
    np.testing.assert_allclose(in_parts.stamps.ticks - whole.stamps.ticks, 0, atol=2e-3)
    tables = actfast.read(path)["timeseries"]
    theirs = tables.get("high_frequency", tables.get("acceleration"))
    # actfast leaves out the time in which an ActiGraph slept, and runs an Axivity at its nominal rate.
    rows = np.searchsorted(whole.stamps.ticks, theirs["datetime"] / 1e9 - 1e-3) if "gt3x" in name else slice(None)
    np.testing.assert_allclose(whole.stamps.ticks[rows] - theirs["datetime"] / 1e9, 0, atol=0.02)
    for kind in whole.quantities:
        their_values = theirs[{"acc": "acceleration", "gyr": "gyroscope"}[kind]]
        np.testing.assert_array_equal(as_written(in_parts, kind)[rows], their_values)


@pytest.mark.parametrize(("device", "export"), [("ax3", "unix"), ("ax6", "formatted")])
def test_axivitys_own_export_agrees_with_its_binary_file(tmp_path, device, export):
    path = real_data("wearables") / f"{device}_testfile_{export}_timestamps.csv"
    exported, sensor = pd.read_csv(path, header=None), decoded(path.with_name(f"{device}_testfile.cwa"))
    values = np.hstack([as_written(sensor, kind) for kind in sensor.quantities])
    np.testing.assert_allclose(values[:20], exported.iloc[:20, 1:], atol=1e-5)
    assert_refused(read_real(tmp_path, path), "no header", "columns")
    read = read_real(tmp_path, path, columns={"time": 0, "acc": [1, 2, 3]})
    assert_refused(read, "too short")
    assert (read.sensor.samples, read.sensor.rate_hz) == (210, pytest.approx(99.5, abs=1))


@pytest.mark.parametrize("name", ["ActiGraph13.csv", "ActiGraph13_timestamps_headers.csv"])
def test_real_counts_are_refused(tmp_path, name):
    assert_refused(read_real(tmp_path, real_data("wearables") / name), "activity counts")


@pytest.mark.parametrize("name", DEVICES)
def test_a_damaged_file_is_read_as_far_as_it_goes_or_named(tmp_path, name):
    whole, random = (real_data("wearables") / name).read_bytes(), np.random.default_rng(0)
    for cut in [20, 600, 1024, 1500, *random.integers(2000, len(whole), 6)]:
        for content in (whole[:cut], whole[:cut] + random.bytes(700) + whole[cut + 700 :]):
            read = read_files(tmp_path, "freezing", {"content": content, "path": name})
            assert read.parts or read.losses[0].startswith(name)


def geneactiv_variants(whole):
    return {
        "decimal commas": re.sub(rb"(Frequency:\d+)\.", rb"\1,", whole),
        "notes of two lines": whole.replace(b"Config Notes:Notes", b"Config Notes:Recorded Data\r\nand more"),
        "no header line for notes": re.sub(rb"Extract Notes:[^\n]*\n", b"", whole),
        "other line ends": whole.replace(b"\r\n", b"\n"),
    }


def test_geneactivs_header_may_differ(tmp_path):
    path = real_data("wearables") / "GENEActiv_testfile.bin"
    true = decoded(path)
    assert true.zone.offsets_s == [[true.stamps.ticks[0], 3600]]
    for name, content in geneactiv_variants(path.read_bytes()).items():
        assert content != path.read_bytes(), name
        (tmp_path / "a.bin").write_bytes(content)
        np.testing.assert_array_equal(decoded(tmp_path / "a.bin").stamps.ticks, true.stamps.ticks)
        np.testing.assert_array_equal(as_written(decoded(tmp_path / "a.bin")), as_written(true))


def test_an_axivity_block_with_a_false_checksum_is_left_out(tmp_path):
    content = bytearray((real_data("wearables") / "ax3_testfile.cwa").read_bytes())
    content[1024 + 512 * 50 + 100] ^= 4
    read = read_files(tmp_path, "freezing", {"content": bytes(content), "path": "a.cwa"})
    assert (read.sensor.samples, read.sensor.gaps, "damaged blocks" in read.said) == (17_280, 1, True)


def test_no_file_aborts_python_under_a_limit_on_memory(tmp_path):
    if sys.platform != "linux":
        pytest.skip("other systems do not enforce the limit")
    random, paths = np.random.default_rng(0), []
    for name in DEVICES:
        whole = np.fromfile(real_data("wearables") / name, np.uint8)
        for number in range(12):
            places = random.integers(4, 2000 if number % 2 else len(whole), 5 * number)
            paths.append(tmp_path / f"{number}{name}")
            (changed := whole.copy())[places] = random.integers(0, 256, len(places))
            changed.tofile(paths[-1])
    code = (
        "import resource, sys; resource.setrlimit(resource.RLIMIT_DATA, (2**31, 2**31))\n"
        "import pdbio, pdbio.errors\n"
        "for path in sys.argv[1:]:\n"
        "    try: print(len(pdbio.read(path)))\n"
        "    except pdbio.errors.InputError: print(0)\n"
    )
    done = subprocess.run([sys.executable, "-c", code, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    assert list(map(int, done.stdout.split()))[::12] == [samples for samples, *_ in DEVICES.values()]


FEET = {
    f"{side}_foot": {
        kind: [f"{side[0].upper()}{letter}{axis}" for axis in "XYZ"] for kind, letter in (("acc", "A"), ("gyr", "R"))
    }
    for side in ("left", "right")
}
IN_DEGREES = {"acc": "g", "gyr": "deg/s"}
# The published file; its tidy copy; and what is declared. A file that has no clock and no title needs its rate.
PUBLISHED = {
    "turning-fog/SUB04_1.txt": ("SUB04/SUB04_1_turning_shank.csv", 128, {}),
    "voisard-gait/1-1_lb.txt": ("01/1-1_walk_lower_back.csv", 100, {}),
    "truong-gait/1-1.csv": (
        "001/1-1_walk_right_foot.csv",
        100,
        {"site": "right_foot", "columns": {"sites": FEET}, "units": IN_DEGREES, "rate_hz": 100},
    ),
    "mobilised-gait/data.mat": (
        "HA001/Test11_Trial1_daily_lower_back.csv",
        100,
        {"site": "lower_back", "record": "Test11_Trial1", "units": IN_DEGREES},
    ),
    "rated-tremor/50-X.npy": (
        "tim-tremor/0050.csv",
        50,
        {"columns": {"acc": [0, 1, 2]}, "units": {"acc": "m/s2"}, "rate_hz": 50},
    ),
}


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_published_file_gives_the_signal_of_its_tidy_copy(tmp_path, name):
    (copy, rate_hz, declared), folder = PUBLISHED[name], real_data(name.partition("/")[0])
    ours = read_real(tmp_path / "a", folder / "as-published" / name.partition("/")[2], **declared)
    units = declared.get("units", IN_DEGREES)
    tidy = read_real(tmp_path / "b", folder / "signals" / copy, rate_hz=rate_hz, units=units)
    assert (ours.sensor.gaps, ours.sensor.duration_s) == (tidy.sensor.gaps, tidy.sensor.duration_s)
    assert ours.parts[0].values.keys() == tidy.parts[0].values.keys()
    for kind, values in tidy.parts[0].values.items():
        np.testing.assert_allclose(ours.parts[0].values[kind], values, atol=0.002)  # the copies are rounded


def test_published_freezes_are_those_of_the_tidy_copy(tmp_path):
    folder = real_data("turning-fog")
    (stretch,) = read_real(tmp_path, folder / "as-published/SUB04_1.txt", "freezing").parts
    flags = pd.read_csv(folder / "signals/SUB04/SUB04_1_turning_shank.csv")["label"]
    assert flags.any()
    np.testing.assert_array_equal(stretch.label > 0, flags)
    assert read_real(tmp_path, folder / "as-published/SUB04_standing.txt").sensor.samples == 3398


def test_pads_as_published_in_a_folder_or_its_zip(tmp_path):
    table = write_pads(tmp_path / "pads-1.0.0", ["Parkinson's", "Healthy"] * 2 + ["Essential Tremor", "Healthy"])
    (tmp_path / "pads-1.0.0/movement/observation_006.json").write_text("{")
    archive = shutil.make_archive(tmp_path / "pads", "zip", tmp_path, "pads-1.0.0")
    for path in (tmp_path / "pads-1.0.0", archive):
        read = read_study(path, "screening", format="pads")
        assert [(one.subject, one.segment, one.site) for one in read.parts[:2]] == [
            ("001", "relaxed", "left_wrist"),
            ("001", "relaxed", "right_wrist"),
        ]
        np.testing.assert_allclose(np.hstack(list(read.parts[0].values.values())), table[ACC + GYR], atol=1e-6)
        assert (len(read.parts), [loss.partition(":")[0] for loss in read.losses]) == (
            10,
            ["movement/observation_006.json"],
        )
    study = {"analysis": "screening", "format": "pads", "path": archive}
    plan = plan_studies(resolve({"studies": {"s": study}}, ROOT / "config").studies, [])[0]["s"]
    assert [class_of_person(plan.register, plan.label, one)[0] for one in ("001", "002", "005")] == [1, 0, -1]
    assert plan.register.row("001")["height_m"] == "1.81"
