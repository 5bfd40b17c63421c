"""The measures against their references, with mobgap and gaitmap beside them if motor_peers.py has run.

python benchmarks/motor_accuracy.py WORKDIR      # the data sets lie in WORKDIR/data
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from run_study import run
from scipy.signal import welch
from scipy.stats import spearmanr

from pdbio.metrics._classes import agreement_icc
from pdbio.storage._result_tables import read_tsv

CONFIG = Path(__file__).with_name("measures.yaml")
IDS = ["subject", "record"]
TOLERANCE_S = 0.25


def ours(study: str, table: str) -> pd.DataFrame:
    if not (path := WORKDIR / f"results/{study}/{table}.tsv").exists():
        run(WORKDIR, CONFIG.absolute(), study, [f"results/{study}/{table}.tsv"])
    return read_tsv(path)


def everyones(study: str, table: str) -> Iterator[tuple[str, pd.DataFrame]]:
    yield "pdbio", ours(study, table)
    for path in sorted(WORKDIR.glob(f"peers/{study}/*/{table}.tsv")):
        yield path.parent.name, read_tsv(path)


def given(data_set: str, name: str) -> pd.DataFrame:
    path = next((WORKDIR / "data" / data_set).glob(f"*{name}.?sv"))
    return pd.read_csv(path, sep="\t" if path.suffix == ".tsv" else ",", dtype=dict.fromkeys(IDS, str))


def agreement(errors: pd.Series, digits: int = 2) -> str:
    """The mean absolute error, the bias, and the 95% limits of agreement."""
    bias, reach = errors.mean(), 1.96 * errors.std()
    signed = [f"{one:+.{digits}f}" for one in (bias, bias - reach, bias + reach)]
    return "error {:.{}f}, bias {} ({} to {})".format(errors.abs().mean(), digits, *signed)


def nearest_strikes(true: pd.DataFrame, found: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """One to one. The found one's columns end in `_found`, and are empty where there is none."""
    found = found.rename(columns=lambda name: name if name in by else f"{name}_found").sort_values("time_s_found")
    options = {"left_on": "time_s", "right_on": "time_s_found", "tolerance": TOLERANCE_S, "direction": "nearest"}
    pairs = pd.merge_asof(true.dropna(subset="time_s").sort_values("time_s"), found, by=by, **options)
    pairs.loc[pairs.duplicated([*by, "time_s_found"]), [name for name in found if name not in by]] = np.nan
    return pairs.assign(error_ms=1000 * (pairs["time_s_found"] - pairs["time_s"]))


def overlapping(true: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Each true span with the found one that covers most of it."""
    pairs = true.reset_index().merge(found, on=IDS, suffixes=("", "_found"))
    pairs["shared_s"] = pairs[["end_s", "end_s_found"]].min(axis=1) - pairs[["start_s", "start_s_found"]].max(axis=1)
    return pairs[pairs["shared_s"] > 0].sort_values("shared_s").drop_duplicates("index", keep="last")


def strikes(pairs: pd.DataFrame) -> str:
    return f"{pairs['error_ms'].notna().mean():.1%} of {len(pairs)} found; ms: {agreement(pairs['error_ms'], 0)}"


def mobilised() -> Iterator[str]:
    for name, found in everyones("mobilised", "bouts"):
        true = given("mobilised-gait", "bouts").drop(columns="bout")
        for system, own in (*true.groupby("system"), ("both", true)):
            pairs = overlapping(own, found)
            speeds = agreement(pairs["speed_m_s"] - pairs["speed_mps"], 3)
            yield f"{name}, {system}: {len(pairs)} of {len(own)} bouts; m/s: {speeds}"
        yield f"{name}: {len(found) - len(overlapping(found, true))} of its {len(found)} bouts have no reference"
        yield f"{name}: steps a minute: {agreement(pairs['cadence_per_min'] - pairs['cadence_spm'], 1)}"
    for name, found in everyones("mobilised", "turns"):
        true = given("mobilised-gait", "turns").query("abs(angle_deg) >= 45")
        pairs = pd.concat(
            overlapping(true[true["angle_deg"] * side > 0], found[found["angle_deg"] * side > 0]) for side in (1, -1)
        )
        angles = agreement(pairs["angle_deg_found"].abs() - pairs["angle_deg"].abs(), 0)
        yield f"{name}: {len(pairs)} of {len(true)} turns; degrees: {angles}"


def voisard() -> Iterator[str]:
    true = (
        given("voisard-gait", "events")
        .rename(columns={"heel_strike_s": "time_s"})
        .merge(given("voisard-gait", "walks"))
    )
    for name, found in everyones("voisard", "steps"):
        pairs = nearest_strikes(true, found.query("site == 'lower_back'"), IDS)
        sided = pairs[pairs["side_found"].isin(["left", "right"])]
        yield f"{name}, back: {strikes(pairs)}; side right in {(sided['side'] == sided['side_found']).mean():.1%}"
        yield f"{name}, back, within the walks: {strikes(pairs[pairs['time_s'] <= pairs['end_s'] + 0.1])}"
    yield f"feet: {strikes(nearest_strikes(true, ours('voisard', 'steps').query('site != @BACK'), [*IDS, 'side']))}"
    turns = overlapping(
        true.drop_duplicates("record").assign(start_s=true["turn_start_s"], end_s=true["turn_end_s"]),
        ours("voisard", "turns").query("site == @BACK"),
    )
    angles = agreement(turns["angle_deg"].abs() - 180, 0)
    yield f"back: {len(turns)} of {true['record'].nunique()} half turns; degrees: {angles}"
    yield from against_the_foot("voisard", "left_foot", [BACK])


def against_the_foot(study: str, foot: str, sites: list[str]) -> Iterator[str]:
    visits = (
        ours(study, "summary").query("level == 'visit'").pivot(index=["measure", *IDS], columns="site", values="value")
    )
    measures = ["speed_m_s", "cadence_per_min", "stride_time_cv_percent", "step_time_asymmetry_percent"]
    for measure in visits.index.levels[0].intersection(measures):  # a course that always turns has no steady strides
        for site in sites:
            if len(both := visits.loc[measure][[site, foot]].dropna()) > 2:
                yield f"{site} against the foot, {len(both)} walks, {measure}: {agreement(both[site] - both[foot])}"
        for site in (*sites, foot) if study == "voisard" else ():
            first = visits.loc[measure][site].dropna().groupby("subject").head(4)
            repeats = np.array([own for _, own in first.groupby("subject") if len(own) == 4])
            yield f"{site}, {measure}: ICC between walks {agreement_icc(repeats):.2f}"


def gaitmap() -> Iterator[str]:
    true = given("gaitmap-gait", "strides").rename(columns={"heel_strike_s": "time_s"})
    true["site"] = true["side"] + "_foot"
    every = {name: nearest_strikes(true, found, ["site"]) for name, found in everyones("gaitmap", "steps")}
    shared = np.all([one["stride_length_m_found"].notna() for one in every.values()], axis=0)
    for name, pairs in every.items():
        error_cm = 100 * (pairs["stride_length_m_found"] - pairs["length_m"])
        yield f"{name}: {strikes(pairs)}; cm on {shared.sum()} shared strides: {agreement(error_cm[shared], 1)}"


def truong() -> Iterator[str]:
    """A heel strike counts if it lies in a marked movement of that foot, or up to 0.1 s after it."""
    keys, groups = [*IDS, "site"], given("truong-gait", "participants").set_index("subject")["group"]
    true = given("truong-gait", "steps")
    found = ours("truong", "steps").merge(true[keys].drop_duplicates())
    pairs = pd.merge_asof(
        found.sort_values("time_s"), true.sort_values("start_s"), left_on="time_s", right_on="start_s", by=keys
    )
    hits = pairs[pairs["time_s"] <= pairs["end_s"] + 0.1].drop_duplicates([*keys, "start_s"])
    matched, marked, called = (one.groupby(one["subject"].map(groups)).size() for one in (hits, true, found))
    yield "F1 " + ", ".join(f"{group} {value:.3f}" for group, value in (2 * matched / (marked + called)).items())


def stanford() -> Iterator[str]:
    steps = ours("stanford", "steps")
    foot, legs = steps.query("site == 'right_foot'"), steps[steps["site"].str.endswith("ankle")]
    yield f"shank against the foot: {strikes(nearest_strikes(foot, steps.query('site == @SHANK'), IDS))}"
    for site in ("lumbar", "chest"):
        yield f"{site} against the shanks: {strikes(nearest_strikes(legs, steps[steps['site'] == site], IDS))}"
    yield from against_the_foot("stanford", "right_foot", [SHANK, "lumbar", "chest"])


def pockets() -> Iterator[str]:
    """There is no reference, so only how well each measure repeats can be told."""
    longest = ours("pockets", "bouts").sort_values("duration_s").drop_duplicates([*IDS, "segment"], keep="last")
    yield f"walks with a bout: {longest.groupby('segment').size().to_dict()}"
    repeats = longest.query("segment == 'outbound'").sort_values("record")
    for measure in ("cadence_per_min", "speed_m_s", "stride_time_cv_percent"):
        values = np.array(
            [own for _, own in repeats.dropna(subset=measure).groupby("subject")[measure] if len(own) == 3]
        )
        yield f"{measure}: ICC between three walks of {len(values)} people {agreement_icc(values):.2f}"


def tremor() -> Iterator[str]:
    def band_power(path: str) -> float:
        frequency_hz, power = welch(pd.read_csv(WORKDIR / "data/rated-tremor" / path), 50, nperseg=128, axis=0)
        return power[(frequency_hz >= 3) & (frequency_hz <= 12)].sum()

    rated = given("rated-tremor", "ratings").merge(given("rated-tremor", "recordings")[["record", "path"]])
    rated = rated.merge(ours("rated", "tremor"), on="record", how="left").assign(power=rated["path"].map(band_power))
    for source, own in rated.groupby("source"):
        mine, plain = (spearmanr(own[name], own["rating"], nan_policy="omit")[0] for name in ("severity", "power"))
        yield f"{source}: {own['severity'].count()} of {len(own)} series; Spearman {mine:.3f}, band power {plain:.3f}"
    medians = rated.query("source == @TIM").groupby("rating")["severity"].median()
    yield f"median severity by rating in {TIM}: {medians.round(1).tolist()}"
    wrists = ours("wrists", "tremor").merge(given("pads", "participants"))
    yield f"PADS, share of time with tremor: {wrists.groupby('diagnosis')['tremor_share'].mean().round(4).to_dict()}"
    swinging = ours("swinging", "tremor").groupby("segment")[["tremor_share", "severity"]].mean().round(4)
    yield f"healthy thighs taken for wrists: {swinging.to_dict('index')}"


BACK, SHANK, TIM = "lower_back", "right_ankle", "tim-tremor"

if __name__ == "__main__":
    WORKDIR = Path(sys.argv[1]).absolute()
    for check in (mobilised, voisard, gaitmap, truong, stanford, pockets, tremor):
        print(check.__name__, *check(), sep="\n  ", flush=True)
