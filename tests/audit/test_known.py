"""Scores that follow something other than the disease, through the audit's steps to the verdict's words."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from pdbio.audit._auditing import audit_study
from pdbio.audit._summary import give_verdict
from pdbio.cohort._outcome import CASE_CONTROL
from pdbio.errors import InputError
from pdbio.learning._person_scores import score_people
from pdbio.learning._scoring import Bootstrap, score_one_class, write_metrics
from pdbio.storage._result_tables import read_tsv, write_tsv
from support.tables import cohort_of

BOOTSTRAP, PEOPLE = Bootstrap(100, 1), 200
IDS = [f"{number:03}" for number in range(PEOPLE)]
IS_CASE = np.arange(PEOPLE) % 2 == 1
RANDOM = np.random.default_rng(1)
NOISE, SPREAD = RANDOM.normal(size=(2, PEOPLE))
MOSTLY_CASES = IS_CASE ^ (RANDOM.random(PEOPLE) < 0.2)
SIGNALS = {"record": "1", "segment": "walk", "site": "wrist", "file": "a.csv", "sensors": "acc", "rate_hz": 100.0}
SIGNALS |= {"start_s": 0.0, "duration_s": 30.0, "usable_s": 30.0, "gaps": 0, "gravity": True, "acc_unit": "g"}
SIGNALS |= {"gyr_unit": None, "gyr_rate_hz": np.nan}


@pytest.fixture(autouse=True)
def without_pictures(monkeypatch):
    monkeypatch.setattr("pdbio.audit._sections._forest", lambda *_: [])


def judged(folder, log_odds, signals=None, written=None, records=None, second_task=None, **options):
    files = {name: folder / name for name in ("predictions", "metrics", "audit")}
    truth, p_case = np.where(IS_CASE, "case", "control"), expit(log_odds)
    table = pd.DataFrame(
        {"model": "m", "protocol": "by_person", "fold": np.arange(PEOPLE) // 2 % 5 + 1, "subject": IDS}
    )
    table = table.assign(item=IDS, truth=truth, predicted=np.where(p_case > 0.5, "case", "control"), p_case=p_case)
    write_tsv(files["predictions"], table.assign(records=1))
    write_tsv(folder / "splits", table[["subject", "fold"]])
    clinic = pd.DataFrame({"subject": IDS, "label": truth} | (records or {}) | (written or {}))
    cohort_of(clinic, confounds=options.get("confounds", [])).save(folder / "cohort")
    sensors = pd.DataFrame({"subject": IDS} | SIGNALS | (signals or {}))
    write_tsv(
        folder / "signals",
        [sensors, sensors[np.array(second_task, bool)].assign(segment="turn")] if second_task else sensors,
    )
    given = {name: folder / name for name in ("cohort", *["signals"] * ("qc" not in options))}
    score_people(files["predictions"], BOOTSTRAP, files["metrics"])
    audit_study(files["predictions"], folder / "splits", ["m"], BOOTSTRAP, 199, files["audit"], **given, **options)
    give_verdict(
        "s", "screening", "auroc", ["m"], True, folder / "verdict", folder / "figures", **files, outcome=CASE_CONTROL
    )
    return json.loads((folder / "verdict").read_text())


def two(when, otherwise):
    return np.where(MOSTLY_CASES, when, otherwise)


@pytest.mark.parametrize(
    ("known", "words"),
    [
        ({"signals": {"rate_hz": two(100, 50)}}, "the sampling rate"),
        ({"signals": {"usable_s": two(25, 15) + SPREAD, "duration_s": two(25, 15) + SPREAD}}, "the recordings' length"),
        ({"signals": {"gaps": two(4, 0)}}, "gaps in the recordings"),
        ({"signals": {"acc_unit": two("g", "m/s2")}}, "the files' units"),
        ({"signals": {"file": two("a.csv", "a.cwa")}}, "the files' format"),
        ({"signals": {"start_s": two(1.6e9, 1.7e9) + 1e7 * SPREAD}}, "the date of recording"),
        ({"second_task": list(~MOSTLY_CASES)}, "missing tasks or sensors"),
        ({"written": {"sex": two(1, 2)}}, "sex"),
        ({"written": {"age": two("70-79", "50-59")}}, "age"),
        ({"written": {"my_microphone": two("a", "b")}, "confounds": ["My microphone"]}, "the column My microphone"),
    ],
)
def test_a_confound_that_nobody_declared_is_named_and_a_true_effect_survives_it(tmp_path_factory, known, words):
    false = judged(tmp_path_factory.mktemp("false"), 3 * MOSTLY_CASES + NOISE - 1.5, **known)
    assert false["kind"] == "confounded"
    assert false["text"].startswith("The score can be explained by")
    assert words in false["text"]
    true = judged(tmp_path_factory.mktemp("true"), 3 * MOSTLY_CASES + NOISE + 1.5 * IS_CASE - 2, **known)
    assert (true["kind"], words in true["text"]) == ("holds", True)


def test_a_confound_that_is_the_label_cannot_be_separated_and_may_be_the_disease(tmp_path):
    length_s = np.where(IS_CASE, 25, 15) + SPREAD
    verdict = judged(tmp_path, 3 * IS_CASE + NOISE, {"usable_s": length_s, "duration_s": length_s})
    assert verdict["kind"] == "confounded"
    assert "cannot be separated from the recordings' length." in verdict["text"]
    assert "could be the disease itself" in verdict["warnings"][0]


def test_the_verdict_names_only_what_was_checked(tmp_path):
    sex, age = np.where(SPREAD > 0, "male", "female"), np.where(np.arange(PEOPLE) < 50, 60 + SPREAD, np.nan)
    verdict = judged(tmp_path, 2 * IS_CASE + NOISE - 1, records={"sex": sex, "age": age, "device": two("a", "b")})
    assert verdict["text"].endswith("and is not explained by sex, nor by device.")
    assert "Not checked, being unknown: site; the date of recording." in verdict["warnings"]
    assert "Checked only in part, being unknown for many: age." in verdict["warnings"]


def test_a_failing_sex_and_swapped_labels_are_pointed_out(tmp_path_factory):
    records = {"sex": np.where(SPREAD > 0, "male", "female")}
    partly = judged(tmp_path_factory.mktemp("a"), 4 * (IS_CASE - 0.5) * (SPREAD > 0) + NOISE, records=records)
    assert [note.partition(":")[0] for note in partly["warnings"] if "fails" in note] == [
        "It fails in the subgroup female"
    ]
    assert "swapped" in judged(tmp_path_factory.mktemp("b"), NOISE - 2 * IS_CASE)["warnings"][0]


@pytest.mark.parametrize(
    ("column", "values", "words"),
    [
        ("t1_voxel_mm", (1.0, 1.2), "the voxel size"),
        ("diffusion_extent_mm", (140.0, 110.0), "the scans' coverage"),
        ("toolchain", ("builtin", "external"), "the toolchain"),
        ("motion_mm", (2.0, 0.5), "motion in the scanner"),
    ],
)
def test_how_people_were_scanned_is_a_confound(tmp_path, column, values, words):
    write_tsv(tmp_path / "qc", pd.DataFrame({"subject": IDS, "scan": IDS, column: two(*values)}))
    verdict = judged(tmp_path, 3 * MOSTLY_CASES + NOISE - 1.5, qc=tmp_path / "qc")
    assert verdict["text"] == f"The score can be explained by {words}, without the disease."


def test_a_misspelt_confound_is_an_error(tmp_path):
    with pytest.raises(InputError, match="no column mic; it has label, microphone"):
        judged(tmp_path, NOISE, written={"microphone": "a"}, confounds=["mic"])


@pytest.mark.parametrize(
    ("follows_episodes", "episode_f1", "false_time", "kind"),
    [(0, 0.7, 0.1, "identity"), (1, 0.7, 0.1, "holds"), (1, 0.1, 0.1, "no_signal"), (1, 0.7, 0.9, "no_signal")],
)
def test_a_freezing_score_must_tell_moments_apart_within_a_person_and_find_episodes(
    tmp_path, follows_episodes, episode_f1, false_time, kind
):
    person, random = np.arange(12).repeat(200), np.random.default_rng(0)
    share_frozen = np.linspace(0.02, 0.9, 12)[person]
    frozen = random.random(len(person)) < share_frozen
    p_freeze = 0.5 * share_frozen + follows_episodes * 0.3 * random.random(len(person)) * frozen
    table = pd.DataFrame({"model": "m", "protocol": "by_person", "subject": person.astype(str), "p_freeze": p_freeze})
    table = table.assign(truth=np.where(frozen, "freeze", "none"), predicted="none")
    files = {name: tmp_path / name for name in ("predictions", "metrics", "audit")}
    write_tsv(files["predictions"], table)
    episodes = {"episode_f1": episode_f1, "episodes_caught": episode_f1, "false_time_share": false_time}
    rows = [*score_one_class(table, "freeze", "window", BOOTSTRAP)]
    rows += [{"metric": name, "value": value} for name, value in episodes.items()]
    write_metrics(files["metrics"], [row | {"model": "m", "protocol": "by_person"} for row in rows])
    audit_study(files["predictions"], tmp_path / "unused", ["m"], BOOTSTRAP, 0, files["audit"], event="freeze")
    give_verdict("s", "freezing", "auroc", ["m"], True, tmp_path / "verdict", tmp_path / "figures", **files)
    verdict = json.loads((tmp_path / "verdict").read_text())
    assert (verdict["kind"], verdict["headline"]["value"] > 0.75) == (kind, True)
    assert (read_tsv(files["audit"])["value"][0] == 0.5) == (not follows_episodes)
