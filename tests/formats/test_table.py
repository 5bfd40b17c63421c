import re
import shutil

import numpy as np
import pandas as pd
import pytest

from pdbio.detectors._classes import FREEZE
from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.sensors import _table
from pdbio.formats.sensors._recording import ReadOptions
from support.data import sensor_table, write_table_study
from support.reading import read_study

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


def read(folder, content=None, **settings):
    write_table_study(folder / "data", {"007": TABLE})
    if content is not None:
        (folder / "data" / "0.tsv").write_bytes(content)
    return read_study(folder / "data", "freezing", **settings)


def assert_is_the_table(found):
    (stretch,) = found.parts
    time_s = stretch.start_s + np.arange(len(stretch.label)) / stretch.rate_hz
    np.testing.assert_allclose(np.c_[time_s, stretch.acc_g[:][:, 0], stretch.label == FREEZE], TABLE, rtol=1e-6)
    assert found.losses == []


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, form):
    assert_is_the_table(read(tmp_path, SAVED_AS[form]))


def test_workbooks_in_a_zip(tmp_path):
    (folder := tmp_path / "study").mkdir()
    TABLE.to_excel(folder / "a.xlsx", index=False)
    listed = pd.DataFrame([{"Subject": "007", "Record": 1, "Site": "Left Ankle", "Path": "a.xlsx"}])
    listed.to_excel(folder / "recordings.xlsx", index=False)
    shutil.make_archive(tmp_path / "study", "zip", tmp_path, "study")
    found = read_study(tmp_path / "study.zip", "freezing")
    assert (found.sensor.subject, found.sensor.record, found.sensor.site) == ("007", "1", "left_ankle")
    assert_is_the_table(found)


def test_units_and_rate_come_from_the_study(tmp_path):
    in_m_s2 = TABLE.drop(columns="time").assign(**(TABLE.filter(like="acc") * 9.80665))
    assert_is_the_table(read(tmp_path, in_m_s2.to_csv(index=False).encode(), units={"acc": "m/s2"}, rate_hz=50))


def test_a_cut_off_file_keeps_its_whole_rows_and_says_so(tmp_path):
    found = read(tmp_path, CLEAN[:-15].encode())
    assert found.sensor.samples == len(TABLE) - 1
    assert found.losses == [f"0.tsv: cut off in line {len(TABLE) + 1}; the rows before it are used"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("a,b\n1,2\n", "needs the columns acc_x"),
        ("time,acc_x,acc_y\n0,1,2\n", "lacks the column acc_z"),
        ("acc_x,acc_y,acc_z\n0,1,2\n3,4,5\n", "has no time column"),
        ("time,acc_x,acc_y,acc_z\n0,1,2,3\n1,oops,2,3\n2,1,2,3\n", "line 3: 'oops' is no number"),
        ("time,acc_x,acc_y,acc_z\n", "has no samples"),
    ],
)
def test_an_unusable_file_is_named_with_the_cause(tmp_path, content, cause):
    (loss,) = read(tmp_path, content.encode()).losses
    assert re.match(rf"0\.tsv.*{cause}", loss)


def test_one_file_under_two_people_is_refused(tmp_path):
    (tmp_path / "recordings.csv").write_text("subject,record,site,path\na,1,ankle,x.csv\nb,1,ankle,./x.csv\n")
    with pytest.raises(InputError, match="under two people, a and b"):
        _table.list_entries(DataRoot(tmp_path), ReadOptions())


@pytest.mark.parametrize(("delimiter", "mark"), [(",", ","), (";", "."), ("\t", "\u202f")])
def test_thousands_that_a_spreadsheet_grouped(tmp_path, delimiter, mark):
    in_mg = (1000 * TABLE.filter(like="acc")).round().astype(int)
    written = in_mg.map(lambda value: f"{value:,}".replace(",", mark))
    assert written.map(lambda cell: mark in cell).any(axis=None)
    found = read(tmp_path, written.to_csv(index=False, sep=delimiter).encode(), units={"acc": "mg"}, rate_hz=50)
    np.testing.assert_allclose(found.parts[0].acc_g[:][:, 0], in_mg / 1000, atol=1e-6)
