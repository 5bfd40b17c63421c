"""MotionSense (Malekzadeh et al. 2019) in the format `mpower`. See docs/data_sets.md.

python benchmarks/convert/motionsense.py DOWNLOAD WORKDIR/data/motionsense

DOWNLOAD holds data_subjects_info.csv and the unpacked A_DeviceMotion_data, with files such as wlk_7/sub_1.csv at 50 Hz.
"""

import json
import sys
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
from _converting import Row, find_all, main, numbers, reading, write_rows
from scipy.spatial.transform import Rotation

RATE_HZ = 50
LENGTH_S = {"outbound": 20, "rest": 30, "return": 20}
# Each person's three records: for each leg, the trial and the second at which the leg starts in it.
RECORDS = (
    {"outbound": ("wlk_7", 0), "rest": ("std_6", 0), "return": ("wlk_8", 0)},
    {"outbound": ("wlk_15", 0), "rest": ("std_14", 0)},
    {"outbound": ("wlk_7", 30), "rest": ("std_6", 30), "return": ("wlk_8", 30)},
)
VECTORS = ("rotationRate", "userAcceleration", "gravity")
FIRST_HANDLE = 1_000_001


def device_motion(path: Path, start_s: int, length_s: int) -> list[Row]:
    """Core Motion's angles are yaw about z, then pitch about x, then roll about y. mPower has their quaternion."""
    with reading(path):
        table = pd.read_csv(path).iloc[start_s * RATE_HZ : (start_s + length_s) * RATE_HZ]
        if table.empty:
            raise ValueError(f"it has no rows after {start_s} s")
        angles = numbers(table, [f"attitude.{name}" for name in ("yaw", "pitch", "roll")])
        parts = {name: numbers(table, [f"{name}.{axis}" for axis in "xyz"]) for name in VECTORS}
        if not np.isfinite([angles, *parts.values()]).all():
            raise ValueError("it has an empty cell")
    parts["attitude"] = Rotation.from_euler("ZXY", angles).as_quat().round(6)
    if len(table) < length_s * RATE_HZ:
        print(f"{path}: has only {len(table) / RATE_HZ:g} of the {length_s} s from {start_s} s on", file=sys.stderr)
    return [
        {"timestamp": row / RATE_HZ} | {name: dict(zip("xyzw", own[at], strict=False)) for name, own in parts.items()}
        for at, row in enumerate(table.index)
    ]


def convert(download: Path, out: Path) -> None:
    with reading(path := find_all(download, "data_subjects_info.csv")[0]):
        people = {
            code: {"healthCode": f"sub_{code:02}", "age": age, "gender": {0: "Female", 1: "Male"}[gender]}
            for code, age, gender in numbers(pd.read_csv(path), ["code", "age", "gender"]).astype(int).tolist()
        }
    trials = find_all(download, "A_DeviceMotion_data/wlk_7/sub_*.csv")[0].parents[1]
    handles, walks = count(FIRST_HANDLE), []
    for code, person in people.items():
        subject = person["healthCode"]
        for number, legs in enumerate(RECORDS, start=1):
            walk = {"recordId": f"{subject}_{number}", "healthCode": subject, "phoneInfo": "iPhone 6s"}
            for leg, (trial, start_s) in legs.items():
                samples = device_motion(trials / trial / f"sub_{code}.csv", start_s, LENGTH_S[leg])
                handle = next(handles)
                (folder := out / f"files/{handle % 1000}/{handle}").mkdir(parents=True)
                (folder / f"{leg}.json").write_text(json.dumps(samples, separators=(",", ":")))
                walk[f"deviceMotion_walking_{leg}.json.items"] = str(handle)
            walks.append(walk)
    write_rows(out / "walking_activity.csv", walks)
    write_rows(out / "demographics.csv", list(people.values()))


if __name__ == "__main__":
    main(convert, __doc__)
