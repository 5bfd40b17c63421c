"""PADS (Varghese et al. 2024), trimmed like the copy behind the manual's figures. See docs/data_sets.md.

python benchmarks/convert/pads.py DOWNLOAD WORKDIR/data/pads

DOWNLOAD is PhysioNet's, with patients/ and movement/. To use all of it, no converter is needed: take the format `pads`.
"""

from pathlib import Path

import pandas as pd
from _converting import GYR, DownloadError, find_all, main, numbers, read_json, reading, write_rows, write_signal

DIAGNOSES = {"Parkinson's": "pd", "Healthy": "control"}
TASKS = {
    "Relaxed": "relaxed",
    "RelaxedTask": "relaxed_task",
    "StretchHold": "stretch_hold",
    "DrinkGlas": "drink_glass",
    "CrossArms": "cross_arms",
    "TouchNose": "touch_nose",
}
WRISTS = {"LeftWrist": "left_wrist", "RightWrist": "right_wrist"}
ROWS = slice(48, 1024)  # the watch vibrates during the first half second
GYROSCOPE = [4, 5, 6]  # after the time and the acceleration


def gyroscope(path: Path) -> pd.DataFrame:
    with reading(path):
        gyr_rad_s = numbers(pd.read_csv(path, header=None), GYROSCOPE)
        if len(gyr_rad_s) < ROWS.stop:
            raise ValueError(f"it has {len(gyr_rad_s)} rows, and needs {ROWS.stop}")
    return pd.DataFrame(gyr_rad_s[ROWS].round(4), columns=GYR)


def convert(download: Path, out: Path) -> None:
    people, recordings = [], []
    for path in find_all(download, "patients/patient_*.json"):
        subject = path.stem.removeprefix("patient_")
        with reading(path):
            person = read_json(path)
            if not (diagnosis := DIAGNOSES.get(person["condition"])):
                continue
            people.append({"subject": subject, "diagnosis": diagnosis, "age": person["age"], "sex": person["gender"]})
        for task, segment in TASKS.items():
            for wrist, site in WRISTS.items():
                signal = gyroscope(path.parents[1] / f"movement/timeseries/{subject}_{task}_{wrist}.txt")
                recordings.append(write_signal(out, signal, subject, f"{subject}-1", segment, site))
    if not people:
        raise DownloadError(f"{download}: nobody's condition is {' or '.join(DIAGNOSES)}")
    write_rows(out / "participants.tsv", people)
    write_rows(out / "recordings.tsv", recordings)


if __name__ == "__main__":
    main(convert, __doc__)
