"""Which rows several sources give, and whose values lie in them."""

import numpy as np
import pytest

from pdbio.cohort._outcome import Outcome
from pdbio.cohort._register import Extract
from pdbio.cohort._settings import CohortSettings
from pdbio.errors import InputError
from pdbio.formats.text._notation import Notation
from pdbio.tables._reading import table_of
from pdbio.wide._joining import joined_table
from pdbio.wide._layout import Columns
from pdbio.wide._people import Joined, Reading

WALKS = "subject,record,speed\nP01,v1,1.0\nP01,v2,0.8\nP02,V01,1.2\nP02,V01,1.4\n"
REGIONS = "subject,session,scan,region,volume_ml,label,age\n" + "".join(
    f"{subject},{session},{subject}{session},Putamen,{volume},case,{age}\n"
    for subject, session, volume, age in (("p1", "BL", 4, 61), ("p1", "Y1", 5, 61), ("p3", "BL", 3, 70))
)


def joined(folder, rated):
    for name, text in (("walks.csv", WALKS), ("regions.csv", REGIONS)):
        (folder / name).write_text(text)
    known = [Extract("visits.tsv", rated, Notation(), "point")]
    reading = Reading("both", Columns(), CohortSettings(Outcome("updrs3", kind="continuous")), known=known)
    sources = [Joined("scans.", ["label"]), Joined("walks.")]
    return table_of(*joined_table(sources, [folder / "regions.csv", folder / "walks.csv"], reading))


def test_rated_visits_lead_and_another_sources_visits_are_pooled_by_person(tmp_path):
    found = joined(
        tmp_path, {"subject": ["P01", "P01", "P02"], "record": ["v1", "v2", "v1"], "updrs3": ["20", "30", "9"]}
    )
    assert found.rows.feature_names == ["scans.Putamen.volume_ml", "walks.speed"]
    np.testing.assert_allclose(found.rows.arrays["x"], [[4.5, 1], [4.5, 0.8], [np.nan, 1.3]])
    np.testing.assert_array_equal(found.rows.table[["value", "age"]], [[20, 61], [30, 61], [9, np.nan]])
    assert found.found.unlabelled == ["p3"]


def test_a_persons_grade_keeps_those_who_lack_a_source(tmp_path):
    found = joined(tmp_path, {"subject": ["P01", "P02", "P03"], "updrs3": ["20", "9", "30"]})
    assert sorted(found.rows.table["value"]) == [9, 20, 20, 30]


def test_grades_of_visits_that_no_source_names_are_refused(tmp_path):
    with pytest.raises(InputError, match="no source under from names its records so"):
        joined(tmp_path, {"subject": ["P01", "P01"], "record": ["spring", "autumn"], "updrs3": ["20", "30"]})
