import h5py
import numpy as np
import pytest

from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.sensors import _apdm
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.simulate._freezing_files import write_freezing_cohort
from support.data import as_written, real_data
from support.reading import read_study

ACC_M_S2 = np.random.default_rng(0).normal(size=(2, 640, 3))
TIME_US = (1.5e15 + np.arange(640) * 1e6 / 128).astype(np.uint64)
LABELS = ["Left Foot", "Lumbar"]


def write_hdf5(path, version):
    with h5py.File(path, "w") as file:
        file.attrs["FileFormatVersion"] = version
        if version < 5:
            file.attrs["CaseIdList"], file.attrs["MonitorLabelList"] = np.bytes_(["SI-0", "SI-1"]), np.bytes_(LABELS)
        for at, label in enumerate(LABELS):
            group = file.create_group(f"SI-{at}" if version < 5 else f"Sensors/{at}")
            group["Time"] = TIME_US
            group["Calibrated/Accelerometers" if version < 5 else "Accelerometer"] = ACC_M_S2[at]
            group.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)


def read_all(folder):
    return [_apdm.read(entry, ReadOptions()).sensors for entry in _apdm.list_entries(DataRoot(folder), ReadOptions())]


@pytest.mark.parametrize("version", [3, 4, 5])
def test_hdf5_versions(tmp_path, version):
    write_hdf5(tmp_path / "a.h5", version)
    ((foot, lumbar),) = read_all(tmp_path)
    assert (foot.site, lumbar.site) == ("Left Foot", "Lumbar")
    np.testing.assert_allclose(as_written(lumbar), ACC_M_S2[1], rtol=1e-6)
    np.testing.assert_allclose(foot.stamps.ticks / 1e6, np.arange(640) / 128, atol=1e-6)


def test_an_unknown_version_and_a_cut_off_file(tmp_path):
    write_hdf5(path := tmp_path / "a.h5", 6)
    with pytest.raises(InputError, match=r"a\.h5: is APDM file version 6"):
        read_all(tmp_path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(InputError, match=r"a\.h5: .*cut off"):
        read_all(tmp_path)


def test_the_simulated_files_read(tmp_path):
    write_freezing_cohort("apdm", 2, 30, [1], tmp_path / "data")
    signals = read_study(tmp_path / "data", "freezing", format="apdm").signals
    assert (
        signals[["site", "samples", "usable_s"]].to_numpy().tolist()
        == [["lumbar", 3840, 30], ["right_foot", 3840, 30]] * 2
    )


def test_both_real_exports_feel_gravity_at_128_hz(tmp_path):
    recordings = read_all(real_data("apdm"))
    assert len(recordings) == 2
    for sensor in (sensor for sensors in recordings for sensor in sensors):
        assert np.median(np.linalg.norm(as_written(sensor), axis=1)) == pytest.approx(9.81, abs=1)
    signals = read_study(real_data("apdm"), "freezing", tmp_path, format="apdm").signals
    assert list(signals["rate_hz"]) == pytest.approx([128] * 10, rel=0.01)
