import shutil

import numpy as np
import pandas as pd
import pytest

from pdbio.errors import InputError
from pdbio.formats import _table
from pdbio.formats._files import DataRoot
from pdbio.formats._recording import ReadOptions
from support.data import sensor_table, write_table_study

TABLE = sensor_table()
CLEAN = TABLE.to_csv(sep="\t", index=False)
SAVED_AS = {
    "csv": TABLE.to_csv(index=False).encode(),
    "byte order mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "decimal commas": TABLE.to_csv(sep=";", decimal=",", index=False).encode(),
    "title in cp1252": ("Gehtest München\n\n" + CLEAN).encode("cp1252"),
    "capitals and spaces": TABLE.rename(columns=lambda name: f" {name.upper()} ").to_csv(index=False).encode(),
    "other order and an index": TABLE[TABLE.columns[::-1]].to_csv().encode(),
    "empty rows": CLEAN.replace("\n", "\n\t\t\t\t\n", 5).encode(),
    "quoted": TABLE.to_csv(index=False, quoting=1).encode(),
    "no last newline": CLEAN.rstrip().encode(),
}


def read(folder, content=None, **options):
    write_table_study(folder, {"007": TABLE})
    if content is not None:
        (folder / "0.tsv").write_bytes(content)
    return _table.read(_table.list_entries(DataRoot(folder))[0], ReadOptions(**options))


def assert_is_the_table(recording):
    (sensor,) = recording.sensors
    np.testing.assert_allclose(np.column_stack([sensor.time_s, sensor.acc_g, sensor.label.astype(float)]), TABLE)
    assert recording.defects == []


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, form):
    assert_is_the_table(read(tmp_path, SAVED_AS[form]))


def test_workbooks_in_a_zip(tmp_path):
    (folder := tmp_path / "study").mkdir()
    TABLE.to_excel(folder / "a.xlsx", index=False)
    listed = pd.DataFrame([{"Subject": "007", "Record": 1, "Site": "Left Ankle", "Path": "a.xlsx"}])
    listed.to_excel(folder / "recordings.xlsx", index=False)
    shutil.make_archive(tmp_path / "study", "zip", tmp_path, "study")
    (entry,) = _table.list_entries(DataRoot(tmp_path / "study.zip"))
    assert (entry.subject, entry.record, entry.site) == ("007", "1", "left_ankle")
    assert_is_the_table(_table.read(entry, ReadOptions()))


def test_units_and_rate_come_from_the_study(tmp_path):
    in_m_s2 = TABLE.drop(columns="time").assign(**(TABLE.filter(like="acc") * 9.80665))
    assert_is_the_table(read(tmp_path, in_m_s2.to_csv(index=False).encode(), units={"acc": "m/s2"}, rate_hz=50))


def test_a_cut_off_file_keeps_its_whole_rows_and_says_so(tmp_path):
    recording = read(tmp_path, CLEAN[:-15].encode())
    assert len(recording.sensors[0].time_s) == len(TABLE) - 1
    assert recording.defects == [f"0.tsv: cut off in line {len(TABLE) + 1}; the rows before it are used"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "needs the columns acc_x"),
        ("time,acc_x,acc_y\n0,1,2\n", "lacks the column acc_z"),
        ("acc_x,acc_y,acc_z\n0,1,2\n", "has no time column"),
        ("time,acc_x,acc_y,acc_z\n0,1,2,3\n1,oops,2,3\n2,1,2,3\n", "line 3: 'oops' is no number"),
        ("time,acc_x,acc_y,acc_z\n", "has no samples"),
    ],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"^0\.tsv.*{cause}"):
        read(tmp_path, content.encode())


def test_one_file_under_two_people_is_refused(tmp_path):
    (tmp_path / "recordings.csv").write_text("subject,record,site,path\na,1,ankle,x.csv\nb,1,ankle,./x.csv\n")
    with pytest.raises(InputError, match="under two people, a and b"):
        _table.list_entries(DataRoot(tmp_path))
