"""Time real scans on 2 cores, from their files to connectomes or maps.

python benchmarks/imaging_real.py MRI_DATA WORKDIR [STUDY...]

MRI_DATA holds siemens-xa30/dicom/<series>/ (neurolabusc/dcm_qa_xa30), and T1s in t1/.
"""

import re
import shutil
import sys
import zipfile
from pathlib import Path

import yaml
from run_study import print_jobs, run

CONFIG = Path(__file__).with_name("imaging.yaml").absolute()


def lay_out(data: Path, workdir: Path) -> None:
    (download := workdir / "xa30").mkdir(parents=True)
    for series in sorted((data / "siemens-xa30" / "dicom").iterdir()):
        number, _, description = series.name.partition("_")
        with zipfile.ZipFile(download / f"{number}.zip", "w") as archive:
            for file in sorted(series.iterdir()):
                archive.write(file, f"PPMI/3001/{description}/2022-01-01_10_00_00.0/I{number}/{file.name}")
    for file in (data / "t1").iterdir():
        (anat := workdir / re.split("[-_]", file.name)[0] / "sub-01" / "anat").mkdir(parents=True)
        shutil.copyfile(file, anat / "sub-01_T1w.nii.gz")


if __name__ == "__main__":
    data, workdir = map(Path, sys.argv[1:3])
    if not (workdir / "xa30").exists():
        lay_out(data, workdir)
    for study in sys.argv[3:] or yaml.safe_load(CONFIG.read_text())["studies"]:
        table = "connectomes" if study == "xa30" else "tissues"
        seconds, gigabytes = run(workdir, CONFIG, study, [f"results/{study}/{table}.tsv"])
        print(f"{study}: {seconds:.0f} s, {gigabytes:.2f} GB", flush=True)
        print_jobs(workdir / "logs" / study)
        last = "connectomes" if study == "xa30" else "maps_builtin"
        for measures in workdir.glob(f"results/{study}/scans/*/{last}/measures.json"):
            print(" ", " ".join(measures.read_text().split()))
