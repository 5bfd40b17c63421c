"""Step: a simulated cohort for measures, in the table format."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio._seeds import derive_seed
from pdbio.simulate._days import DAY_S, DOSES_H, write_days
from pdbio.simulate._marker import start_simulated_folder
from pdbio.simulate._motor import RATE_HZ, Walker, simulate_tapping, simulate_walk

_COLUMNS = [f"{name}_{axis} ({unit})" for name, unit in (("acc", "g"), ("gyr", "rad/s")) for axis in "xyz"]
_TAPPING_S = 10


def write_motor_cohort(format_name: str, people: int, seconds: float, seed: list[int | str], folder: Path) -> None:
    """Everyone walks and taps, or is followed at home if `seconds` make a day or more.

    Every second person moves less, and has a tremor.
    """
    start_simulated_folder(folder)
    if seconds >= DAY_S:
        _write_at_home(people, seconds, seed, folder)
        return
    rows = []
    for number in range(people):
        random, subject, slight = np.random.default_rng(derive_seed(*seed, number)), f"S{number + 1:02}", number % 2
        walker = Walker(
            cadence_per_min=random.normal(105, 6),
            stride_length_m=random.normal(1.3 - 0.4 * slight, 0.05),
            arm_swing_deg=random.normal(35 - 22 * slight, 3),
            tremor_deg=3 * slight,
        )
        signals = {("walk", site): one for site, one in simulate_walk(random, walker, seconds).signals.items()}
        signals["tapping", "right_finger"] = simulate_tapping(
            random, random.normal(3, 0.2), 50 - 25 * slight, 0.4 * slight, _TAPPING_S
        )
        for (segment, site), values in signals.items():
            rows.append(
                {
                    "subject": subject,
                    "record": "1",
                    "segment": segment,
                    "site": site,
                    "path": f"{subject}_{segment}_{site}.csv",
                }
            )
            as_table(values).to_csv(folder / rows[-1]["path"], index=False, float_format="%.5f")
    pd.DataFrame(rows).to_csv(folder / "recordings.tsv", sep="\t", index=False)


def _write_at_home(people: int, seconds: float, seed: list[int | str], folder: Path) -> None:
    files = pd.DataFrame(
        {"subject": [f"S{number + 1:02}" for number in range(people)], "record": "home", "site": "wrist"}
    )
    files["path"] = files["subject"] + "_home_wrist.parquet"
    for number, name in enumerate(files["path"]):
        write_days(np.random.default_rng(derive_seed(*seed, number)), seconds, bool(number % 2), folder / name)
    files.to_csv(folder / "recordings.tsv", sep="\t", index=False)
    doses = files[["subject"]].merge(pd.DataFrame({"time": [f"{hour:02}:00" for hour in DOSES_H]}), "cross")
    doses.to_csv(folder / "doses.tsv", sep="\t", index=False)


def as_table(values: FloatArray) -> pd.DataFrame:
    return pd.DataFrame(values, columns=_COLUMNS).assign(time=np.arange(len(values)) / RATE_HZ)
