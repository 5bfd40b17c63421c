"""What a column is about."""

import numpy as np
import pytest

from pdbio.cohort._roles import role_of, role_of_words

RANDOM = np.random.default_rng(0)
YEARS = list(map(str, RANDOM.integers(40, 90, 60)))
CODES = [str(at // 3) for at in range(60)]
FLAGS = ["0", "1"] * 30
MEASURES = list(map(str, RANDOM.normal(size=60)))


@pytest.mark.parametrize(
    ("names", "cells", "role"),
    [
        ("Age (yr),age_at_mri,AgeAtVisit,PatientAge,patientage,AGE,Alter,age_at_lumbar_puncture", YEARS, "age"),
        ("Sex (M/F),PTGENDER,is_male,sex_assigned", FLAGS, "sex"),
        ("site_id,Centre,StudySite,hospital no", CODES, "site"),
        ("Batch,batch_no,assay plate,clinic_day,run,extraction_batch", CODES, "batch"),
        ("family_id,FamID,household,Pedigree,twin_pair,mother_id", CODES, "group"),
        ("Screening number,record_id,PATNO,patient no,Unnamed: 0", YEARS, "id"),
        ("visit_date,ScanDate,createdOn", CODES, "date"),
        ("date_of_diagnosis", CODES, "of the disease"),
        ("average,stage,dosage,image,brain_age,age_at_onset,number_of_steps,steps_per_day", YEARS, None),
        ("force_plate_sway,center_frequency,source_entropy,age_effect,phone,hospital_admissions", MEASURES, None),
        ("family_history,family,twin,site_of_onset", FLAGS, None),
    ],
)
def test_a_role_comes_from_the_words_of_a_name_and_from_the_content(names, cells, role):
    assert {name: role_of(name, cells.copy) for name in names.split(",")} == dict.fromkeys(names.split(","), role)


def test_sexes_and_dates_are_known_under_any_name():
    assert role_of_words("q7", ["M", "f", ""]) == "sex"
    assert role_of_words("when", ["2024-03-01", "14/03/2024"]) == "date"
    assert role_of_words("hand", ["left", "right"]) is None


def test_families_are_found_however_many_records_each_has():
    cells = [f"F{number}" for number in range(40)] * 100
    assert [role_of(name, cells.copy) for name in ("family", "family_id")] == ["group", "group"]
    assert role_of("twin", (["no", "identical", "fraternal", "triplet"] * 1000).copy) is None
