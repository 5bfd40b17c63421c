"""Step: smooth every series with one wavelet."""

from dataclasses import replace
from pathlib import Path

from pdbio.models import SENSORS
from pdbio.screening._series import Series, load_series, save_series
from pdbio.signals import denoise


def denoise_records(noisy: Path, wavelet: str, signals: Path) -> None:
    save_series(signals, (denoised(series, wavelet) for series in load_series(noisy)))


def denoised(series: Series, wavelet: str) -> Series:
    return replace(
        series, values={name: denoise(series.values[name], wavelet) for name in SENSORS if name in series.values}
    )
