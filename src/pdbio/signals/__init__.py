"""Pure array functions."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.signals._dynamics import (
        burg_coefficients,
        fluctuation_exponent,
        lag_one_coefficient,
        row_dot,
        teager_kaiser_energy,
    )
    from pdbio.signals._information import bin_numbers, cross_entropy, entropy, mutual_information
    from pdbio.signals._quantiles import quick_quantiles
    from pdbio.signals._resampling import SPLINE_REACH, interpolate, resample_windows, resampled
    from pdbio.signals._rotation import (
        continuous_quaternions,
        gravity_direction,
        integrated_attitude,
        levelling_quaternion,
        rotate,
        vertical_component,
    )
    from pdbio.signals._runs import (
        join_half_overlapping,
        joined_runs,
        mean_between,
        merge_intervals,
        overlap,
        sliding_windows,
        true_runs,
        within,
    )
    from pdbio.signals._sketch import sketch
    from pdbio.signals._spectra import (
        FREEZE_BAND_HZ,
        LOCOMOTION_BAND_HZ,
        band_power,
        freeze_index,
        power_spectrum,
        spectral_entropy,
    )
    from pdbio.signals._statistics import window_statistics
    from pdbio.signals._time_frequency import (
        haar_scalogram,
        pseudo_wigner_ville,
        recurrence_plot,
        resize,
        stft_magnitude,
    )
    from pdbio.signals._wavelets import denoise
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
