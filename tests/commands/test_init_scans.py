"""Plain folders of DICOM and NIfTI files."""

import io
import json
from pathlib import Path

import numpy as np
import pydicom
import pytest
from pydicom.uid import ExplicitVRBigEndian, ExplicitVRLittleEndian, ImplicitVRLittleEndian

from pdbio.commands._cli import main
from pdbio.errors import InputError
from pdbio.formats.scans.plain._dicom_tags import read_tags
from pdbio.imaging._cohorts import DataSet
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.diffusion import with_gradients
from pdbio.imaging.ingest._ingesting import ingest_scan
from pdbio.simulate._imaging_files import _dicom_files
from support.data import real_data
from support.init import answer, is_blocked, offers, studies_of

pytestmark = pytest.mark.usefixtures("folder")


def head(brightness):
    """Its middle tells whose it is."""
    data = np.random.default_rng(0).integers(1, 9, (28, 28, 28)).astype(np.float32)
    data[8:20, 8:20, 8:20] = brightness
    return Volume(data, np.diag([4.0, 4, 4, 1]))


def listed(study):
    data_set = DataSet("", study["format"], study["path"], study.get("series", {}), files=study.get("files"))
    return {(scan.subject, scan.session): scan for scan in data_set.listing().scans}


def ingested(study, key):
    scan, folder = listed(study)[key], Path("raw", "_".join(key))
    names = {"format_name": study["format"], "path": study["path"], "subject": key[0], "session": key[1]}
    ingest_scan(**names, series=scan.series, folder=folder)
    return folder


def write_dicom(folder, person, brightness, series=1, description="MPRAGE", **tags):
    Path(folder).mkdir(parents=True, exist_ok=True)
    for content in _dicom_files(head(brightness), person, description, series):
        header = pydicom.dcmread(io.BytesIO(content))
        header.update(tags)
        header.save_as(Path(folder, header.SOPInstanceUID[-12:]))


def touch(*names):
    for name in names:
        (path := Path("data", name)).parent.mkdir(parents=True, exist_ok=True)
        path.touch()


@pytest.mark.parametrize("syntax", [ExplicitVRLittleEndian, ImplicitVRLittleEndian, ExplicitVRBigEndian])
@pytest.mark.parametrize("is_open_ended", [False, True])
def test_the_tags_are_the_file_s_own_and_not_those_of_a_sequence(syntax, is_open_ended):
    header = pydicom.dcmread(io.BytesIO(next(_dicom_files(head(1), "A1", "MPRAGE", 3))))
    (other := pydicom.Dataset()).update({"PatientID": "other", "SeriesInstanceUID": "1.2"})
    header.OtherPatientIDsSequence, header.file_meta.TransferSyntaxUID = [other], syntax
    header["OtherPatientIDsSequence"].is_undefined_length = other.is_undefined_length_sequence_item = is_open_ended
    encoding = {"implicit_vr": syntax.is_implicit_VR, "little_endian": syntax.is_little_endian}
    list(header.iterall())  # so that each value is encoded anew
    pydicom.dcmwrite(content := io.BytesIO(), header, force_encoding=True, **encoding)
    tags = read_tags(io.BytesIO(content.getvalue()))
    assert tags == {key: str(header.get(key, "")) for key in tags} | {"TransferSyntaxUID": syntax}
    with pytest.raises(InputError, match="damaged"):
        read_tags(io.BytesIO(content.getvalue().partition(b"MPRAGE")[0]))


def test_the_tags_of_three_makers_are_those_that_pydicom_reads():
    files = [
        max(folder.iterdir()) for folder in real_data("mri").glob("*/dicom/**/") if len(list(folder.iterdir())) > 9
    ]
    assert len(files) == 5
    for file in files:
        header, tags = pydicom.dcmread(file), read_tags(io.BytesIO(file.read_bytes()))
        assert tags == {key: str(header.get(key) or header.file_meta.get(key, "")) for key in tags}


def test_one_heap_of_dicom_files_is_sorted_by_the_headers():
    write_dicom("data", "A1", 100, PatientAge="064Y", PatientSex="F")
    write_dicom("data", "A1", 150, series=2, StudyDate="20210301")
    write_dicom("data", "B2", 200)
    write_dicom("data", "B2", 250, series=2, description="Localizer")
    Path("data/DICOMDIR").write_text("no image")
    (study,) = studies_of("data")
    assert (study["format"], main(["check"])) == ("dicom", 0)
    planted = {("A1", "20200115"): 100, ("A1", "20210301"): 150, ("B2", "20200115"): 200}
    assert {key: load_volume(ingested(study, key) / "t1.nii.gz").data.max() for key in listed(study)} == planted
    (headers,) = DataSet("", "dicom", "data", {}).listing().described
    assert {"subject": "A1", "age": "64", "sex": "F"} in list(headers.rows(["subject", "age", "sex"]))


@pytest.mark.parametrize("tags", [{"PatientID": "Anonymous"}, {"PatientID": ""}, {"PatientID": "7"}])
def test_an_id_that_all_share_gives_way_to_the_folders(tags):
    for person, brightness in (("P01", 100), ("P02", 200)):
        write_dicom(
            f"data/export/{person}/5_MPRAGE", person, brightness, PatientBirthDate=f"{1850 + brightness}0101", **tags
        )
    with pytest.raises(InputError, match=r"PatientID.*set files"):
        DataSet("", "dicom", "data", {}).listing()
    (study,) = studies_of("data")
    assert [subject for subject, _ in listed(study)] == ["P01", "P02"]


def test_one_id_for_a_heap_of_people_gives_no_study_that_runs():
    for person in ("P01", "P02"):
        write_dicom("data", person, 100, PatientID="anon")
    studies_of("data")
    assert (is_blocked(), main(["check"])) == (True, 1)


def test_the_folders_name_the_people_of_the_table_where_the_headers_do_not():
    for person in ("P01", "P02"):
        write_dicom(f"data/{person}", f"hospital{person}", 100)
    Path("data/participants.csv").write_text("subject,age\nP01,60\nP02,70\n")
    assert studies_of("data")[0]["files"] == "{subject}"


@pytest.mark.parametrize(
    ("layout", "people", "sessions"),
    [
        ("{subject}_{kind}", ["P01", "subject1"], [""]),
        ("{subject}_{kind}", ["PD_01", "HC_01"], [""]),
        ("{kind}_{subject}", ["001", "002"], [""]),
        ("{subject}/{kind}", ["anna", "ben"], [""]),
        ("{kind}/{subject}", ["S1", "S2"], [""]),
        ("{subject}/{session}/{subject}_{kind}", ["S1", "S2"], ["visit1", "visit2"]),
        ("{subject}_{session}_{kind}", ["S1", "S2"], ["baseline", "year2"]),
        ("{kind}", ["data"], [""]),
    ],
)
def test_nifti_files_are_sorted_by_their_names(layout, people, sessions):
    keys = [(subject, session) for subject in people for session in sessions]
    for subject, session in keys:
        stems = [layout.format(subject=subject, session=session, kind=kind) for kind in ("T1w", "dwi_AP", "FLAIR")]
        touch(*(f"{stem}.nii.gz" for stem in stems), f"{stems[1]}.bval", f"{stems[1]}.bvec")
    (study,) = studies_of("data")
    kinds = {key: sorted(series.kind for series in scan.series) for key, scan in listed(study).items()}
    assert kinds == {key: ["diffusion", "ignore", "t1"] for key in keys}
    assert main(["check"]) == 0


def test_a_nifti_image_is_read_with_the_files_beside_it():
    Path("data").mkdir()
    head(100).save(Path("data/P1_T1.nii.gz"))
    head(1).save(Path("data/P1_T1_mask.nii.gz"))
    Path("data/P1_T1.json").write_text('{"Manufacturer": "Simulated"}')
    directions = np.vstack([np.zeros(3), np.eye(3), (1 - np.eye(3)) / np.sqrt(2)])
    volume = head(1).like(np.stack([head(500).data, *[head(200).data] * 6], axis=3))
    gradients = b"0" + b" 1000" * 6, "\n".join(" ".join(map(str, row)) for row in directions.T).encode()
    with_gradients(volume, *gradients, "dwi")[0].save(Path("data"), "P1_dwi")
    folder = ingested(studies_of("data")[0], ("P1", ""))
    assert load_volume(folder / "t1.nii.gz").data.max() == 100
    assert json.loads((folder / "t1.json").read_text())["Manufacturer"] == "Simulated"
    assert np.loadtxt(folder / "dwi-01.bval").tolist() == [0] + [1000] * 6


def test_images_whose_names_say_nothing_are_asked_about():
    touch("001.nii", "002.nii")
    (study,) = studies_of("data")
    assert (is_blocked(), main(["check"]), answer(series=offers("series")[0])) == (True, 1, 0)
    assert list(listed(study)) == [("001", ""), ("002", "")]


def test_several_t1s_are_not_taken_for_one_person_s():
    touch("P1_T1.nii", "P2_T1.nii")
    with pytest.raises(InputError, match="say whose each is"):
        DataSet("", "nifti", "data", {}).listing()


@pytest.mark.parametrize("name", ["P1_dwi.nii.gz", "aparc+aseg.nii.gz"])
def test_a_folder_without_a_t1_is_refused(name, capsys):
    touch(name)
    assert main(["init", "data"]) == 1
    assert "holds no T1" in capsys.readouterr().err


def test_a_bids_data_set_further_down_is_found():
    touch("rawdata/sub-01/anat/sub-01_T1w.nii.gz", "derivatives/masks/sub-01/anat/sub-01_mask.nii.gz")
    assert {"format": "bids", "path": "data/rawdata"}.items() <= studies_of("data")[0].items()
