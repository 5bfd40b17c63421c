"""Headings on simulated walks, and cadence and repeatability on real ones.

python benchmarks/gait_checks.py WORKDIR  # after the study motionsense of screening.yaml has run there
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy import signal

from pdbio.metrics._classes import agreement_icc
from pdbio.screening._gait_table import GAIT_MEASURES
from pdbio.screening._series import load_series
from pdbio.screening.gait._frame import heading_by_distance, heading_by_steps
from pdbio.screening.gait._rhythm import step_frequency_hz
from pdbio.simulate._screening import simulate_person, simulate_stroll
from pdbio.storage._result_tables import read_tsv

KEYS = ["subject", "record", "segment"]


def print_heading_errors(bias_g: float, skipped_samples: int) -> None:
    random, errors_deg = np.random.default_rng(1), []
    for _ in range(200):
        heading_rad, person = random.uniform(0, 2 * np.pi), simulate_person(random, random.uniform(0, 1.5))
        acc_g = simulate_stroll(random, person, np.arange(2000) / 100, heading_rad, bias_g).acc_g[skipped_samples:]
        found = heading_by_steps(acc_g, step_frequency_hz(acc_g)), heading_by_distance(acc_g)
        errors_deg.append([abs(np.angle(complex(*one) * np.exp(-1j * heading_rad), deg=True)) for one in found])
    steps, distance = np.median(errors_deg, axis=0)
    print(f"offset {bias_g} g, {skipped_samples} samples skipped: steps {steps:.1f}°, distance {distance:.1f}°")


def gyroscope_cadences(results: Path) -> pd.DataFrame:
    """The thigh swings once a stride. The step finder never sees the gyroscope."""
    rows = []
    for series in (one for path in results.glob("work/signals/sensor-none/*.f32") for one in load_series(path)):
        frequency_hz, power = signal.periodogram(series.values["gyr"].T, 100, "hann", 16384)
        strides = (frequency_hz > 0.5) & (frequency_hz < 1.4)
        stride_hz = frequency_hz[strides][power.sum(axis=0)[strides].argmax()]
        rows.append((series.subject, series.record, series.segment, 120 * stride_hz))
    return pd.DataFrame(rows, columns=[*KEYS, "reference"])


if __name__ == "__main__":
    for conditions in ((0, 0), (0.005, 0), (0.02, 0), (0, 300)):
        print_heading_errors(*conditions)
    results = Path(sys.argv[1], "results", "motionsense")
    gait = read_tsv(results / "gait.tsv").merge(gyroscope_cadences(results), on=KEYS)
    ratio = gait["cadence_per_min"] / gait["reference"]
    print(
        f"{len(gait)} walks; {ratio.between(0.95, 1.05).sum()} within 5%; {ratio.min():.3f} to {ratio.max():.3f} times"
    )
    outbound = gait[gait["segment"] == "outbound"]
    outbound = outbound.assign(visit=outbound.groupby("subject").cumcount())
    for measure in GAIT_MEASURES:
        icc = agreement_icc(outbound.pivot(index="subject", columns="visit", values=measure).dropna().to_numpy())
        print(f"  {measure:30} median {gait[measure].median():7.3f}, ICC {icc:.2f}")
