import shutil

import numpy as np
import pytest

from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.sensors import _daphnet
from pdbio.formats.sensors._recording import ReadOptions
from support.data import as_written, real_data

ROWS = "15 1 2 3 4 5 6 7 8 9 0\n31 1 2 3 4 5 6 7 8 9 1\n46 10 20 30 40 50 60 70 80 90 2\n"


@pytest.mark.parametrize("zipped", [False, True])
def test_columns_units_and_annotations(tmp_path, zipped):
    (runs := tmp_path / "release" / "dataset").mkdir(parents=True)
    (runs / "S04R01.txt").write_text(ROWS)
    (runs / "._S04R01.txt").write_text("left by a Mac")
    shutil.make_archive(tmp_path / "all", "zip", tmp_path, "release")
    (entry,) = _daphnet.list_entries(DataRoot(tmp_path / ("all.zip" if zipped else "release")), ReadOptions())
    ankle, _, trunk = _daphnet.read(entry, ReadOptions()).sensors
    assert (entry.subject, entry.record, trunk.site) == ("S04", "S04R01", "trunk")
    assert (as_written(trunk)[2].tolist(), trunk.quantities["acc"].units[0].value) == ([70, 80, 90], "mg")
    assert (ankle.stamps.ticks.tolist(), ankle.stamps.units[0].value) == ([15, 31, 46], "ms")
    assert ([ankle.labels.names[at] for at in ankle.labels.codes], ankle.outside_protocol.tolist()) == (
        ["0", "0", "1"],
        [True, False, False],
    )


@pytest.mark.parametrize(("text", "cause"), [("1 2 3\n", "11 columns"), (ROWS[:-2] + "7\n", "0, 1 or 2, not 7")])
def test_wrong_columns(tmp_path, text, cause):
    (tmp_path / "S01R01.txt").write_text(text)
    with pytest.raises(InputError, match=rf"S01R01\.txt.*{cause}"):
        _daphnet.read(_daphnet.list_entries(DataRoot(tmp_path), ReadOptions())[0], ReadOptions())


def test_a_cut_off_zip(tmp_path):
    (tmp_path / "all.zip").write_bytes(b"PK\x03\x04 and no more")
    with pytest.raises(InputError, match=r"all\.zip.*cut off"):
        DataRoot(tmp_path / "all.zip")


def test_a_real_run_equals_numpys_reading():
    entry = _daphnet.list_entries(DataRoot(real_data("daphnet")), ReadOptions())[0]
    sensors = _daphnet.read(entry, ReadOptions()).sensors
    np.testing.assert_allclose(np.hstack(list(map(as_written, sensors))), np.loadtxt(entry.file.path)[:, 1:10])
