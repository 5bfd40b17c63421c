"""Studies of endpoints, from files to the page."""

import json
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest
import yaml
from scipy import stats

import pdbio as package
from pdbio.cohort import CohortSettings, Extract
from pdbio.commands._cli import main
from pdbio.endpoints import _plan
from pdbio.endpoints._assessing import assessed
from pdbio.endpoints._design import Aims, design_of
from pdbio.endpoints._reading import trial_of_files
from pdbio.endpoints._rows import tables_of
from pdbio.endpoints._trial import load_trial
from pdbio.endpoints._verdict import judge
from pdbio.errors import InputError
from pdbio.formats.text import Notation
from pdbio.motor import wearing_of
from pdbio.simulate._motor import Walker, simulate_walk
from pdbio.simulate._motor_files import as_table
from pdbio.storage import read_tsv, write_tsv
from pdbio.wide import Columns, Joined, Reading
from pdbio.workflow.configuration import resolve
from pdbio.workflow.plans import plan_studies
from support.data import real_data
from support.endpoints import followed, row_of
from support.pages import read_page
from support.workflow import ROOT, configure, pdbio, planned

HOSTILE = "=1+<script>alert(1)</script>"
KEYS = {"anchors": ["updrs3"], "time": "day", "arm": {"column": "arm", "control": "placebo"}}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Enough records for two shards, with the clinic's columns in tables of their own."""
    folder, table = tmp_path_factory.mktemp("study"), followed(302, walks=2).round(5)
    table = table.rename(columns={"noise": HOSTILE}).assign(day=30 * table["month"] - 14).drop(columns="month")
    assert len(table) > _plan._RECORDS_A_SHARD
    table[["subject", "record", "speed", "cadence", HOSTILE]].to_csv(folder / "measures.csv", index=False)
    table[["subject", "record", "day", "updrs3"]].to_csv(folder / "visits.tsv", sep="\t", index=False)
    table[["subject", "arm", "age", "sex"]].drop_duplicates().to_csv(folder / "people.csv", index=False)
    files = {"path": "measures.csv", "visits": "visits.tsv", "participants": "people.csv"}
    configure(folder, s={"analysis": "endpoints", **files, **KEYS})
    return folder, table, pdbio(folder, "run", "--cores", "1")


def test_the_shards_give_what_python_gives(study):
    folder, table, printed = study
    found = package.endpoints(table, **KEYS)
    assert len(list(folder.glob("results/s/work/assessed/*.json"))) == 2
    for name in ("reliability", "validity", "change", "sample_size", "selection"):
        written, expected = read_tsv(folder / f"results/s/{name}.tsv"), getattr(found, name)
        numbers = list(expected.select_dtypes(float))
        np.testing.assert_allclose(written[numbers].astype(float), expected[numbers], rtol=1e-6)
    assert json.loads((folder / "results/s/verdict.json").read_text())["text"] == found.verdict.text
    assert "Verdict: 1 of 3 measures could carry a trial: speed." in printed


def test_more_shards_than_measures_lose_none(study):
    trial = load_trial(study[0] / "results/s/work/trial.parquet")
    tables = tables_of(assessed(trial, Aims(), shard, 5) for shard in range(5))
    assert list(tables["sample_size"]["measure"]) == ["speed", "cadence", HOSTILE, "updrs3"]


def test_the_page_has_the_figures_and_a_users_text_stays_text(study):
    results = study[0] / "results/s"
    assert {path.stem for path in results.glob("figures/*.pdf")} == {"forest", "bland_altman", "courses", "sample_size"}
    page = (results / "report.html").read_text()
    assert ("<script>alert" in page, "&lt;script&gt;alert" in page, "only read" in page) == (False, True, False)
    assert "a slowing of 30% of the control arm's slope, 80% power" in (results / "methods.txt").read_text()
    cells = [
        cell for path in results.glob("*.tsv") for line in path.read_text().splitlines() for cell in line.split("\t")
    ]
    assert f"'{HOSTILE}" in cells
    assert not any(cell.startswith("=") for cell in cells)


def test_the_wide_table_is_the_data_and_r_opens_it_as_it_is(study):
    folder, table, _ = study
    wide, dictionary = (read_tsv(folder / f"results/s/{name}.tsv") for name in ("wide", "dictionary"))
    assert list(dictionary["column"]) == list(wide)
    assert dictionary.set_index("name")["role"][["day", "arm", "updrs3", HOSTILE]].tolist() == [
        "time",
        "arm",
        "anchor",
        "measure",
    ]
    wide = wide.set_axis(dictionary["name"].tolist(), axis=1).astype({"day": int})
    pd.testing.assert_frame_equal(
        *(one[list(table)].set_index(["subject", "record"]).sort_index() for one in (wide, table))
    )
    if not shutil.which("Rscript"):
        pytest.skip("R is not installed")
    code = 'd <- read.delim("results/s/wide.tsv"); cat(names(d)[sapply(d, is.numeric)])'
    numeric = subprocess.run(["Rscript", "-e", code], cwd=folder, capture_output=True, text=True).stdout.split()
    assert "day" in numeric
    assert numeric == list(dictionary["column"][dictionary["type"] == "number"])


def test_another_slowing_reads_nothing_again(study):
    folder = study[0]
    settings = yaml.safe_load((folder / "study.yaml").read_text())["studies"]["s"]
    configure(folder, s=settings | {"slowing": 0.5})
    assert {"read_trial", "assess_measures"} & set(planned(folder)) == {"assess_measures"}


def test_from_devices_files_to_the_verdict_takes_init_and_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data").mkdir()
    random, visits = np.random.default_rng(0), ["subject\trecord\tmedication\tupdrs3"]
    for number in range(8):
        for visit, state in enumerate(["OFF", "ON"][:: 1 if number % 2 else -1], start=1):
            updrs3 = 15 + 4 * number + (8 + number % 3) * (state == "OFF")
            walk = simulate_walk(random, Walker(stride_length_m=random.normal(1.6 - updrs3 / 80, 0.01)), 20)
            as_table(walk.signals["left_foot"]).to_csv(
                f"data/P{number}_visit{visit}_left_foot.tsv", sep="\t", index=False
            )
            visits.append(f"P{number}\tvisit{visit}\t{state}\t{updrs3}")
    (tmp_path / "data/visits.tsv").write_text("\n".join([*visits, "P0\tvisit3\tOFF\t30\n"]))
    assert main(["init", "data", "--out", "study.yaml"]) == 0
    assert "do not fit the pattern" not in (tmp_path / "study.yaml").read_text()
    pdbio(tmp_path, "run", "--cores", "1", "results/data_endpoints/report.html")
    results, stride = tmp_path / "results/data_endpoints", "data.left_foot.stride_length_m"
    assert row_of(read_tsv(results / "contrasts.tsv"), stride).difference == pytest.approx(9 / 80, abs=0.02)
    assert row_of(read_tsv(results / "measures.tsv"), stride).verdict == "could carry a trial"
    assert read_tsv(results / "dictionary.tsv").set_index("name")["unit"][stride] == "m"
    assert read_tsv(results / "exclusions.tsv").to_numpy().tolist() == [["P0", "visit3", "has no measure"]]
    text, _ = read_page(results, tmp_path, has_signals=False)
    assert ("\nstride_length_m\tcould carry a trial" in text, "starts with data.left_foot." in text) == (True, True)


@pytest.mark.parametrize("height_m", [None, 1.8])
def test_a_speed_that_rests_on_an_assumed_height_is_marked(tmp_path, height_m):
    table = followed(30).rename(columns={"speed": "speed_m_s"})
    summary = table.melt(["subject", "record"], ["speed_m_s", "cadence"], "measure")
    assumed = wearing_of("lower_back", height_m).assumed
    summary = summary.assign(segment="", site="lower_back", level="visit", unit="", based_on_s=60, assumed=assumed)
    summary.loc[(summary["measure"] == "cadence") | (summary["subject"] == "P0"), "assumed"] = ""
    write_tsv(tmp_path / "summary.tsv", summary)
    visits = Extract(
        "visits.tsv", table[["subject", "record", "month"]].astype(str).to_dict("list"), Notation(), "point"
    )
    reading = Reading("from", Columns(), CohortSettings(trains=False), known=[visits])
    read = trial_of_files(reading, design_of({"time": "month"}), [Joined("walks.")], [tmp_path / "summary.tsv"])
    verdict, measures = judge(read.trial, tables_of([assessed(read.trial, Aims())]))
    note, notes = "" if height_m else "rests on an assumed height", read.dictionary.set_index("name")["notes"]
    expected = {"walks.lower_back.speed_m_s": note, "walks.lower_back.cadence": ""}
    assert dict(measures[["measure", "assumed"]].to_numpy()) == dict(notes[list(expected)]) == expected
    assert verdict.text == f"1 of 2 measures could carry a trial: speed_m_s{'' if height_m else '*'}."
    assert any(text.startswith("The height of 29 people") for text in verdict.warnings) == (height_m is None)


def test_init_finds_a_trial_in_one_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    followed(12).assign(hoehn_yahr=[2, 3] * 30).to_csv("trial.csv", index=False)
    assert main(["init", "trial.csv"]) == 0
    study = yaml.safe_load((tmp_path / "pdbio.yaml").read_text())["studies"]["trial"]
    files = {"analysis": "endpoints", "format": "features", "path": "trial.csv"}
    assert study == files | KEYS | {"time": "month", "known_groups": ["hoehn_yahr"]}


def test_valid_days_can_be_the_repeats_of_their_visit(tmp_path):
    random = np.random.default_rng(0)
    days = pd.MultiIndex.from_product(
        [range(20), ["spring", "autumn"], ["wrist"], [f"day {day}" for day in range(7, 14)]],
        names=["subject", "record", "site", "day"],
    ).to_frame(index=False)
    days = days.assign(
        valid=days["day"] != "day 13", worn_daytime_h=14, worn_h=random.uniform(14, 24, len(days)), assumed=""
    )
    days["steps"] = days["valid"] * random.normal(100 + days["subject"] - 12 * (days["record"] == "autumn"), 3)
    days["steps"] += 4 * (days["day"] == "day 7")
    days.to_csv(tmp_path / "days.tsv", sep="\t", index=False)
    visits = {"subject": [str(one // 2) for one in range(40)], "record": ["spring", "autumn"] * 20}
    known = [Extract("visits.tsv", visits | {"month": ["0", "6"] * 20}, Notation(), "point")]
    reading = Reading("from", Columns(), CohortSettings(trains=False), known=known)
    read = trial_of_files(
        reading, design_of({"time": "month", "days": True}), [Joined("home.")], [tmp_path / "days.tsv"]
    )
    tables = tables_of([assessed(read.trial, Aims())])
    row = row_of(tables["reliability"], "home.wrist.steps")
    assert (row.people, row.records, row.icc) == (20, 240, pytest.approx(35 / (35 + 9 + 16 / 6), abs=0.05))
    assert list(read.trial.measures) == ["home.wrist.steps"]
    assert row.practice_low < -4 < row.practice_high
    assert row_of(tables["change"], "home.wrist.steps").slope == pytest.approx(-2, abs=0.15)
    assert (len(read.wide), read.found.exclusions, read.trial.facts.warnings) == (240, [], [])


def test_visits_that_no_source_names_are_refused(tmp_path):
    followed(6)[["subject", "record", "speed"]].to_csv(tmp_path / "walks.csv", index=False)
    visits = Extract(
        "visits.tsv", {"subject": ["P1"] * 2, "record": ["a", "b"], "month": ["0", "6"]}, Notation(), "point"
    )
    reading = Reading("from", Columns(), CohortSettings(trains=False), known=[visits])
    with pytest.raises(InputError, match="gives month for records such as a, and no source"):
        trial_of_files(reading, design_of({"time": "month"}), [Joined("home.")], [tmp_path / "walks.csv"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"time": "mnth"}, "time: unknown column 'mnth'"),
        ({"duration": 12}, "duration: needs the key time"),
        ({"days": True}, "days: needs one study of measures"),
        ({"rate_hz": 100}, "rate_hz: endpoints reads no signals"),
    ],
)
def test_a_mistake_stops_the_study_before_any_job(tmp_path, keys, message):
    followed(6).to_csv(tmp_path / "table.csv", index=False)
    study = {"analysis": "endpoints", "path": str(tmp_path / "table.csv")} | keys
    assert message in plan_studies(resolve({"studies": {"s": study}}, ROOT / "config").studies, [])[1]["s"]


def test_real_patients_walk_slower_in_later_stages():
    data = real_data("gaitpdb")
    table = pd.read_csv(data / "features.csv").merge(pd.read_csv(data / "participants.tsv", sep="\t"))
    keys = {"anchors": ["updrs3", "tug_s"], "known_groups": "hoehn_yahr", "only": {"diagnosis": "pd"}}
    found = package.endpoints(table, **keys, features=["speed_m_s", "swing_time_cv"])
    speed = found.known_groups.query("measure == 'speed_m_s'")
    stages = table.query("diagnosis == 'pd'").groupby(["hoehn_yahr", "subject"])["speed_m_s"].mean().dropna()
    assert speed["median"].is_monotonic_decreasing
    assert speed["p_value"].max() == pytest.approx(stats.kruskal(*(own for _, own in stages.groupby(level=0))).pvalue)
    assert row_of(found.validity, "swing_time_cv", anchor="updrs3").rho == pytest.approx(0.04, abs=0.02)
