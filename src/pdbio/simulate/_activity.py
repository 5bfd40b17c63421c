"""Step: simulated people who walk, climb, sit, stand and lie, written as each format's real files are."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.spatial.transform import Rotation

from pdbio._arrays import FloatArray
from pdbio._seeds import derive_seed
from pdbio.formats.sensors import ACTIVITIES, SITE
from pdbio.signals import sliding_windows
from pdbio.simulate._marker import start_simulated_folder

# For each of ACTIVITIES: the trunk's tilt in degrees, the rhythm in Hz, its size in g, and its overtone's phase.
_MANNERS = (
    (0, 1.9, 0.25, 0),
    (10, 1.5, 0.22, 2),
    (-5, 2.2, 0.4, 4),
    (-22, 0.3, 0.003, 0),
    (0, 0.5, 0.008, 0),
    (-88, 0.25, 0.003, 0),
)
_TABLE_RATE_HZ = 100


def simulate_activities(random: np.random.Generator, seconds: float, rate_hz: float) -> list[FloatArray]:
    """A bout of (samples, 3) in g for each activity. The person has their own pace, vigour and mounting."""
    pace, vigour = random.lognormal(0, (0.05, 0.15))
    mounting = Rotation.from_rotvec(random.normal(0, 4, 3), degrees=True)
    time_s = np.arange(round(seconds / len(ACTIVITIES) * rate_hz)) / rate_hz
    bouts = []
    for tilt_deg, rhythm_hz, size_g, overtone in _MANNERS:
        phase = 2 * np.pi * pace * rhythm_hz * time_s + random.uniform(0, 2 * np.pi)
        waves = [np.sin(phase) + 0.4 * np.sin(2 * phase + overtone), 0.4 * np.sin(phase / 2), 0.6 * np.cos(phase)]
        body_g = vigour * size_g * np.column_stack(waves) + random.normal(0, 0.003 + 0.1 * size_g, (len(phase), 3))
        bouts.append((mounting * Rotation.from_euler("y", tilt_deg, degrees=True)).apply(body_g + np.array([1, 0, 0])))
    return bouts


def write_activity_cohort(format_name: str, people: int, seconds: float, seed: list[int | str], folder: Path) -> None:
    start_simulated_folder(folder)
    rate_hz = 50 if format_name == "uci_har" else _TABLE_RATE_HZ
    cohort = {
        number: simulate_activities(np.random.default_rng(derive_seed(*seed, number)), seconds, rate_hz)
        for number in range(1, people + 1)
    }
    (_write_uci_har if format_name == "uci_har" else _write_tables)(folder, cohort)


def _write_uci_har(folder: Path, cohort: dict[int, list[FloatArray]]) -> None:
    (folder / "activity_labels.txt").write_text("".join(f"{at} {name}\n" for at, name in enumerate(ACTIVITIES, 1)))
    for part in ("train", "test"):
        rows = [
            (number, activity, window)
            for number, bouts in cohort.items()
            if (number % 3 == 0) == (part == "test")
            for activity, bout in enumerate(bouts, start=1)
            for window in sliding_windows(bout, 128, 64)
        ]
        if rows:
            subjects, activities, windows = map(np.array, zip(*rows, strict=True))
            (signals := folder / part / "Inertial Signals").mkdir(parents=True)
            np.savetxt(folder / part / f"subject_{part}.txt", subjects, "%d")
            np.savetxt(folder / part / f"y_{part}.txt", activities, "%d")
            for at, axis in enumerate("xyz"):
                np.savetxt(signals / f"total_acc_{axis}_{part}.txt", windows[:, at], "%15.7e", newline="\r\n")


def _write_tables(folder: Path, cohort: dict[int, list[FloatArray]]) -> None:
    for number, bouts in cohort.items():
        table = pd.DataFrame(np.concatenate(bouts).round(5), columns=["acc_x", "acc_y", "acc_z"])
        table = table.assign(time=table.index / _TABLE_RATE_HZ, label=np.repeat(ACTIVITIES, len(bouts[0])))
        table.to_csv(folder / f"P{number:02}.tsv", sep="\t", index=False)
    listed = [{"subject": f"P{number:02}", "record": 1, "site": SITE, "path": f"P{number:02}.tsv"} for number in cohort]
    pd.DataFrame(listed).to_csv(folder / "recordings.tsv", sep="\t", index=False)
