"""How a device lies and how much it moves, second by second."""

from dataclasses import dataclass, fields

import numpy as np
from scipy import fft

from pdbio._arrays import Array, BoolArray, FloatArray
from pdbio.motor._motion import RATE_HZ, Motion, sizes

_VOLUNTARY_HZ, _LEGS_HZ, _NOISE_HZ = slice(1, 4), slice(1, 9), slice(12, 21)
_STILL_G, _STILL_RAD_S = 0.02, 0.08


@dataclass(frozen=True)
class Seconds:
    """A row for each second, with NaN where the sensor is lacking.

    `mean_g` is gravity as the device feels it. The vigours are root mean squares at about 1 to 3 Hz, below any
    tremor. `hiss` is the power per hertz at 12 to 20 Hz over that up to 8 Hz, which is 1 for white noise and less in a
    body. The shakings are the sizes up to 8 Hz, and so hold any tremor.
    """

    mean_g: FloatArray
    mean_rad_s: FloatArray
    vigour_g: FloatArray
    vigour_rad_s: FloatArray
    hiss: FloatArray
    shaking_g: FloatArray
    shaking_rad_s: FloatArray

    def __len__(self) -> int:
        return len(self.hiss)

    def take(self, rows: Array | slice) -> "Seconds":
        return Seconds(*(getattr(self, one.name)[rows] for one in fields(self)))

    @classmethod
    def joined(cls, parts: list["Seconds"]) -> "Seconds":
        return cls(*(np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(cls)))

    @property
    def may_step(self) -> BoolArray:
        return (self.shaking_g > _STILL_G) | (self.shaking_rad_s > _STILL_RAD_S)

    @property
    def is_still(self) -> BoolArray:
        """A limb that only trembles is still."""
        by_gyroscope = np.hypot(self.vigour_rad_s, sizes(self.mean_rad_s)) < _STILL_RAD_S
        return np.where(np.isnan(self.vigour_g), by_gyroscope, self.vigour_g < _STILL_G)


def seconds_of(motion: Motion) -> Seconds:
    (mean_g, vigour_g, shaking_g, hiss), (mean_rad_s, vigour_rad_s, shaking_rad_s, gyr_hiss) = (
        _described(values, motion.seconds) for values in (motion.acc_g, motion.gyr_rad_s)
    )
    mean_g = mean_g if motion.has_gravity else np.full_like(mean_g, np.nan)
    return Seconds(mean_g, mean_rad_s, vigour_g, vigour_rad_s, np.fmin(hiss, gyr_hiss), shaking_g, shaking_rad_s)


def _described(values: FloatArray | None, seconds: int) -> tuple[FloatArray, ...]:
    """The mean, the vigour, the size up to 8 Hz and the hiss.

    Each second is seen through a window of two, whose taper keeps a tremor's power out of the slower band.
    """
    if values is None:
        return np.full((seconds, 3), np.nan, np.float32), *np.full((3, seconds), np.nan, np.float32)
    half = RATE_HZ // 2
    padded = np.pad(values.T.astype(np.float32), [(0, 0), (half, seconds * RATE_HZ - len(values) + half)], "symmetric")
    frames = np.lib.stride_tricks.sliding_window_view(padded, 2 * RATE_HZ, axis=1)[:, ::RATE_HZ]
    taper = np.hanning(2 * RATE_HZ).astype(np.float32)
    mean = frames @ taper / taper.sum()
    spectrum = fft.rfft((frames - mean[..., None]) * taper)[..., : 2 * _NOISE_HZ.stop]
    power = (spectrum.real**2 + spectrum.imag**2).sum(axis=0) / (RATE_HZ * np.sum(taper**2))
    per_hz = np.add.reduceat(power, np.r_[0, np.arange(1, power.shape[1], 2)], axis=1)
    hiss = per_hz[:, _NOISE_HZ].mean(axis=1) / (per_hz[:, _LEGS_HZ].mean(axis=1) + 1e-12)
    return mean.T, np.sqrt(per_hz[:, _VOLUNTARY_HZ].sum(axis=1)), np.sqrt(per_hz[:, _LEGS_HZ].sum(axis=1)), hiss
