"""What is right for each folder is what its source says."""

import re

import pytest

from pdbio.commands._cli import main
from support.data import real_data
from support.init import answer, is_blocked, offers, studies_of

pytestmark = pytest.mark.usefixtures("folder")
DEGREES = {"units": {"gyr": "deg/s"}}


@pytest.mark.parametrize(
    ("name", "kind", "people", "answers"),
    [
        ("daphnet", "freezing daphnet", 7, {}),
        ("ds000245-mriqc", "screening features", 45, {}),
        ("dsads", "measures table", 6, {"rate_hz": 25} | DEGREES),
        ("gaitpdb", "screening features", 165, {}),
        ("ixi", "imaging bids", 151, {}),
        ("mobilised-gait", "measures table", 2, {"rate_hz": 100} | DEGREES),
        ("mri/ge-phantom", "imaging dicom", 1, {}),
        ("mri/siemens-xa30", "imaging dicom", 1, {}),
        ("mri/t1", "imaging nifti", 3, {}),
        ("rochester-tapping", "screening features", 241, {}),
        ("stanford-fog", "freezing table", 4, {}),
        ("turning-fog/as-published", "freezing table", 1, {"site_names": {"sensor": "shank"}}),
        ("turning-fog/as-published/PDFEinfo.csv", "screening features", 35, {}),
        ("uci-telemonitoring", "endpoints features", 42, {}),
        ("uci-telemonitoring/as-published", "endpoints features", 42, {}),
        ("unm-rest", "screening table", 56, {"rate_hz": 100}),
        ("voisard-gait", "measures table", 10, DEGREES),
        ("wearables", "measures table", 4, {"site_names": {"sensor": "wrist"}}),
    ],
)
def test_the_study_is_right_and_passes_the_check_once_its_questions_are_answered(name, kind, people, answers, capsys):
    study = studies_of(real_data(name))[0]
    assert f"{study['analysis']} {study['format']}" == kind
    assert re.search(r"holds (\d+) pe", capsys.readouterr().out)[1] == str(people)
    assert (is_blocked(), answer(**answers)) == (bool(answers), 0)


@pytest.mark.parametrize(
    ("name", "first_offer"),
    [
        ("truong-gait", [{"column": "group", "case": ["neurological", "orthopedic"], "control": ["healthy"]}]),
        ("voisard-gait", []),
        ("belgrade-tapping", [{"column": "diagnosis", "kind": "classes", "values": ["msa", "psp"]}]),
        ("rochester-tapping", [{"column": "updrs_3_4", "kind": "ordinal"}]),
        ("uci-telemonitoring", [{"column": "updrs3", "kind": "continuous"}]),
    ],
)
def test_the_offered_label(name, first_offer):
    studies_of(real_data(name))
    assert offers("label")[:1] == first_offer


def test_devices_own_files_are_taken_and_a_file_of_settings_is_nobody(capsys):
    assert studies_of(real_data("wearables"))[0]["files"] == "{subject}_testfile.*"
    assert main(["init", str(real_data("mobilised-gait/as-published")), "--out", "other.yaml"]) == 0
    said = capsys.readouterr().out
    assert ("holds 1 person" in said, "Not read: infoForAlgo.mat" in said) == (True, True)


@pytest.mark.parametrize(
    "name",
    [
        *("mri/philips-32dir", "mri/philips-classic", "mri/freesurfer-labels"),
        *(f"{name}/as-published" for name in ("hapt", "rochester-tapping", "stanford-fog-6", "unm-rest")),
    ],
)
def test_a_folder_that_can_give_no_study_is_refused(name, folder):
    assert (main(["init", str(real_data(name))]), list(folder.iterdir())) == (1, [])
