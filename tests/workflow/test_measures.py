"""A measures study, from simulated files to its page, and on real walks."""

import json

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.audit._plain_words import measured
from pdbio.simulate._motor_files import write_motor_cohort
from pdbio.storage._result_tables import read_tsv
from support.data import real_data
from support.pages import read_page
from support.workflow import configure, planned, snakemake
from support.workflow import pdbio as command

STUDY = {"analysis": "measures", "format": "table", "path": "data"}


def write_people(folder, heights):
    table = pd.DataFrame({"subject": ["S01", "S02"], "height_m": heights})
    table.to_csv(folder / "data/participants.tsv", sep="\t", index=False)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("measures")
    write_motor_cohort("table", 2, 30, [1], folder / "data")
    write_people(folder, ["1,80", "172"])
    (folder / "data/S02_walk_left_foot.csv").write_text("broken")
    (folder / "doses.csv").write_text("Subject,Time\ns01,5\n")
    configure(
        folder,
        s=STUDY | {"doses": "doses.csv"},
        elsewhere=STUDY | {"site_names": dict.fromkeys(["lower_back"], "hat"), "sites": ["hat"]},
    )
    snakemake(folder, "--cores", "2", "results/s/report.html")
    return folder


def table(work, name):
    return read_tsv(work / f"results/s/{name}.tsv")


def test_the_study_gives_what_python_gives(work):
    alone = pdbio.measure(work / "data/S01_walk_lower_back.csv", height_m=1.8)
    for name in ("bouts", "steps", "turns"):
        own = table(work, name).query("subject == 'S01' and site == 'lower_back'")
        assert list(own.columns[:4]) == ["subject", "record", "segment", "site"]
        numbers = getattr(alone, name).select_dtypes("number")
        np.testing.assert_allclose(own[numbers.columns].astype(float), numbers.astype(float), atol=1e-4)


def test_the_summary_parts_the_two_people_as_planted(work):
    people = table(work, "summary").query("level == 'person'").pivot_table("value", "subject", "measure")
    usual, slight = people.loc["S01"], people.loc["S02"]
    for name in ("stride_length_m", "arm_swing_deg", "repetition_size_deg"):
        assert slight[name] < 0.8 * usual[name]
    assert (usual["tremor_share"], slight["tremor_share"] > 0.1, usual["frozen_percent"]) == (0, True, 0)


def test_a_bad_file_and_a_height_in_centimetres_cost_only_themselves(work):
    reasons = table(work, "exclusions").query("subject == 'S02'")["reason"]
    assert (reasons.str.contains("S02_walk_left_foot.csv").sum(), reasons.str.contains("in metres").sum()) == (1, 1)
    assumed = table(work, "bouts").query("site == 'lower_back'")["assumed"].tolist()
    assert assumed == ["lower back 1.10 m high, from height_m", "lower back 1.04 m high, for a person of 1.7 m"]


def test_the_page_draws_everyone_and_claims_no_score(work):
    page = (work / "results/s/report.html").read_text()
    assert page.count("<figure>") >= 5
    assert ("Each person beside the cohort" in page, "only read and checked" in page) == (True, False)
    assert "No model was trained" in json.loads((work / "results/s/verdict.json").read_text())["text"]
    assert "Zijlstra" in (work / "results/s/methods.txt").read_text()


def test_a_speed_from_a_guessed_height_is_marked_wherever_it_stands(work):
    speeds = table(work, "summary").query("measure == 'speed_m_s' and level == 'person' and site == 'lower_back'")
    assert speeds["assumed"].str.contains("for a person of").tolist() == [False, True]
    assert "rests on an assumed height" in (work / "results/s/report.html").read_text()
    findings = measured(table(work, "summary").query("site == 'lower_back'"))
    assert ["assumed height" in one for one in findings] == [
        "speed" in one.lower() or "length" in one for one in findings
    ]
    assert "assumed height" in " ".join(findings)


def test_doses_reach_their_person_and_whoever_has_none_is_named(work):
    assert set(table(work, "around_doses")["subject"]) == {"S01"}
    assert table(work, "exclusions").query("reason.str.contains('doses')")["subject"].tolist() == ["S02"]


def test_check_says_what_will_happen_and_refuses_an_unknown_site(work):
    said = command(work, "check", succeeds=False)
    assert "it will be measured" in said
    assert "nothing can be measured at hat" in said


def test_a_new_height_remeasures_one_person_and_reads_nothing(work):
    write_people(work, ["1,80", "1.72"])
    jobs = planned(work, "results/s/bouts.tsv")
    write_people(work, ["1,80", "172"])
    assert jobs == {"measure_people": 1, "gather_measures": 1}


def test_real_daily_activities_from_the_lower_back(tmp_path):
    data = real_data("mobilised-gait")
    configure(tmp_path, s=STUDY | {"path": str(data), "rate_hz": 100, "units": {"acc": "g", "gyr": "deg/s"}})
    snakemake(tmp_path, "--cores", "2", "results/s/bouts.tsv")
    true = pd.read_csv(data / "reference_bouts.csv")
    pairs = true.reset_index().merge(table(tmp_path, "bouts"), on=["subject", "record"], suffixes=("", "_found"))
    pairs["shared_s"] = pairs[["end_s", "end_s_found"]].min(axis=1) - pairs[["start_s", "start_s_found"]].max(axis=1)
    pairs = pairs[pairs["shared_s"] > 0].sort_values("shared_s").drop_duplicates("index", keep="last")
    assert len(pairs) >= len(true) - 1
    assert (pairs["speed_m_s"] - pairs["speed_mps"]).abs().mean() <= 0.11


def test_the_page_in_a_browser(work, tmp_path):
    _, panel = read_page(work / "results/s", tmp_path, has_signals=True)
    assert all(words in panel for words in ("Walking, lower_back (", "Turn, lower_back (", "Walking speed (m/s)"))
