"""No result depends on the size of a chunk, and memory does not grow with a recording."""

import gzip
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from pdbio.detectors import _windows
from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile
from pdbio.formats.sensors import _delimited
from pdbio.freezing._window_features import describe_windows
from pdbio.learning import _items
from pdbio.recordings._stretch import save_stretches
from pdbio.storage import _long_arrays
from support.data import simulated_stretch
from support.planted import ACC, ANALYSES, UNIX_S, assert_refused, error_g, planted, read_files, write
from support.reading import read_study


def tiny_chunks(monkeypatch):
    monkeypatch.setattr(_long_arrays, "CHUNK_SAMPLES", 777)
    monkeypatch.setattr(_long_arrays, "_MOST_BYTES_IN_MEMORY", 5000)
    monkeypatch.setattr(_delimited, "BLOCK_BYTES", 30_011)
    monkeypatch.setattr(_windows, "PART_WINDOWS", 50)
    monkeypatch.setattr(_items, "_BATCH_ROWS", 70)


@pytest.mark.parametrize("analysis", ANALYSES)
def test_reading_does_not_depend_on_the_chunks(tmp_path, monkeypatch, analysis):
    table = planted(200, 128.3, gyroscope=True).assign(label=lambda one: (one["time"] % 20 > 15).astype(int))
    table.loc[[776, 777, 1553, 9000], ACC] = -999
    table.loc[3000:4700, ACC] = table.loc[3000, ACC].to_numpy()
    table["acc_z"] = table["acc_z"].clip(upper=1.2)
    table = table.drop([*range(7000, 7005), *range(12_000, 12_200)]).assign(
        time=lambda one: UNIX_S + one["time"].round(3)
    )
    files = table, {"content": planted(150, 50).assign(time=lambda one: one["time"] + UNIX_S + 9), "site": "trunk"}
    whole = read_files(tmp_path / "whole", analysis, *files)
    tiny_chunks(monkeypatch)
    chunked = read_files(tmp_path / "chunked", analysis, *files)
    pd.testing.assert_frame_equal(chunked.signals, whole.signals)
    assert chunked.losses == whole.losses
    assert all(word in whole.said for word in ("sentinel", "stuck", "clipped", "gap"))
    for one, other in zip(chunked.parts, whole.parts, strict=True):
        if analysis == "freezing":
            np.testing.assert_array_equal(one.label, other.label)
        for ours, theirs in zip(
            *(part.values.values() if analysis == "screening" else [part.acc_g[:]] for part in (one, other)),
            strict=True,
        ):
            np.testing.assert_allclose(ours, theirs, atol=1e-6)


@pytest.mark.parametrize("causal", [False, True])
def test_features_do_not_depend_on_the_chunks(tmp_path, monkeypatch, causal):
    stretch = simulated_stretch("p", 0, seconds=200, rate_hz=100, sites=("ankle", "trunk"))
    stretch.acc_g[3000:3500, 1] = np.nan
    save_stretches(tmp_path / "stretches", [stretch])
    describe_windows(tmp_path / "stretches", 2, causal, 2, 1, tmp_path / "whole")
    tiny_chunks(monkeypatch)
    describe_windows(tmp_path / "stretches", 2, causal, 2, 1, tmp_path / "chunked")
    whole, chunked = (_items.load_items(tmp_path / name) for name in ("whole", "chunked"))
    assert len(list(_items.load_batches(tmp_path / "chunked"))) > 10
    pd.testing.assert_frame_equal(chunked.table, whole.table)
    np.testing.assert_allclose(chunked.arrays["x"], whole.arrays["x"], atol=1e-5)


@pytest.mark.parametrize("clock", ["wanders", "packets", "whole seconds", "counter"])
def test_a_clock_holds_over_many_of_its_spans(tmp_path, clock):
    """Forty minutes, with a sensor whose rate wanders by a thousandth and with a pause of a minute."""
    index = np.r_[0:100_000, 106_000:240_000]
    time_s = index / 100 + (clock != "counter") * 0.2 * np.sin(index / 20_000)
    stamps = {
        "wanders": (UNIX_S + time_s).round(3),
        "packets": UNIX_S
        + time_s[np.arange(len(index)) // 10 * 10 + 9]
        + np.random.default_rng(0).uniform(0, 0.002, 24_000)[index // 10],
        "whole seconds": (UNIX_S + time_s).astype(int),
        "counter": index % 2**16,
    }[clock]
    read = read_files(tmp_path, "freezing", planted(time_s=time_s).assign(time=stamps), rate_hz=100)
    assert (len(read.parts), read.sensor.gaps) == (2, 1)
    for at, part in enumerate(read.parts):
        start_s = part.start_s - UNIX_S * (clock != "counter")
        errors_g = error_g(*read.acc_g(at), start_s, np.linspace(-0.01, 0.01, 21))
        assert np.quantile(errors_g, 0.99) < (0.04 if clock == "whole seconds" else 0.012)


def test_memory_does_not_follow_the_length(tmp_path):
    def megabytes(hours):
        hour = planted(3600, 100)[ACC].round(3).to_csv(index=False, header=False)
        data = write(tmp_path / str(hours), "acc_x,acc_y,acc_z\n" + hour * hours)
        code = (
            f"import re, sys; sys.path = {sys.path}; from support.reading import *\n"
            f"assert read_study({str(data)!r}, 'freezing', rate_hz=100).sensor.usable_s == {3600 * hours}\n"
            "print(re.search(r'VmHWM:\\s*(\\d+)', open('/proc/self/status').read())[1])"
        )
        return int(subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout) / 1000

    if sys.platform != "linux":
        pytest.skip("reads /proc")
    # The samples alone would take 100 MB more.
    assert megabytes(36) - megabytes(13) < 40


def test_a_recording_past_the_limit_is_refused_unread(tmp_path):
    data = write(tmp_path / "data", planted())
    with (data / "0.csv").open("r+b") as file:
        file.truncate(MAX_RECORDING_BYTES + 1)
    assert_refused(read_study(data, "freezing"), "0.csv: larger than the limit of 32 GiB")


def test_gzip_that_unpacks_without_end_is_refused(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(b"0,0,1\n" * 2**20) * 30)
    with pytest.raises(InputError, match=r"a\.gz: would unpack to more than"):
        sum(map(len, DataFile("a.gz", tmp_path / "a.gz").blocks(2**22)))
