"""However a table was saved it reads the same, and past the limits it is refused at once."""

import csv
import io
import json
import subprocess
import sys
import zipfile
from datetime import datetime

import nibabel as nib
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.sensors._synapse_files import plain_handle
from pdbio.formats.text._dates import read_dates
from pdbio.formats.text._decoding import decode
from pdbio.formats.text._tables import read_rows, read_table
from pdbio.workflow._yaml import read_configuration

IDS = st.text("abzé0179 -_;,\"'=$", min_size=1, max_size=8).map(str.strip).filter(bool)


@given(
    st.dictionaries(IDS, st.sampled_from(["PD", "contrôle", "61,5", ""]), min_size=1, max_size=6),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "xlsx"]),
    st.sampled_from(",;\t"),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.lists(st.sampled_from([[], ["Our cohort"]]), max_size=2),
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path_factory, people, encoding, delimiter, line_end, above):
    rows = [*above, [" Subject", "GROUP "], *map(list, people.items()), ["", ""]]
    path = tmp_path_factory.getbasetemp() / "people"
    if encoding == "xlsx":
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
            for cell in book.active[book.active.max_row]:
                cell.data_type = "s"
        book.save(path)
    else:
        csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=line_end).writerows(rows)
        path.write_bytes(text.getvalue().encode(encoding))
    assert read_rows(DataFile("people", path), ["subject"], None) == [
        {"subject": key, "group": one} for key, one in people.items()
    ]


@pytest.mark.parametrize("code_page", ["cp1251", "gbk", "cp932"])
def test_an_unknown_code_page_spoils_only_its_own_cells(tmp_path, code_page):
    file = DataFile("people", tmp_path / "people")
    file.path.write_text("subject,note,age\n007,Иван,61\n", code_page)
    assert read_rows(file, ["subject"], ["age"]) == [{"subject": "007", "age": "61"}]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_units_and_accents_survive_each_usual_encoding(encoding):
    text = "time,acc_x (m/s²),gyr_x (°/s),site\n0,1,2,Zürich\n"
    assert decode(text.encode(encoding) + bytes(4)) == text


@given(st.binary(max_size=300))
def test_any_bytes_give_a_table_or_an_error_that_names_the_file(tmp_path_factory, raw):
    for start in (b"", b"subject,group\n", b"PK\x03\x04", b"\xff\xfe"):
        (path := tmp_path_factory.getbasetemp() / "noise").write_bytes(start + raw)
        try:
            outcome = all(row["subject"] for row in read_rows(DataFile("noise", path), ["subject"]))
        except InputError as error:
            outcome = str(error).startswith("noise")
        assert outcome


@pytest.mark.parametrize(
    "written", ["2300007", "2300007.0", "2300007,00", "2,300,007", "2.300.007", "2 300 007", "2.300007E+06"]
)
def test_a_handle_survives_a_spreadsheet(written):
    assert (plain_handle(written), plain_handle("2.3E+06")) == ("2300007", "2.3E+06")


@pytest.mark.parametrize(
    "written",
    [
        "2015-03-14 13:30",
        "2015-03-14T13:30:00Z",
        "3/14/2015 1:30 PM",
        "14/03/15 13:30",
        "14.3.2015 13:30",
        "14-Mar-2015 13:30",
        "March 14, 2015 13:30",
        "1426339800000",
        "1.4263398E+12",
        "42077.5625",
    ],
)
def test_dates_are_read_in_any_spelling(written):
    assert read_dates("t", [written, "soon"]) == [datetime(2015, 3, 14, 13, 30), None]


def test_an_ambiguous_date_is_settled_by_its_column_or_refused():
    assert read_dates("t", ["01/13/2024", "13/02/2024", "05/2024", "May", "2024-01-02 10-30"]).count(None) == 4
    assert read_dates("t", ["01/02/2024", "13/02/2024"])[0] == datetime(2024, 2, 1)
    with pytest.raises(InputError, match="t: 01/02/2024 could have the day or the month first"):
        read_dates("t", ["01/02/2024"])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("case: [010]", "010 in line 1 would be read as 8; put it in quotes"),
        ("seed: 1\nseed: 2", "seed is given twice"),
        ("a:\n\tb: 1", "not tabs"),
        ('path: "C:\\data"', "single quotes"),
    ],
)
def test_a_configurations_usual_faults_are_named(tmp_path, text, cause):
    (tmp_path / "my.yaml").write_text(text)
    with pytest.raises(InputError, match=f"my.yaml.*{cause}"):
        read_configuration(tmp_path / "my.yaml")


def packed_zeros(path, name, megabytes):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive, archive.open(name, "w") as member:
        for _ in range(megabytes):
            member.write(bytes(2**20))


def vast_image(path):
    (header := nib.Nifti1Header()).set_data_shape((9000, 9000, 9000))
    path.write_bytes(header.binaryblock + bytes(100))


def sparse(path):
    with path.open("wb") as file:
        file.truncate(2**32)


ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{at}: &a{at} [{', '.join([f'*a{at - 1}'] * 9)}]\n" for at in range(1, 12))
READ_TABLE = "from pdbio.formats.text._tables import *; read_rows(DataFile(p.name, p), ['a'])"
READ_CONFIGURATION = "from pdbio.workflow._yaml import *; read_configuration(p)"
TOO_MUCH = {
    "a.csv": (sparse, READ_TABLE),
    "a.xlsx": (lambda path: packed_zeros(path, "xl/sharedStrings.xml", 100), READ_TABLE),
    "a.zip": (
        lambda path: packed_zeros(path, "a.zip.csv", 100),
        "from pdbio.formats._files import *; DataRoot(p).all_files()[0].read()",
    ),
    "a.nii": (vast_image, "from pdbio.imaging._volume import *; load_volume(p)"),
    "aliases.yaml": (lambda path: path.write_text(ALIASES), READ_CONFIGURATION),
    "deep.yaml": (lambda path: path.write_text("a: " + "[" * 5000), READ_CONFIGURATION),
    "deep.json": (lambda path: path.write_text('{"a":' * 50 + json.dumps(1) + "}" * 50), READ_CONFIGURATION),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_a_file_past_a_limit_is_refused_under_a_memory_cap(tmp_path, name):
    write, read = TOO_MUCH[name]
    write(tmp_path / name)
    cap = "import resource as r; r.setrlimit(r.RLIMIT_DATA, (2**29,) * 2); r.setrlimit(r.RLIMIT_CPU, (20,) * 2)"
    code = f"{cap}; import pathlib; p = pathlib.Path({name!r}); {read}"
    last = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    ).stderr.splitlines()[-1]
    assert last.startswith(f"pdbio.errors.InputError: {name}")
    assert "limit" in last


def test_a_header_may_be_of_any_length(tmp_path):
    names = [f"cg{at:08}_beta_value_x" for at in range(50_000)]
    (tmp_path / "t.csv").write_text(",".join(["subject", *names]) + "\nP1" + ",0.5" * len(names) + "\n")
    assert list(read_table(DataFile("t.csv", tmp_path / "t.csv"), ["subject"]).columns)[1:] == names
