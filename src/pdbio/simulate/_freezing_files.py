"""Step: a simulated freezing cohort, written as each format's real files are."""

from pathlib import Path

import h5py
import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from pdbio._seeds import derive_seed
from pdbio.formats.sensors import STANDARD_GRAVITY_M_S2
from pdbio.simulate._freezing import Walk, simulate_walk
from pdbio.simulate._marker import start_simulated_folder

_OUTSIDE_S = 3.0
_APDM_LABELS = {"ankle": "Right Foot", "trunk": "Lumbar"}


def write_freezing_cohort(format_name: str, people: int, seconds: float, seed: list[int | str], folder: Path) -> None:
    """Daphnet is at 64 Hz in mg; `table` at 100 Hz in m/s², with sensors turned at random; APDM at 128 Hz."""
    start_simulated_folder(folder)
    listed = []
    for number in range(1, people + 1):
        random = np.random.default_rng(derive_seed(*seed, number))
        if format_name == "daphnet":
            _write_daphnet(folder / f"S{number:02}R01.txt", simulate_walk(random, seconds, 64))
        elif format_name == "table":
            listed += _write_tables(folder, f"P{number:02}", simulate_walk(random, seconds, 100), random)
        elif number % 2:
            _write_apdm_hdf5(folder / f"A{number:02}.h5", simulate_walk(random, seconds, 128))
        else:
            _write_apdm_csv(folder / f"A{number:02}.csv", simulate_walk(random, seconds, 128))
    if listed:
        recordings = pd.DataFrame(listed)
        recordings.to_csv(folder / "recordings.tsv", sep="\t", index=False)
        recordings[["subject"]].drop_duplicates().to_csv(folder / "participants.tsv", sep="\t", index=False)


def _write_daphnet(path: Path, walk: Walk) -> None:
    annotation = np.where(walk.time_s < _OUTSIDE_S, 0, 1 + walk.frozen)
    acc_mg = [1000 * walk.acc_g[site][:, [1, 0, 2]] for site in ("ankle", "thigh", "trunk")]
    np.savetxt(path, np.column_stack([1000 * walk.time_s, *np.round(acc_mg), annotation]), fmt="%d")


def _write_tables(folder: Path, subject: str, walk: Walk, random: np.random.Generator) -> list[dict[str, str]]:
    listed = []
    for place, site in (("ankle", "left_ankle"), ("trunk", "trunk")):
        turned_g = Rotation.random(rng=random).apply(walk.acc_g[place])
        table = pd.DataFrame(turned_g * STANDARD_GRAVITY_M_S2, columns=["acc_x", "acc_y", "acc_z"])
        table.insert(0, "time", walk.time_s)
        name = f"{subject}_{site}.tsv"
        table.assign(label=walk.frozen.astype(int)).round(4).to_csv(folder / name, sep="\t", index=False)
        listed.append({"subject": subject, "record": "visit1", "segment": "walk", "site": site, "path": name})
    return listed


def _write_apdm_hdf5(path: Path, walk: Walk) -> None:
    with h5py.File(path, "w") as file:
        file.attrs["FileFormatVersion"] = 5
        for serial, (place, label) in enumerate(_APDM_LABELS.items(), start=1000):
            monitor = file.create_group(f"Sensors/{serial}")
            monitor.create_group("Configuration").attrs["Label 0"] = np.bytes_(label)
            monitor["Time"] = (1.6e15 + 1e6 * walk.time_s).astype(np.uint64)
            monitor["Accelerometer"] = walk.acc_g[place] * STANDARD_GRAVITY_M_S2


def _write_apdm_csv(path: Path, walk: Walk) -> None:
    names = ["Time"] + [f"{label}/Acceleration/{axis}" for label in _APDM_LABELS.values() for axis in "XYZ"]
    header = "\n".join(["Test Name:,simulated", "Sample Rate:,128,Hz", ",".join(names), "s" + ",m/s^2" * 6])
    values = np.column_stack([walk.time_s, *(walk.acc_g[place] * STANDARD_GRAVITY_M_S2 for place in _APDM_LABELS)])
    np.savetxt(path, values, fmt="%.6f", delimiter=",", header=header, comments="")
