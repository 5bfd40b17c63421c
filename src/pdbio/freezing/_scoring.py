"""Step: the metrics of windows, episodes, people and cues."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio._progress import progress
from pdbio.detectors import CLASSES
from pdbio.freezing._lengths import LENGTHS, length_of
from pdbio.learning import BY_SOURCE, Bootstrap, score_all_classes, score_one_class, score_within_people, write_metrics
from pdbio.metrics import Scale, Statistic, agreement_icc, calibration, ranking, ratio
from pdbio.storage import read_tsv

_Rows = Iterator[dict[str, Any]]


def score_freezing(
    predictions: Path,
    people: Path,
    cues: Path,
    labelled: Path,
    data_sets: list[str],
    bootstrap: Bootstrap,
    metrics: Path,
    duplicates: Path | None = None,
    pre_s: float = np.inf,
) -> None:
    """`data_sets` name the folds of by_source."""
    bootstrap = bootstrap.knowing(duplicates)
    windows, tables = read_tsv(predictions), [read_tsv(path) for path in (people, cues, labelled)]
    rows = []
    for model, protocol, name, own in progress(list(_runs(windows[windows["truth"] != ""], data_sets)), "model"):
        subjects = own["subject"].unique()
        persons, cued, catches = (
            one[(one["model"] == model) & (one["protocol"] == protocol) & one["subject"].isin(subjects)]
            for one in tables
        )
        persons = persons[persons["labelled_s"] > 0]
        scores = [*_score_windows(own, bootstrap)]
        if len(persons):
            scores += [*_score_episodes(persons, bootstrap), *_score_lengths(catches, bootstrap)]
            scores += _score_people(persons, bootstrap)
            scores += _score_cues(cued, persons, bootstrap) if len(cued) else []
        rows += [{"model": model, "protocol": name, **_within_range(score, pre_s)} for score in scores]
    write_metrics(metrics, rows)


def _within_range(score: dict[str, Any], pre_s: float) -> dict[str, Any]:
    """These two have a limit that their scale does not know."""
    limits = {"percent_frozen_error": (0, 100), "latency_median_s": (-pre_s, np.inf)}.get(score["metric"])
    return score | {key: float(np.clip(score[key], *limits)) for key in ("ci_low", "ci_high")} if limits else score


def _runs(windows: pd.DataFrame, data_sets: list[str]) -> Iterator[tuple[str, str, str, pd.DataFrame]]:
    """The model, the protocol, its name in the metrics, and the windows."""
    for (model, protocol), own in windows.groupby(["model", "protocol"], sort=False):
        yield model, protocol, protocol, own
        for fold, left_out in own.groupby("fold") if protocol == BY_SOURCE else ():
            yield model, protocol, f"{protocol}:{data_sets[fold - 1]}", left_out


def _score_windows(windows: pd.DataFrame, bootstrap: Bootstrap) -> _Rows:
    yield from score_one_class(windows, "freeze", "window", bootstrap)
    for score in score_within_people(windows, "freeze", bootstrap):
        yield score | {"level": "person", "metric": "auroc_within_person"}
    person, subjects = pd.factorize(windows["subject"], sort=True)
    statistic = calibration(person, (windows["truth"] == "freeze").to_numpy(), windows["p_freeze"].to_numpy(float))
    yield from bootstrap.estimate(statistic, subjects, "window", len(windows))
    for score in score_all_classes(windows, list(CLASSES), "window", bootstrap):
        yield score | {"metric": f"{score['metric']}_3class"}
    unfrozen = windows[windows["truth"] != "freeze"]
    if unfrozen["p_pre"].any():
        person, subjects = pd.factorize(unfrozen["subject"], sort=True)
        statistic = ranking(person, (unfrozen["truth"] == "pre").to_numpy(), unfrozen["p_pre"].to_numpy())
        for score in bootstrap.estimate(statistic, subjects, "window", len(unfrozen)):
            yield score | {"metric": f"{score['metric']}_pre"}


def _score_episodes(persons: pd.DataFrame, bootstrap: Bootstrap) -> _Rows:
    names = ["labelled_episodes", "episodes_caught", "false_alarms"]
    counts = persons[[*names, "labelled_s", "labelled_frozen_s", "frozen_in_labelled_s", "false_frozen_s"]].to_numpy()

    def statistic(weights: FloatArray) -> dict[str, float]:
        episodes, caught, false_alarms, labelled_s, frozen_s, called_s, false_s = weights @ counts
        return {
            "episodes_caught": ratio(caught, episodes),
            "alarms_true": ratio(caught, caught + false_alarms),
            "false_alarms_per_hour": ratio(false_alarms, labelled_s / 3600),
            "episode_f1": ratio(2 * caught, episodes + caught + false_alarms),
            "frozen_time_caught": ratio(called_s - false_s, frozen_s),
            "false_time_share": ratio(false_s, labelled_s - frozen_s),
        }

    episodes, caught, false_alarms, labelled_s, frozen_s, *_ = counts.T
    sides = {
        "alarms_true": [caught + false_alarms],
        "false_alarms_per_hour": [labelled_s],
        "frozen_time_caught": [frozen_s],
        "false_time_share": [labelled_s - frozen_s],
    }
    whole = Statistic(statistic, [episodes], sides, {"false_alarms_per_hour": "rate"})
    return bootstrap.estimate(whole, persons["subject"], "episode", int(episodes.sum()))


def _score_lengths(catches: pd.DataFrame, bootstrap: Bootstrap) -> _Rows:
    for at, own in catches.groupby(length_of(catches)):
        counts = own.groupby("subject")["caught"].agg(["sum", "size"])
        share = partial(_share, f"episodes_caught_{list(LENGTHS)[at]}", counts.to_numpy(float))
        yield from bootstrap.estimate(Statistic(share, [counts["size"].to_numpy()]), counts.index, "episode", len(own))


def _share(metric: str, counts: FloatArray, weights: FloatArray) -> dict[str, float]:
    return {metric: ratio(*weights @ counts)}


def _score_people(persons: pd.DataFrame, bootstrap: Bootstrap) -> _Rows:
    percents = (
        100 * persons[["frozen_in_labelled_s", "labelled_frozen_s"]].to_numpy() / persons[["labelled_s"]].to_numpy()
    )

    def statistic(weights: FloatArray) -> dict[str, float]:
        drawn = np.repeat(percents, weights.astype(int), axis=0)
        return {"icc_percent_frozen": agreement_icc(drawn), "percent_frozen_error": np.ptp(drawn, axis=1).mean()}

    scales: dict[str, Scale] = {"icc_percent_frozen": "correlation", "percent_frozen_error": "rate"}
    sides = {"icc_percent_frozen": [percents[:, 1]]}
    return bootstrap.estimate(Statistic(statistic, (), sides, scales), persons["subject"], "person", len(persons))


def _score_cues(timings: pd.DataFrame, persons: pd.DataFrame, bootstrap: Bootstrap) -> _Rows:
    timings = timings[timings["subject"].isin(persons["subject"])]
    person = pd.Index(persons["subject"]).get_indexer(timings["subject"])
    is_episode, latency_s = timings["warned"].notna().to_numpy(), timings["latency_s"].to_numpy()
    sums = timings[["warned", "already_on", "cue_outside_freezes_s"]].fillna(0).to_numpy()
    unfrozen_s = (persons["labelled_s"] - persons["labelled_frozen_s"]).to_numpy()

    def statistic(weights: FloatArray) -> dict[str, float]:
        warned, already_on, in_vain_s = weights[person] @ sums
        drawn_s = np.repeat(latency_s, weights[person].astype(int) * np.isfinite(latency_s))
        return {
            "latency_median_s": float(np.median(drawn_s)) if len(drawn_s) else np.nan,
            "warned_before_onset": ratio(warned, weights[person] @ is_episode),
            "cue_already_on": ratio(already_on, weights[person] @ is_episode),
            "cue_share_outside_freezes": ratio(in_vain_s, weights @ unfrozen_s),
        }

    episodes = [np.bincount(person, is_episode, len(persons)).astype(float)]
    whole = Statistic(statistic, episodes, {"cue_share_outside_freezes": [unfrozen_s]}, {"latency_median_s": "free"})
    return bootstrap.estimate(whole, persons["subject"], "episode", int(is_episode.sum()))
