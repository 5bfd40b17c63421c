"""Step: one shard's features."""

from pathlib import Path

import numpy as np

from pdbio._progress import progress
from pdbio.models import SENSORS
from pdbio.screening._axis_features import FeatureOptions, added_features, study_features
from pdbio.screening._feature_file import save_features
from pdbio.screening._series import RATE_HZ, Series, load_index
from pdbio.screening._spectral_features import spectral_features


def describe_records(signals: Path, options: FeatureOptions, features: Path) -> None:
    every = (stored.load(signals) for stored in progress(load_index(signals), "series"))
    save_features(features, ((series, describe(series, options)) for series in every))


def describe(series: Series, options: FeatureOptions) -> dict[str, dict[str, float]]:
    groups = {"pedometer": series.pedometer} if series.pedometer else {}
    for sensor in (sensor for sensor in SENSORS if sensor in series.values):
        axes = np.ascontiguousarray(series.values[sensor].T, dtype=float)
        groups[sensor] = study_features(axes, RATE_HZ, options) | added_features(axes)
        groups[sensor] |= spectral_features(axes, RATE_HZ)
    return groups
