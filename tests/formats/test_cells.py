"""What a cell means: a number, a code for none, or an id."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdbio.errors import InputError
from pdbio.formats.text._codes import codes_among
from pdbio.formats.text._ids import id_key, refuse_rounded
from pdbio.formats.text._numbers import plain_value, read_numbers


@pytest.mark.parametrize(
    ("cells", "numbers"),
    [
        (["1,5", "2", "NA", "\u22123,25"], [1.5, 2, None, -3.25]),
        (["1,234.5", "987.0", "12,000"], [1234.5, 987, 12000]),
        (["1.234,5", "987,0", "12.000"], [1234.5, 987, 12000]),
        (["1,200", "950", "3,400"], [1200, 950, 3400]),
        (["1,200", "0,950", "3,400"], [1.2, 0.95, 3.4]),
        (["1.200", "2.951", "3"], [1.2, 2.951, 3]),
        (["1\u202f234,5", "1'234,5", "12,34,567.0"], [1234.5, 1234.5, 1234567]),
        (["<0.1", "12 %", "3", "4", "haemolysed"], [0.1, 12, 3, 4, None]),
        (["1.5", "2", "inf", "#DIV/0!", "#WERT!"], [1.5, 2, None, None, None]),
        (["(1.5)", "2-", "'-3", "1,5E-3"], [-1.5, -2, -3, 0.0015]),
        (["67", "90+", "71 y"], [67, 90, 71]),
    ],
)
def test_numbers_as_laboratories_write_them(cells, numbers):
    assert read_numbers("t", cells).values == pytest.approx(np.array(numbers, float), nan_ok=True)


@pytest.mark.parametrize(
    ("cells", "usual"), [(["2,450", "3,100"], "point"), (["2.450", "3.100"], "comma"), (["2.450", "340"], "point")]
)
def test_a_number_with_two_readings_is_refused_until_the_study_settles_it(cells, usual):
    with pytest.raises(InputError, match=r"t: 2.450 could be 2.45 or 2450; set decimal"):
        read_numbers("t", cells, usual=usual)
    assert {read_numbers("t", cells, mark, usual).values[0] for mark in ("point", "comma")} == {2.45, 2450}


@pytest.mark.parametrize("mangled", ["01. Mai", "1-May", "2024-05-01 00:00:00", "01.05.2024"])
def test_a_number_that_a_spreadsheet_made_a_date_is_refused(mangled):
    with pytest.raises(InputError, match="turned a number into a date"):
        read_numbers("t", ["33.5", "0.25", "14.75", "41.5", mangled])


def test_numbers_in_several_units_are_no_numbers():
    assert not read_numbers("t", ["5 mg", "2 g", "7 mg"]).fill_the_column


# No subnormals, since a network that was trained earlier in this process may have switched them off.
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False, allow_subnormal=False), min_size=1, max_size=5),
    st.booleans(),
)
def test_what_python_writes_comes_back_exactly(values, with_commas):
    cells = [repr(value).replace(".", "," if with_commas else ".") for value in [0.5, *values]]
    assert read_numbers("t", cells).values == [0.5, *values]


@pytest.mark.parametrize(
    ("values", "codes"),
    [
        ([3000, 4100, 5000, -999], [-999]),
        ([0, 12, 60, -99, -9], [-99, -9]),
        ([-2.1, 0.3, 1.8, -999, 999], [-999, 999]),
        ([55, 61, 80, -1], [-1]),
        ([900, 999, 1100], []),
        ([55, 61, 89, 99], []),
        ([-1, 0, 1, 2], []),
        ([-1, 1, 1, -1], []),
        ([-12, -9, 4], []),
    ],
)
def test_a_code_for_no_value_is_one_that_the_column_could_not_hold(values, codes):
    assert codes_among("t", np.array(values, float), None) == codes


def test_a_code_that_could_be_a_value_is_refused_until_the_study_lists_its_codes():
    values = np.array([*np.linspace(300.5, 2000.5, 30), 999, 999, 999, 999])
    with pytest.raises(InputError, match=r"999 stands in 4 cells.* missing"):
        codes_among("t", values, None)
    assert [codes_among("t", values, listed) for listed in ([], ["999"])] == [[], [999]]


@pytest.mark.parametrize(
    "spellings",
    [
        ["007", "7", "7.0", " 7", "'007", "sub-07", "\uff17"],
        ["P07", "p7", "P 007", "P-7", "p_07"],
        ["1000001", "1,000,001", "1 000 001", "1.000001E+06"],
        ["02-015", "2_15", "2 15"],
    ],
)
def test_spellings_of_one_id_share_a_key(spellings):
    assert len(set(map(id_key, spellings))) == 1


def test_different_ids_do_not():
    ids = ["1000001", "1000002", "1-12", "11-2", "112", "1.01", "1.1", "1.10", "P10", "P1", "-1", "1", "10", "20240301"]
    assert len(set(map(id_key, ids))) == len(ids)
    assert plain_value("90071992547409931") != plain_value("90071992547409932")
    with pytest.raises(InputError, match="rounded the id"):
        refuse_rounded("t", "1.23457E+11")
