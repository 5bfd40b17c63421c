"""Step: from the sensor's frame to the world's, whose z points up."""

from dataclasses import replace
from pathlib import Path

from pdbio.models import SENSORS
from pdbio.screening._series import Series, load_series, save_series
from pdbio.signals import rotate


def rotate_records(cleaned: Path, signals: Path) -> None:
    save_series(signals, map(in_world_frame, load_series(cleaned)))


def in_world_frame(series: Series) -> Series:
    """A series without a quaternion stays in the sensor's frame."""
    if (attitude := series.values.get("quat")) is None:
        return series
    values = {name: rotate(attitude, series.values[name]) for name in SENSORS if name in series.values}
    return replace(series, values=values, upright=True)
