"""Step: a simulated trial of two arms, as a table of measures. It says nothing of the disease."""

from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._seeds import derive_seed
from pdbio.endpoints import SIMULATED_TABLE
from pdbio.simulate._marker import start_simulated_folder

_MONTHS = (0, 3, 6, 9, 12)
_POINTS_A_MONTH, _SLOWING, _POINTS_OF_A_DOSE = 0.5, 0.4, 8
_MISSED_SHARE = 0.08


def write_trial(format_name: str, people: int, seed: list[int | str], folder: Path) -> None:
    start_simulated_folder(folder)
    table = simulate_trial(np.random.default_rng(derive_seed(*seed)), people)
    table.to_csv(folder / SIMULATED_TABLE, index=False, float_format="%.4g")


def simulate_trial(random: np.random.Generator, people: int) -> pd.DataFrame:
    """At each visit a person walks twice OFF and twice ON, in either order. Each measure has its own merit or flaw."""
    rows = []
    for number in range(people):
        arm = ("placebo", "drug")[number % 2]
        start, build = random.normal(28, 8), random.normal(size=4)
        rate = random.normal(_POINTS_A_MONTH * (1 - _SLOWING * (arm == "drug")), 0.2)
        person = {"subject": f"S{number + 1:03}", "arm": arm, "age": round(random.normal(58 + start / 4, 7))}
        person |= {"sex": random.choice(["female", "male"]), "stage": 1 + int(start > 22) + int(start > 34)}
        for month in (one for one in _MONTHS if one == 0 or random.random() > _MISSED_SHARE):
            for period, medication in enumerate(random.permutation(["off", "on"])):
                severity = start + rate * month - _POINTS_OF_A_DOSE * (medication == "on") + random.normal(0, 1)
                visit = {"month": month, "medication": medication, "updrs3": max(round(random.normal(severity, 4)), 0)}
                for walk in (1, 2):
                    record = {"record": f"month{month}_walk{2 * period + walk}"}
                    rows.append(person | record | visit | _measures(random, severity, build))
    return pd.DataFrame(rows)


def _measures(random: np.random.Generator, severity: float, build: np.ndarray) -> dict[str, float]:
    can_walk_far = random.normal(severity, 3) < 40
    return {
        "stride_length_m": random.normal(1.5 - 0.012 * severity + 0.06 * build[0], 0.03),
        "arm_swing_deg": random.lognormal(3.9 - 0.025 * severity + 0.2 * build[1], 0.08),
        "cadence_per_min": random.normal(108 + 8 * build[2], 2),  # it repeats, and ignores the disease
        "stride_time_cv_percent": random.lognormal(0.5 + 0.012 * severity, 0.35),  # noisy
        "frozen_percent": max(random.normal(severity - 32, 3), 0),  # most people never freeze
        "long_walk_speed_m_s": random.normal(1.5 - 0.012 * severity + 0.1 * build[3], 0.04) if can_walk_far else np.nan,
    }
