"""Empatica, EDF, Delsys and x-IMU, written around a simulated signal; and files that are none of pdbio's kinds."""

import datetime
import io
import pickle

import edfio
import fastavro
import numpy as np
import pandas as pd
import pytest

from pdbio.formats.sensors import _edf
from support.devices import embrace_plus, zipped
from support.planted import (
    ACC,
    ANALYSES,
    GYR,
    UNIX_S,
    assert_gyroscope,
    assert_refused,
    assert_whole,
    error_g,
    planted,
    read_files,
)


def in_degrees(rate_hz, seconds=30):
    table = planted(seconds, rate_hz, gyroscope=True)
    return table.assign(**np.degrees(table[GYR]))


def e4(start=f"{UNIX_S}.000000", delimiter=", "):
    above = "".join(delimiter.join([cell] * 3) + "\n" for cell in (start, "32.000000"))
    counts = (planted(rate_hz=32)[ACC] * 64).round().astype(int)
    return above + counts.to_csv(index=False, header=False, sep=delimiter[0])


E4_FILES = {
    "ACC.csv": e4(),
    "semicolons.csv": e4(delimiter=";").replace(".", ",").replace("\n", "\r\n"),
    "dated.csv": e4(str(pd.Timestamp(UNIX_S, unit="s")), ","),
    "session.zip": zipped({"ACC.csv": e4(), "EDA.csv": f"{UNIX_S}\n4\n0.1\n"}),
}


@pytest.mark.parametrize("name", E4_FILES)
def test_empaticas_e4(tmp_path, name):
    read = read_files(tmp_path, "freezing", {"content": E4_FILES[name], "path": name})
    assert_whole(read)
    assert (read.sensor.start_s, read.sensor.rate_hz, read.losses) == (UNIX_S, 32, [])


@pytest.mark.parametrize("has_factor", [False, True])
@pytest.mark.parametrize("analysis", ANALYSES)
def test_embrace_plus(tmp_path, analysis, has_factor):
    table = in_degrees(64)
    read = read_files(tmp_path, analysis, embrace_plus(table[ACC], table[GYR], UNIX_S, has_factor=has_factor))
    assert_whole(read)
    assert_gyroscope(read)
    assert (read.sensor.start_s, read.losses) == (UNIX_S, [])


def test_the_files_of_an_embrace_plus_make_one_recording(tmp_path):
    acc_g = planted(rate_hz=64)[ACC].to_numpy().reshape(3, -1, 3)
    files = [
        embrace_plus(acc_g[at], np.empty((0, 3)), UNIX_S + 10 * at, ahead_s=7200 if at == 2 else 3600)
        for at in (2, 0, 1, 1)
    ]
    read = read_files(tmp_path, "measures", *files)
    assert_whole(read)
    assert read.parts[0].zone_offsets_s == [[UNIX_S, 3600], [UNIX_S + 20, 7200]]
    assert (read.sensor.file, read.losses) == (
        "1.csv and 2 more",
        ["3.csv: covers the same time and site as 2.csv, and is left out"],
    )


def edf(bits=16, acc_unit="mg", labels=("Accelerometer X", "Accelerometer Y", "Accelerometer Z"), **header):
    signal, file = (edfio.EdfSignal, edfio.Edf) if bits == 16 else (edfio.BdfSignal, edfio.Bdf)
    acc_mg, gyr_deg_s = 1000 * in_degrees(100)[ACC].to_numpy(), in_degrees(50)[GYR].to_numpy()
    signals = [signal(np.sin(np.arange(30 * 256)), 256, label="EEG Fz", physical_dimension="uV")]
    signals += [signal(acc_mg[:, at], 100, label=labels[at], physical_dimension=acc_unit) for at in range(3)]
    signals += [signal(gyr_deg_s[:, at], 50, label=f"Gyro_{'xyz'[at]}", physical_dimension="dps") for at in range(3)]
    dated = {"recording": edfio.Recording(startdate=datetime.date(2024, 3, 4)), "starttime": datetime.time(22, 30)}
    file(signals, **dated | header).write(written := io.BytesIO())
    return written.getvalue()


@pytest.mark.parametrize("header", [{}, {"bits": 24}, {"annotations": [edfio.EdfAnnotation(3, 1, "lights off")]}])
def test_edf_with_channels_of_several_rates(tmp_path, monkeypatch, header):
    monkeypatch.setattr(_edf, "PART_BYTES", 5000)
    read = read_files(tmp_path, "freezing", edf(**header))
    assert_whole(read)
    assert_gyroscope(read)
    assert (read.sensor.start_s, read.losses) == (pd.Timestamp("2024-03-04 22:30").timestamp(), [])


def test_edf_with_other_labels_and_no_unit_or_date(tmp_path):
    content = edf(acc_unit="", labels=("ch1", "ch2", "ch3"), recording=edfio.Recording())
    read = read_files(tmp_path, "freezing", content, columns={"acc": ["ch1", "ch2", "ch3"]}, units={"acc": "mg"})
    assert_whole(read)
    assert read.sensor.start_s == 22.5 * 3600


def test_edf_with_a_pause_between_its_records(tmp_path):
    content = edf(annotations=[]).replace(b"EDF+C", b"EDF+D")
    for second in range(20, 30):
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 60))
    read = read_files(tmp_path, "freezing", content)
    assert [(one.start_s - read.sensor.start_s, len(one.label)) for one in read.parts] == [(0, 2000), (80, 1000)]


@pytest.mark.parametrize("name", ["edf", "avro"])
def test_a_damaged_file_is_read_as_far_as_it_goes_or_named(tmp_path, name):
    table, random = in_degrees(64), np.random.default_rng(0)
    whole = edf(annotations=[]) if name == "edf" else embrace_plus(table[ACC], table[GYR], UNIX_S)
    for cut in [*range(5, 2400, 83), *random.integers(2400, len(whole), 5)]:
        for content in (whole[:cut], whole[:cut] + random.bytes(9) + whole[cut + 9 :]):
            read = read_files(tmp_path, "freezing", {"content": content, "path": name})
            assert read.parts or read.losses[0].startswith(name)


def delsys_channels(shift_g=0.0):
    """Quantity, axis, unit, rate and samples."""
    acc, gyr = in_degrees(148.1481), in_degrees(74.074)
    channels = [("EMG", "1", "mV", 1259.259, np.random.default_rng(0).normal(0, 0.01, 37_778))]
    channels += [("ACC", axis, "G", 148.1481, acc[f"acc_{axis.lower()}"] + shift_g) for axis in "XYZ"]
    return channels + [("GYRO", axis, "deg/s", 74.074, gyr[f"gyr_{axis.lower()}"]) for axis in "XYZ"]


def body(channels, has_clocks=True, padding=""):
    columns = []
    for *_, rate_hz, samples in channels:
        columns += [pd.Series(np.arange(len(samples)) / rate_hz)] * has_clocks + [pd.Series(samples)]
    return pd.concat(columns, axis=1).to_csv(index=False, header=False, float_format="%.6f", na_rep=padding)


@pytest.mark.parametrize("padding", ["", "0"])
@pytest.mark.parametrize("has_title", [False, True])
def test_delsys_emgworks(tmp_path, has_title, padding):
    channels = delsys_channels()
    names = [f"Avanti sensor 1: {quantity}.{axis} 1" for quantity, axis, *_ in channels]
    title = "".join(
        f"Label: {name} Sampling frequency: {rate_hz:e} Number of points: 9 start: 0 Unit: {unit} Domain Unit: s\n"
        for name, (_, _, unit, rate_hz, _) in zip(names, channels, strict=True)
    )
    text = title * has_title + ",".join(f"X[s],{name}" for name in names) + "\n" + body(channels, padding=padding)
    read = read_files(tmp_path, "freezing", text, units={} if has_title else {"gyr": "deg/s"})
    assert_whole(read)
    assert_gyroscope(read)
    assert (round(read.sensor.rate_hz), round(read.sensor.gyr_rate_hz), read.losses) == (148, 74, [])


@pytest.mark.parametrize("has_clocks", [False, True])
def test_delsys_trigno_discover_with_two_sensors(tmp_path, has_clocks):
    channels = delsys_channels(0.2) + delsys_channels()
    rest = ", " * (7 * (1 + has_clocks) - 1)
    rows = [
        "Application:, Trigno Discover (2.0)",
        "Date/Time:, 3/4/2024 10:00:00 AM",
        "Collection Length (seconds):, 30",
    ]
    rows += [f"Left Shank (75657){rest}, Right Shank (75758)", f"sensor mode: 65{rest}, sensor mode: 65"]
    rows += [", ".join(f"{a} {b} Time Series (s), " * has_clocks + f"{a} {b} ({unit})" for a, b, unit, *_ in channels)]
    rows += [", ".join(", " * has_clocks + f"{rate_hz} Hz" for *_, rate_hz, _ in channels)]
    rows += [", ".join(", " * has_clocks + f"{1 / rate_hz:.6f} s" for *_, rate_hz, _ in channels)]
    text = "\n".join(rows) + "\n" + body(channels, has_clocks).replace(",", ", ")
    read = read_files(tmp_path, "freezing", {"content": text, "site": "right_shank"})
    assert_whole(read)
    assert_gyroscope(read)
    assert read.losses == []


def test_the_x_imu_counts_other_packets_too_and_has_a_magnetometer_in_gauss(tmp_path):
    table = in_degrees(256)
    columns = {"Packet number": table.index * 3 // 2 + table.index // 256}
    columns |= {f"Gyroscope {axis} (deg/s)": table[f"gyr_{axis.lower()}"] for axis in "XYZ"}
    columns |= {f"Accelerometer {axis} (g)": table[f"acc_{axis.lower()}"] for axis in "XYZ"}
    columns |= {f"Magnetometer {axis} (G)": table["acc_z"] / 2 for axis in "XYZ"}
    assert_refused(read_files(tmp_path, "freezing", pd.DataFrame(columns)), "give rate_hz")
    read = read_files(tmp_path, "freezing", pd.DataFrame(columns), rate_hz=256)
    assert error_g(*read.acc_g()).max() < 0.006
    assert_gyroscope(read)


@pytest.mark.parametrize("count", [2, 3])
def test_sensors_under_the_same_names_are_counted_and_can_be_chosen(tmp_path, count):
    one = planted()[ACC].set_axis(["AccX", "AccY", "AccZ"], axis=1)
    text = "#;Sample rate;100;\n#;Tool type;0;None;\n" + pd.concat([one] * count, axis=1).to_csv(sep=";")
    assert_refused(read_files(tmp_path, "freezing", text), f"{count} sensors", "columns: {acc: [1, 2, 3]}")
    assert_whole(read_files(tmp_path, "freezing", text, columns={"acc": [1, 2, 3]}))


def other_avro():
    fastavro.writer(written := io.BytesIO(), {"type": "array", "items": "int"}, [[1, 2, 3]])
    return written.getvalue()


NOISE = np.random.default_rng(0).bytes(20_000)
BINARIES = {
    "noise": (NOISE, "no table of text"),
    "noise below a header of text": (b"acc_x,acc_y,acc_z\n" + b"1,2,3\n" * 500 + NOISE, "no table of text"),
    "counts of 16 bits": (
        (planted()[ACC].to_numpy() * 50 + 60).astype("<i2").tobytes()[1:] + NOISE,
        "no table of text",
    ),
    "a pickle": (pickle.dumps(planted()), "no table of text"),
    "HDF5": (b"\x89HDF\r\n\x1a\n" + NOISE, "HDF5"),
    "Avro": (other_avro(), "Avro"),
    "a zip": (zipped({"a.txt": "1,2,3"}), "zip"),
}


@pytest.mark.parametrize("kind", BINARIES)
def test_any_other_binary_file_is_refused_as_such(tmp_path, kind):
    content, words = BINARIES[kind]
    assert_refused(read_files(tmp_path, "freezing", content, rate_hz=100), words)
