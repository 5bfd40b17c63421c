"""Step: simulated heads as a PPMI download or a BIDS data set."""

import csv
import io
import json
import zipfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pydicom
from pydicom.uid import ExplicitVRLittleEndian, MRImageStorage, generate_uid

from pdbio._progress import progress
from pdbio._seeds import derive_seed
from pdbio.imaging import SESSION, Volume, class_of, subject_of
from pdbio.imaging.diffusion import Diffusion
from pdbio.simulate._imaging import Head
from pdbio.simulate._marker import start_simulated_folder

_COLUMNS = ["Image Data ID", "Subject", "Group", "Sex", "Age", "Visit", "Modality", "Description", "Type", "Acq Date"]
_TO_LPS = np.array([-1, -1, 1])


def write_imaging_cohort(
    format_name: str,
    people: int,
    seed: list[int | str],
    folder: Path,
    diffusion: bool = True,
    weakening: float = 0.6,
    atrophy: float = 0.6,
) -> None:
    """In a download, T1s and diffusion lie in different zips."""
    start_simulated_folder(folder)
    rows = []
    for number in progress(range(people), "person"):
        random, subject, case = np.random.default_rng(derive_seed(*seed, number)), subject_of(number), class_of(number)
        person = [("Control", "PD")[case], random.choice(["F", "M"]), random.integers(50, 80)]
        head = Head.draw(random, atrophy * case, weakening * case)
        images: dict[str, Volume | Diffusion] = {"MPRAGE": head.t1(random)}
        images |= {"DTI_gated": head.diffusion(random)} if diffusion else {}
        if format_name == "bids":
            _write_bids(folder / f"sub-{subject}" / f"ses-{SESSION}", images)
            rows.append([f"sub-{subject}", *person])
            continue
        for series, (description, image) in enumerate(images.items(), start=1):
            image_id = f"I{subject}{series}"
            place = f"PPMI/{subject}/{description}/2020-01-15_09_00_00.0/{image_id}"
            with zipfile.ZipFile(
                folder / f"simulated_{series}.zip", "a", zipfile.ZIP_DEFLATED, compresslevel=1
            ) as archive:
                for at, content in enumerate(_dicom_files(image, subject, description, series), start=1):
                    archive.writestr(f"{place}/PPMI_{subject}_MR_{description}_br_raw_{at}_{image_id}.dcm", content)
            rows.append([image_id, subject, *person, SESSION, "MRI", description, "Original", "1/15/2020"])
    with (folder / ("participants.tsv" if format_name == "bids" else "simulated.csv")).open("w", newline="") as file:
        if format_name == "bids":
            csv.writer(file, "excel-tab", lineterminator="\n").writerows(
                [["participant_id", "group", "sex", "age"], *rows]
            )
            (folder / "dataset_description.json").write_text(json.dumps({"Name": "Simulated", "BIDSVersion": "1.10.0"}))
        else:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([_COLUMNS, *rows])


def _write_bids(visit: Path, images: dict[str, Volume | Diffusion]) -> None:
    stem = f"{visit.parent.name}_{visit.name}"
    for image in images.values():
        (folder := visit / ("dwi" if isinstance(image, Diffusion) else "anat")).mkdir(parents=True)
        if isinstance(image, Diffusion):
            image.save(folder, f"{stem}_dwi")
        else:
            image.save(folder / f"{stem}_T1w.nii.gz")


def _dicom_files(image: Volume | Diffusion, subject: str, description: str, series: int) -> Iterator[bytes]:
    """One axial slice a file, with the standard tags for diffusion, which dcm2niix reads from Philips."""
    volume = (image.volume if isinstance(image, Diffusion) else image).reoriented("LPS")
    data = volume.data.reshape(*volume.shape, -1).astype("<u2")
    header = pydicom.Dataset()
    header.file_meta = pydicom.FileMetaDataset()
    header.file_meta.TransferSyntaxUID = ExplicitVRLittleEndian
    header.update(
        {
            "SOPClassUID": MRImageStorage,
            "Modality": "MR",
            "ImageType": ["ORIGINAL", "PRIMARY", "M"],
            "PatientID": subject,
        }
        | {"Manufacturer": "Philips", "ManufacturerModelName": "simulated", "MagneticFieldStrength": 3}
        | {"StudyDate": "20200115", "StudyTime": "090000", "PatientPosition": "HFS", "SeriesNumber": series}
        | {
            "StudyInstanceUID": _uid(subject),
            "SeriesInstanceUID": _uid(subject, series),
            "SeriesDescription": description,
        }
        | {"EchoTime": 80 if data.shape[3] > 1 else 3, "RepetitionTime": 2300, "InPlanePhaseEncodingDirection": "COL"}
        | {"ImageOrientationPatient": [1, 0, 0, 0, 1, 0], "PixelSpacing": list(volume.voxel_mm[:2])}
        | {"SliceThickness": volume.voxel_mm[2], "Columns": data.shape[0], "Rows": data.shape[1], "SamplesPerPixel": 1}
        | {"PhotometricInterpretation": "MONOCHROME2", "BitsAllocated": 16, "BitsStored": 16, "HighBit": 15}
        | {"PixelRepresentation": 0}  # type: ignore[arg-type]
    )
    for number, (at, level) in enumerate(np.ndindex(data.shape[3], data.shape[2]), start=1):
        if isinstance(image, Diffusion):
            header.DiffusionBValue = float(image.b_values[at])
            header.DiffusionGradientOrientation = list(map(float, image.directions[at] * _TO_LPS))
        header.InstanceNumber, header.SOPInstanceUID = number, _uid(subject, series, number)
        header.ImagePositionPatient = list((volume.affine @ [0, 0, level, 1])[:3] * _TO_LPS)
        header.PixelData = data[:, :, level, at].T.tobytes()
        header.save_as(content := io.BytesIO(), enforce_file_format=True)
        yield content.getvalue()


def _uid(*parts: object) -> str:
    return generate_uid(entropy_srcs=[repr(parts)])
