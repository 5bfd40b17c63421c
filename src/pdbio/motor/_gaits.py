"""Which kind of movement each second holds, by small fitted models. benchmarks/fit_gaits.py fits them."""

import zipfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from scipy import ndimage

from pdbio._arrays import FloatArray, IntArray
from pdbio.motor._motion import Motion
from pdbio.motor._rhythm import Features, frames_about, rhythm_features, thinned
from pdbio.motor._wearing import BACK, CHEST, FOOT, HAND, POCKET, SHANK
from pdbio.signals import joined_runs, true_runs, within

# `idle` is any movement without a rhythm of the legs. `exercise` has one, such as rowing or jumping.
KINDS = ("idle", "walking", "stairs", "running", "cycling", "exercise", "ride")
IDLE, WALKING, STAIRS, RUNNING, CYCLING, EXERCISE, RIDE = range(len(KINDS))
MODEL_OF_PART = {BACK: "trunk", CHEST: "trunk", POCKET: "thigh", SHANK: "leg", FOOT: "leg", HAND: "wrist"}
GAIT_MODELS = Path(__file__).with_name("gait_models.zip")
QUIET = {"acc": 0.012, "gyr": 0.04}  # in g and rad/s; a frame that moves less is idle
# For each kind: the seconds over which it is judged, and the fewest that it lasts.
_JUDGED_OVER_S = {STAIRS: 5, RUNNING: 5, EXERCISE: 9, CYCLING: 31, RIDE: 31}
_SHORTEST_S = {STAIRS: 5, RUNNING: 4, EXERCISE: 9, CYCLING: 30, RIDE: 20}
_SURE, _LONGEST_LULL_S = 0.6, 20
_FLIGHT_G, _RUNNING_HZ = (0.55, 0.75), 2.35
_EVEN_STEPS, _EVEN_WITHIN_S = (0.42, 0.62), 9


def leading_sensor(motion: Motion) -> str:
    """The one that the models judge by. Empty for an accelerometer without gravity that has no gyroscope beside it."""
    return "acc" if motion.has_gravity else "gyr" if motion.gyr_rad_s is not None else ""


def described_seconds(motion: Motion, sensor: str) -> tuple[IntArray, Features]:
    """The seconds about which there is any movement, and their features."""
    values = motion.acc_g if sensor == "acc" else motion.gyr_rad_s
    assert values is not None
    frames = frames_about(thinned(values), np.arange(motion.seconds))
    moving = np.flatnonzero(frames.var(axis=-1).sum(axis=1) > QUIET[sensor] ** 2)
    return moving, rhythm_features(frames[moving], sensor == "acc")


def kind_chances(motion: Motion, part: str) -> FloatArray:
    """(seconds, KINDS)."""
    chances = np.zeros((motion.seconds, len(KINDS)), np.float32)
    chances[:, IDLE] = 1
    if sensor := leading_sensor(motion):
        moving, features = described_seconds(motion, sensor)
        if len(moving):
            model = MODEL_OF_PART[part]
            chances[moving] = tempered(
                _model(model, sensor)(np.column_stack(list(features.values()))), features, model, sensor
            )
    return chances


def tempered(chances: FloatArray, features: Features, model: str, sensor: str) -> FloatArray:
    """Takes back what a model says where it was found not to carry over to other laboratories."""
    chances = chances.copy()
    if sensor == "acc":  # a runner leaves the ground, and for that moment weighs next to nothing
        lightest_g = np.exp(features["lowest"])
        if model == "wrist":  # an arm that holds a rail feels half of that, and the pace still tells
            lightest_g = lightest_g * np.where(features["step_hz"] > _RUNNING_HZ, 2, 1)
        grounded = chances[:, RUNNING] * np.interp(lightest_g, _FLIGHT_G, (1, 0))
        chances[:, RUNNING] -= grounded
        chances[:, WALKING] += grounded
    if sensor == "gyr":
        chances[:, WALKING] += chances[:, [STAIRS, EXERCISE]].sum(axis=1)
        chances[:, [STAIRS, EXERCISE]] = 0
        if model == "wrist":  # any quick rhythm of a hand turns it as a run does
            chances[:, IDLE] += chances[:, RUNNING]
            chances[:, RUNNING] = 0
    elif model == "trunk":  # a flight lifts the trunk alike in every step, and a slow walk about a room does not
        for kind in (STAIRS, EXERCISE):
            evenness = (
                features["lead_step_echo"]
                if kind == STAIRS
                else np.maximum(features["regularity"] - 0.25, features["lead_step_echo"])
            )
            nearby = ndimage.maximum_filter1d(ndimage.median_filter(evenness, 3, mode="nearest"), _EVEN_WITHIN_S)
            doubted = chances[:, kind] * np.interp(nearby, _EVEN_STEPS, (1, 0))
            chances[:, kind] -= doubted
            chances[:, IDLE] += doubted
    return chances


def decided_kinds(chances: FloatArray) -> IntArray:
    """One of KINDS for each second. Walking and idling give way only to what is sure and lasts.

    The rivals count together, since a second that is either stairs or exercise is surely no level walking.
    """
    near = ndimage.uniform_filter1d(chances, 3, axis=0, mode="nearest")
    kinds = np.where(near[:, WALKING] > 0.5, WALKING, IDLE)
    rivals = np.array(list(_JUDGED_OVER_S))
    judged = np.column_stack([ndimage.uniform_filter1d(chances[:, kind], _JUDGED_OVER_S[kind]) for kind in rivals])
    for first, stop in true_runs(judged.sum(axis=1) > _SURE).tolist():
        leading = ndimage.uniform_filter1d(judged[first:stop], 9, axis=0, mode="nearest").argmax(axis=1)
        if stop - first >= _shortest_s(rivals[np.bincount(leading).argmax()], len(kinds)):
            kinds[first:stop] = rivals[leading]
    for kind in (RIDE, CYCLING):  # nobody gets off for a few seconds
        is_between = within(joined_runs([true_runs(kinds == kind)], _LONGEST_LULL_S), len(kinds))
        kinds[is_between & (near[:, WALKING] < 0.9)] = kind
    for kind in (CYCLING, RUNNING):  # too brief a part of something else
        for first, stop in true_runs(kinds == kind).tolist():
            kinds[first:stop] = kind if stop - first >= _shortest_s(kind, len(kinds)) else EXERCISE
    return kinds


def _shortest_s(kind: int, recorded_s: int) -> int:
    """A short clip may be all of one kind. But a walk of a few metres is too little to take for a ride or a sport."""
    return min(_SHORTEST_S[kind], max(recorded_s - 1, 4 if kind in (STAIRS, RUNNING) else 9))


def stepping_chance(chances: FloatArray) -> FloatArray:
    """For a wrist, which has nothing else to go by. A few seeming steps amid a long ride are more of the ride."""
    on_foot, carried = (chances[:, kinds].sum(axis=1) for kinds in ([WALKING, STAIRS], [CYCLING, RIDE]))
    near = ndimage.uniform_filter1d(on_foot, _JUDGED_OVER_S[STAIRS], mode="nearest")
    return near - ndimage.uniform_filter1d(carried, _JUDGED_OVER_S[RIDE])


@cache
def _model(name: str, sensor: str) -> Callable[[FloatArray], FloatArray]:
    import lightgbm  # slow to import

    trees = lightgbm.Booster(model_str=zipfile.Path(GAIT_MODELS, f"{name}_{sensor}.txt").read_text("utf-8"))
    return lambda features: np.asarray(trees.predict(features, num_threads=1))
