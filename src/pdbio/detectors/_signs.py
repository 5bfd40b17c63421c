"""A score from what defines a freeze: legs that move, in hasty, small and irregular steps. Nothing in it is fitted.

A learner trained in one laboratory mostly learns that laboratory, so this score is what carries over. Its signs and
constants were chosen by looking at the three data sets of the shipped model.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy.special import log_expit

from pdbio._arrays import FloatArray
from pdbio.formats.sensors import place_of

# By level, from the foot up. A site of another name counts as the thigh, which lies in the middle.
_LEVELS = ("foot", "ankle", "thigh", "trunk", "chest")
_SAY = np.array([0.7, 1.0, 0.5, 0.3, 0.2])
_GYROSCOPE_SAY = 1.5
# What parts walking from freezing, for acceleration and for rotation. The trunk moves less, and turns in quick jerks.
_USUAL_REACH = np.array([[-3.3, -4.0, -4.5, -5.5, -5.5], [-3.3, -4.0, -4.5, -6.5, -6.5]])
_USUAL_HASTE = np.array([[1.4, 1.4, 1.4, 1.0, 1.0], [1.4, 1.4, 1.4, 2.0, 2.0]])
_USUAL_ECHO = 0.45
_LEAST_TREMBLING = np.array([-7.5, -7.5, -7.5, -8.0, -8.0])  # about 0.02 g; below that a person stands or sits
_SIGNS = (
    ("haste_4s_t", "haste_2s_t@before", "haste_2s_t@around"),
    ("reach_4s_t", "reach_2s_t", "reach_2s_t@before"),
    ("smoothstrideecho_4s_t", "smoothstrideecho_4s_t@around"),
)
_LOGIT_PER_UNIT = np.array([1.1, -0.6, -5.5])
_MOST_LOGIT = np.array([2.0, 2.0, 1.0])  # standing is as small and irregular as can be
# Someone who walks well may freeze mildly, so a share of how good their walking is counts against them.
_OWN_SHARE, _MOST_OWN_LOGIT = np.array([0.5, 0.0, 0.4]), 1.0
# So does any step that is hastier than their own. Healthy people slow down to turn or stop, and do not hasten.
_HASTENING = ("own_haste_2s_t@now", "own_haste_2s_t@around")
_MOST_HASTENING_LOGIT = np.array([3.0, 3.0, 3.0, 1.5, 1.5])


@cache
def level_of(site: str) -> int:
    name = "foot" if "foot" in site.split("_") else place_of(site)
    return _LEVELS.index(name if name in _LEVELS else "thigh")


def signs_logits(x: FloatArray, names: Sequence[str]) -> FloatArray:
    """Two columns: the uncalibrated log-odds that the legs move and step as in a freeze, and what hastening adds."""
    at = _columns(tuple(names))
    level, is_gyroscope = x[:, at["level"]].astype(int), x[:, at["is_gyroscope"]].astype(int)
    usual = np.column_stack(
        [_USUAL_HASTE[is_gyroscope, level], _USUAL_REACH[is_gyroscope, level], np.full(len(x), _USUAL_ECHO)]
    )
    shown = np.column_stack([x[:, [at[name] for name in sign]].mean(axis=1, dtype=float) for sign in _SIGNS])
    walking = x[:, [at[sign[0]] for sign in _SIGNS]] - x[:, [at[f"own_{sign[0]}"] for sign in _SIGNS]]
    goodness = (usual - walking) * _LOGIT_PER_UNIT
    logits = np.minimum((shown - usual) * _LOGIT_PER_UNIT, _MOST_LOGIT)
    logits += _OWN_SHARE * np.clip(goodness, 0, _MOST_OWN_LOGIT)
    hastening = np.clip(x[:, [at[name] for name in _HASTENING]].mean(axis=1, dtype=float), 0, 1)
    stepping = logits.sum(axis=1) - 1
    hastening *= _MOST_HASTENING_LOGIT[level] * np.clip((goodness.sum(axis=1) - 1) / 2, 0, 1)
    moving = 2 * (x[:, at["trembling_1s_t@now"]] - _LEAST_TREMBLING[level])
    log_p = log_expit(np.array([stepping, stepping + hastening])) + log_expit(moving)
    plain, hastened = log_p - np.log(-np.expm1(np.minimum(log_p, -1e-9)))
    return np.column_stack([plain, hastened - plain])


def sensor_say(x: FloatArray, names: Sequence[str]) -> FloatArray:
    """Each row's weight among the sensors of its window. The nearer the ankle, the more a sensor sees of the steps."""
    at = _columns(tuple(names))
    return _SAY[x[:, at["level"]].astype(int)] * np.where(x[:, at["is_gyroscope"]], _GYROSCOPE_SAY, 1)


@cache
def _columns(names: tuple[str, ...]) -> dict[str, int]:
    return {name: at for at, name in enumerate(names)}
