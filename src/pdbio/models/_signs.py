"""What a clinician would look at first. It guides `recommended` where people are too few to find that out."""

import numpy as np

from pdbio._arrays import BoolArray, FloatArray
from pdbio.learning import USUAL_KERNELS, USUAL_SINGLE_SHARE, Candidates, Expectation, Kernel
from pdbio.models._feature_names import MOTOR


def _worse(more: str = "", less: str = "") -> dict[str, int]:
    return dict.fromkeys(more.split(), 1) | dict.fromkeys(less.split(), -1)


_SIZES = "size_deg size_cm peak_speed_deg_s peak_speed_cm_s stride_length_m arm_swing_deg "
_SIZES += "repetition_size_deg repetition_size_cm"
_SPEEDS = "brisk_speed_deg_s usual_speed_deg_s speed_change_deg_s2 brisk_speed_cm_s usual_speed_cm_s "
_SPEEDS += "speed_change_cm_s2 speed_m_s"
_TURNS = "turn_peak_speed_deg_s turns_per_hour"
# Each sign of the disease adds up pdbio's measures of it, in the direction in which they worsen.
_SIGNS = {
    "slowness": _worse("turn_duration_s", f"{_SIZES} {_SPEEDS} {_TURNS}"),
    "smallness": _worse(less=_SIZES),
    "slow turns": _worse("turn_duration_s", _TURNS),
    "tremor": _worse("tremor_share severity tremor_severity ripple_percent jerkiness_hz"),
    "unevenness": _worse(
        "size_cv_percent interval_cv_percent hesitations stride_time_cv_percent stride_length_cv_percent"
    ),
    "fading": _worse("size_decrement_percent speed_decrement_percent repetition_decrement_percent fading_percent"),
}
_MARKS_OF_A_TASK = ("rate_hz", "cadence_per_min", "repetition_rate_hz", "turn_duration_s")
_LEAST_KNOWN_SHARE, _LEAST_TASK_SHARE = 0.5, 0.8
_CLINICAL_SHARE, _CLINICAL_SINGLE_SHARE = 0.35, 0.75
_PRIOR_OF_ALL, _PRIOR_OF_MEASURES, _PRIOR_OF_SIGNS = 0.1, 0.45, 0.45


def expectation_of(x: FloatArray, names: list[str]) -> Expectation:
    """Of signals, most features tell a little, so a mild weighting serves best.

    Where nearly everyone walks or repeats a movement, a few measures of that are what a clinician would judge by. They
    get a kernel of their own, and the model of a single measure counts for more.
    """
    known = np.isfinite(x).mean(axis=0)
    series, _, last = np.array([name.rpartition(".") for name in names]).reshape(-1, 3).T
    measure = np.array([name.removeprefix(MOTOR) for name in last], str)
    is_of_signals = np.char.startswith(last, MOTOR)
    is_measure = is_of_signals | np.isin(measure, [name for sign in _SIGNS.values() for name in sign])
    if not is_measure.any():
        return Expectation()
    tasks = set(series[np.isin(measure, _MARKS_OF_A_TASK) & (known >= _LEAST_TASK_SHARE)]) & set(series[is_measure])
    is_clinical = is_measure & np.isin(series, list(tasks))
    # With many tasks, those that repeat are a small part of the examination.
    share = len(tasks) / len(set(series[is_measure]))
    whole = len(set(map(_task, tasks))) / len(set(map(_task, series[is_measure])))
    own = _CLINICAL_SHARE * share
    kernels = [Kernel((1 - own) / 2, 0), Kernel((1 - own) / 2, 2), *[Kernel(own, 2, is_clinical)] * bool(tasks)]
    return Expectation(
        kernels if is_of_signals.any() else USUAL_KERNELS,
        _candidates(measure, series, is_measure & (known > _LEAST_KNOWN_SHARE)),
        USUAL_SINGLE_SHARE + whole * (_CLINICAL_SINGLE_SHARE - USUAL_SINGLE_SHARE),
    )


def _task(series: str) -> str:
    return series.partition(".")[0]


def _candidates(measure: np.ndarray, series: np.ndarray, is_usable: BoolArray) -> Candidates:
    """Each sign over all tasks, and within each."""
    task = np.array(list(map(_task, series)))
    scopes = [is_usable, *(is_usable & (task == one) for one in sorted(set(task[is_usable])))]
    directions = [np.array([sign.get(name, 0) for name in measure], np.float32) for sign in _SIGNS.values()]
    sums = {(own * scope).tobytes(): own * scope for own in directions for scope in scopes if np.abs(own) @ scope > 1}
    prior = _PRIOR_OF_ALL / len(measure) + _PRIOR_OF_MEASURES * is_usable / max(is_usable.sum(), 1)
    return Candidates(
        np.append(prior, np.full(len(sums), _PRIOR_OF_SIGNS / max(len(sums), 1))),
        np.array(list(sums.values()), np.float32).reshape(-1, len(measure)).T,
    )
