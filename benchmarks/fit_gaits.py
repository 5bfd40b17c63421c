"""Fit the shipped models of the kinds of movement, and score their recipe on what it has not seen.

python benchmarks/fit_gaits.py WORKDIR         # the scores; the data sets lie in WORKDIR/data
python benchmarks/fit_gaits.py WORKDIR ship    # replace the models in the source tree
"""

import sys
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import lightgbm
import numpy as np
import pandas as pd
from labelled_motion import Labelled, recordings
from simulated_motion import simulated

from pdbio.motor import RATE_HZ, Motion, find_bouts, strikes_of, wearing_of
from pdbio.motor._gaits import (
    GAIT_MODELS,
    IDLE,
    KINDS,
    MODEL_OF_PART,
    decided_kinds,
    described_seconds,
    leading_sensor,
    tempered,
)
from pdbio.motor._motion import filtered

# The licences of these allow a shipped model.
FITTED_ON = ("dsads", "tug-watch", "daphnet", "stanford-fog-6", "turning-fog")
ONLY_SCORED = ("hapt", "voisard-gait", "mobilised-gait", "motionsense", "truong-gait")
KIND_OF_LABEL = {
    **dict.fromkeys(("walking", "treadmill_flat", "turning"), "walking"),
    **dict.fromkeys(("stairs_up", "stairs_down", "stepper"), "stairs"),
    **dict.fromkeys(("cycling_upright", "cycling_recumbent"), "cycling"),
    **dict.fromkeys(("rowing", "cross_trainer", "jumping"), "exercise"),
    **dict.fromkeys(("sitting", "standing", "lying_back", "lying_side", "lift_standing"), "idle"),
    **dict.fromkeys(("sit_to_stand", "stand_to_sit"), "idle"),
    "running": "running",
    "ride": "ride",
}
MODELS = list(dict.fromkeys(MODEL_OF_PART.values()))
SPEEDS = (1, 0.75, 0.88, 1.1, 1.2)
ROWS_PER_KIND = {"walking": 12_000, "stairs": 6000}
SETTINGS = {"objective": "multiclass", "num_class": len(KINDS), "num_leaves": 14, "learning_rate": 0.15}
SETTINGS |= {"feature_fraction": 0.4, "extra_trees": True, "lambda_l2": 5, "deterministic": True, "verbose": -1}
SETTINGS |= {"num_threads": 1, "max_bin": 63}
KEYS = ["data_set", "subject", "recording", "model", "sensor", "second", "seconds", "kind", "is_copy"]


def kinds_by_second(one: Labelled) -> np.ndarray:
    """Where a data set marks no activities, the bouts of the finder of heel strikes stand in for its walking."""
    middles = np.minimum(np.arange(0, len(one.labels), RATE_HZ) + RATE_HZ // 2, len(one.labels) - 1)
    kinds = np.array([KIND_OF_LABEL.get(label, "") for label in one.labels[middles]], object)
    if not any(one.labels):
        kinds[:] = "idle" if one.data_set in FITTED_ON else ""
        wearing, gyr_rad_s = wearing_of(one.site), one.values[:, 3:] if one.values.shape[1] > 3 else None
        motion = Motion(one.values[:, :3], gyr_rad_s, one.data_set != "truong-gait")
        for bout in find_bouts(strikes_of(motion, wearing), wearing, np.empty((0, 2))):
            kinds[slice(*middles.searchsorted(bout.times_s[[0, -1]] * RATE_HZ))] = "walking"
    return kinds


def played(values: np.ndarray, speed: float, rng: np.random.Generator, trembles: bool) -> np.ndarray:
    """A copy that is slower and weaker or faster and stronger, and perhaps has a simulated tremor."""
    samples = np.arange(len(values))
    steady = filtered(values, high_hz=0.25)
    values = steady + (values - steady) * speed * np.exp(rng.normal(0, 0.2))
    values = np.column_stack([np.interp(np.arange(0, len(values) - 1, speed), samples, axis) for axis in values.T])
    if trembles:
        wave = np.sin(2 * np.pi * rng.uniform(4, 6.5) * np.arange(len(values)) / RATE_HZ)
        values += np.outer(wave, rng.normal(0, [0.08] * 3 + [0.3] * 3)[: values.shape[1]])
    return values


def rows_of(one: Labelled, number: int, rng: np.random.Generator) -> Iterator[pd.DataFrame]:
    kinds, model = kinds_by_second(one), MODEL_OF_PART[wearing_of(one.site).part]
    speeds = SPEEDS if one.data_set in ("dsads", "tug-watch", "stanford-fog-6") else (1,)
    for speed in speeds if any(kinds) else ():
        trembles = model == "wrist" and rng.random() < 0.3
        values = one.values if speed == 1 else played(one.values, speed, rng, trembles)
        motions = [Motion(values[:, :3], None, one.data_set != "truong-gait")]
        motions += [Motion(None, values[:, 3:])] if values.shape[1] > 3 else []
        for motion in filter(leading_sensor, motions):
            seconds, features = described_seconds(motion, sensor := leading_sensor(motion))
            kind = kinds[np.minimum(((seconds + 0.5) * speed).astype(int), len(kinds) - 1)]
            keys = one.data_set, one.subject, number, model, sensor, seconds, motion.seconds, kind, speed != 1
            yield pd.DataFrame(features, dtype="f4").assign(**dict(zip(KEYS, keys, strict=True)))


def all_rows(workdir: Path) -> pd.DataFrame:
    """Those of the real recordings are kept for the next call."""

    def described(every: Iterable[Labelled], first: int) -> pd.DataFrame:
        rng = np.random.default_rng(0)
        return pd.concat([rows for number, one in enumerate(every, first) for rows in rows_of(one, number, rng)])

    if not (kept := workdir / "gait_rows.parquet").exists():
        real = (one for name in (*FITTED_ON, *ONLY_SCORED) for one in recordings(workdir / "data", name))
        described(real, 0).to_parquet(kept, index=False)
    return pd.concat(
        [pd.read_parquet(kept), described(simulated(np.random.default_rng(0), 80), 10**6)], ignore_index=True
    )


def fitted(rows: pd.DataFrame, model: str) -> lightgbm.Booster:
    """No data set has a shank that does anything but walk, so the side of the knee stands in for it.

    A wrist that does not swing moves as the trunk does, so it learns patients' walks from their trunks.
    """
    rows = rows[rows["data_set"].isin([*FITTED_ON, "simulated"]) & (rows["kind"] != "")]
    is_used = rows["model"] == model
    if model == "leg":
        is_used |= (rows["model"] == "thigh") & (rows["data_set"] == "dsads")
    if model == "wrist":
        is_used |= (rows["model"] == "trunk") & (rows["kind"] == "walking") & (rows["sensor"] == "acc")
    by_kind = rows[is_used].groupby("kind")
    rows = pd.concat(own.sample(ROWS_PER_KIND.get(kind, 4000), replace=True, random_state=0) for kind, own in by_kind)
    features = rows.drop(columns=KEYS).to_numpy()
    return lightgbm.train(SETTINGS, lightgbm.Dataset(features, rows["kind"].map(KINDS.index)), 45)


def called(trees: lightgbm.Booster, rows: pd.DataFrame) -> pd.DataFrame:
    rows = rows[~rows["is_copy"]]
    chances, kinds = trees.predict(rows.drop(columns=KEYS).to_numpy(), num_threads=1), np.zeros(len(rows), int)
    if len(rows):
        chances = tempered(chances, {name: rows[name].to_numpy() for name in rows}, *rows[["model", "sensor"]].iloc[0])
    for own in rows.groupby("recording").indices.values():
        seconds = rows["second"].to_numpy()[own]
        whole = np.tile(np.eye(len(KINDS))[IDLE], (rows["seconds"].iloc[own[0]], 1))
        whole[seconds] = chances[own]
        kinds[own] = decided_kinds(whole)[seconds]
    return rows[KEYS].assign(called=np.array(KINDS)[kinds])


def unseen_calls(rows: pd.DataFrame, model: str) -> Iterator[pd.DataFrame]:
    """Whole data sets are left out. Only one has stairs and sport, so there two people are left out at a time."""
    is_own = rows["model"] == model
    yield called(fitted(rows, model), rows[is_own & rows["data_set"].isin(ONLY_SCORED)])
    for name in set(FITTED_ON[1:]) & set(rows.loc[is_own, "data_set"]):
        is_out = rows["data_set"] == name
        yield called(fitted(rows[~is_out], model), rows[is_own & is_out])
    for people in (("p1", "p2"), ("p3", "p4"), ("p5", "p6")):
        is_out = rows["data_set"].isin(("dsads", "simulated")) & rows["subject"].isin(people)
        yield called(fitted(rows[~is_out], model), rows[is_own & is_out])


def ship(rows: pd.DataFrame) -> None:
    with zipfile.ZipFile(GAIT_MODELS, "w") as shipped:
        for sensor, own in rows.groupby("sensor"):
            for model in MODELS:
                undated = zipfile.ZipInfo(f"{model}_{sensor}.txt")
                shipped.writestr(undated, fitted(own, model).model_to_string(), zipfile.ZIP_DEFLATED)


def score(rows: pd.DataFrame) -> None:
    for sensor, own in rows.groupby("sensor"):
        for model in MODELS:
            calls = pd.concat(unseen_calls(own, model)).query("kind != ''")
            shares = pd.crosstab([calls["data_set"], calls["kind"]], calls["called"], normalize="index")
            print(f"\n{model}, {sensor}", shares.round(2).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    (ship if sys.argv[2:] == ["ship"] else score)(all_rows(Path(sys.argv[1])))
