"""ActiGraph's log in all its forms, written around a simulated signal."""

import json
import struct

import numpy as np
import pandas as pd
import pytest

from pdbio.formats.text._notation import UNSTATED
from pdbio.measures._one_recording import opened
from pdbio.recordings._given import GivenRecording
from support.devices import actigraph_record, actigraph_samples, zipped
from support.planted import ACC, UNIX_S, assert_refused, assert_whole, planted, read_files

ACC_G = planted()[ACC].to_numpy()
INFO = "Sample Rate: 100\r\nAcceleration Scale: 256,0\r\n"
RECORDS = actigraph_samples(0, ACC_G * 256, 100)


def read(tmp_path, records, info=INFO, **members):
    content = zipped({"log.bin": b"".join(records), "info.txt": info, **members})
    return read_files(tmp_path, "freezing", {"content": content, "path": "a.gt3x"})


@pytest.mark.parametrize("kind", [0, 26, 27])
@pytest.mark.parametrize("rate_hz", [100, 75])
def test_each_kind_of_record(tmp_path, kind, rate_hz):
    records = actigraph_samples(kind, planted(rate_hz=rate_hz)[ACC].to_numpy() * 256, rate_hz)
    docked = actigraph_record(kind, UNIX_S + 30, b"\x5a")
    found = read(tmp_path, [*records, docked], INFO.replace("100", str(rate_hz)))
    assert_whole(found)
    assert (found.sensor.start_s, found.losses) == (UNIX_S, [])


@pytest.mark.parametrize(("serial", "counts_per_g"), [("NEO1", 341), ("CLE2", 341), ("MOS2", 256)])
def test_the_serial_number_gives_a_scale_that_nothing_else_does(tmp_path, serial, counts_per_g):
    records = actigraph_samples(0, ACC_G * counts_per_g, 100)
    assert_whole(read(tmp_path, records, f"Serial Number: {serial}\nSample Rate: 100\n"))


def test_the_logs_parameters_give_the_scale(tmp_path):
    assert_refused(read(tmp_path, RECORDS, "Sample Rate: 100\n"), "Acceleration Scale")
    parameters = actigraph_record(21, UNIX_S, struct.pack("<HHIHHI", 0, 6, 2, 0, 55, 0x09400000))
    assert_whole(read(tmp_path, [parameters, *RECORDS], "Serial Number: NEO1\nSample Rate: 100\n"))


@pytest.mark.parametrize("padding", [b"\0", b"\0" * 16, b"\0" * 100_000])
def test_zeros_between_records_are_no_damage(tmp_path, padding):
    found = read(tmp_path, [padding, *RECORDS[:9], padding, *RECORDS[9:], padding])
    assert_whole(found)
    assert found.losses == []


@pytest.mark.parametrize("place", [0, 3, 6, 7, 200, -1])
def test_a_damaged_record_costs_only_its_second(tmp_path, place):
    (damaged := bytearray(RECORDS[9]))[place] ^= 0x40
    found = read(tmp_path, [*RECORDS[:9], damaged, *RECORDS[10:]])
    assert (found.sensor.samples, found.sensor.gaps, "damaged" in found.said) == (2900, 1, True)


def test_uncalibrated_counts_get_the_devices_calibration(tmp_path):
    offsets, gains = np.array([12, -20, 31]), np.array([250, 262, 244])
    numbers = {f"offset{axis}": int(one) for axis, one in zip("XYZ", offsets, strict=True)}
    numbers |= {f"sensitivity{axis}{axis}": 100 * int(one) for axis, one in zip("XYZ", gains, strict=True)}
    numbers |= {"sensitivityXY": 0, "sensitivityXZ": -1000, "sensitivityYZ": 0}
    calibration = {f"{key}_100": one for key, one in numbers.items()} | {"isCalibrated": False, "calibrationMethod": 2}
    matrix = np.diag(1 / gains) + (1 / 240 - 1 / 250) * np.array([[0, 0, 1], [0, 0, 0], [1, 0, 0]])
    records = actigraph_samples(27, ACC_G @ np.linalg.inv(matrix) + offsets, 100)
    assert_whole(read(tmp_path, records, **{"calibration.json": json.dumps(calibration)}))
    assert_whole(read(tmp_path, RECORDS, **{"calibration.json": json.dumps(calibration | {"isCalibrated": True})}))
    unknown = json.dumps(calibration | {"calibrationMethod": 3})
    assert_refused(read(tmp_path, records, **{"calibration.json": unknown}), "calibration.json", "method 3")


def event(time_s, payload):
    return actigraph_record(3, UNIX_S + time_s, payload)


QUIET = actigraph_samples(0, np.random.default_rng(0).normal([90, 0, 240], 1, (1000, 3)), 100, UNIX_S + 30)
LATER = actigraph_samples(0, ACC_G * 256, 100, UNIX_S + 640)
LOGS = {
    "it sleeps and wakes": ([event(40, b"\x08"), event(640, b"\x09"), *LATER], 670),
    "its waking is not logged": ([event(41, b"\x08"), *LATER], 670),
    "it sleeps to the end": ([event(40, b"\x08"), actigraph_record(2, UNIX_S + 400, b"\0\x10")], 400),
    "it wakes and records nothing": ([event(40, b"\x08"), event(300, b"\x09"), *LATER], 330),
    "it only stops": (LATER, 70),
}


@pytest.mark.parametrize("log", LOGS)
def test_idle_sleep_is_rest_and_any_other_pause_is_a_gap(tmp_path, log):
    records, usable_s = LOGS[log]
    found = read(tmp_path, [*RECORDS, *QUIET, *records])
    assert found.sensor.usable_s == pytest.approx(usable_s)
    assert np.ptp(found.acc_g()[0][3999:][:20_000], axis=0).max() == 0


def test_the_clock_stays_as_it_was_set_while_the_wearers_changes(tmp_path):
    """It was set in winter, and starts in summer."""
    start_s = int(pd.Timestamp("2024-04-02 09:00").timestamp())
    log = b"".join(actigraph_samples(0, ACC_G * 256, 100, start_s))
    (tmp_path / "a.gt3x").write_bytes(zipped({"log.bin": log, "info.txt": INFO + "TimeZone: -05:00:00\r\n"}))
    for timezone, offsets_s in ((None, []), ("America/New_York", [[start_s, 3600]])):
        with opened(GivenRecording(tmp_path / "a.gt3x", "hip", None, {}, {}, UNSTATED, timezone=timezone)) as recording:
            assert (recording.stretches[0].zone_offsets_s, recording.notes) == (offsets_s, [])


def test_actilifes_export_keeps_its_date(tmp_path):
    title = "--- ActiLife date format M/d/yyyy at 100 Hz ---\nStart Time 22:30:00\nStart Date 3/4/2024\n-----\n"
    table = pd.DataFrame(ACC_G, columns=[f"Accelerometer {axis}" for axis in "XYZ"])
    found = read_files(tmp_path, "measures", title + table.to_csv(index=False))
    assert found.parts[0].start_s == found.sensor.start_s == pd.Timestamp("2024-03-04 22:30").timestamp()
