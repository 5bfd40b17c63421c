"""The sentences of a verdict, for none, one, nearly all and all."""

import numpy as np
import pandas as pd
import pytest

from pdbio._wording import percent
from pdbio.audit._plain_words import doubts_of, doubts_of_measures, findings_of, measured, of_quality
from pdbio.audit._verdict import _why_unclear, judge_moments
from pdbio.cohort._outcome import CASE_CONTROL
from pdbio.imaging._regions import FURTHER_REGIONS, MIDBRAIN, NAMES
from pdbio.imaging.pictures._following import following_section
from pdbio.metrics import AUROC
from pdbio.metrics._intervals import why_withheld
from pdbio.report import region_title
from pdbio.report._people import people_section
from pdbio.storage import read_tsv, write_tsv


def scores(**values):
    return {name: {"value": one, "ci_low": 0.9, "ci_high": 1, "no_interval": ""} for name, one in values.items()}


def test_only_none_is_0_percent_and_only_all_is_100():
    texts = ["0%", "under 0.1%", "0.4%", "50%", "99.5%", "over 99.9%", "100%"]
    assert [percent(one) for one in (0, 0.0004, 0.004, 0.5, 0.995, 0.9996, 1)] == texts


@pytest.mark.parametrize(
    ("counts", "values", "words"),
    [
        ((0, 0, 0), (0, 0), ["calls no freeze.", "No freeze was labelled, and it raises 0 false alarms", " 0 points"]),
        (
            (1, 1, 1),
            (1.02, 1.04),
            ["calls 1 freeze, or", "the only labelled freeze, with 1 false alarm an", " 1 point on"],
        ),
        ((1, 0, 1), (0.3, 0.44), ["calls 1 freeze", "0 of 1 labelled freeze, with 0.3 false alarms", " 0.44 points"]),
        ((2, 0, 5), (31.4, 12.6), ["calls 2 freezes", "none of the 5 labelled freezes, with 31 false", " 13 points"]),
        ((400, 399, 400), (0, 2), ["calls 400", "399 of the 400 labelled freezes (99.8%), with 0 false", " 2 points"]),
        ((5, 5, 5), (0, 2), ["In 60 seconds of 1 person,", "catches all 5 labelled freezes,", " 2 points"]),
    ],
)
def test_freezes(counts, values, words):
    people = pd.DataFrame([counts], columns=["episodes", "episodes_caught", "labelled_episodes"])
    people = people.assign(scored_s=60, frozen_s=6, percent_frozen=10, unscored_s=0)
    own = scores(false_alarms_per_hour=values[0], percent_frozen_error=values[1], auroc=0.995)
    found = findings_of(people, own, people, None)
    assert [part for part, text in zip([*words, "99.5% of all pairs"], found, strict=True) if part not in text] == []


@pytest.mark.parametrize(
    ("calls", "sentence"),
    [
        ("1100", "all 2 cases, and raises a false alarm for none of the 2 controls"),
        ("0011", "none of the 2 cases, and raises a false alarm for all 2 controls"),
        ("1010", "1 of the 2 cases (50%), and raises a false alarm for 1 of the 2 controls (50%)"),
    ],
)
def test_cases_and_controls(calls, sentence):
    predicted = ["case" if call == "1" else "control" for call in calls]
    table = pd.DataFrame({"truth": ["case", "case", "control", "control"], "predicted": predicted})
    found = findings_of(table, scores(auroc=1, recall=0, specificity=0), None, CASE_CONTROL)
    assert found[0] == f"The model finds {sentence}."
    assert findings_of(table[:1], {}, None, CASE_CONTROL) == [f"The model calls {calls[0]} of 1 person a case."]


def test_no_activity_is_the_worst_where_all_are_recognised():
    table = pd.DataFrame({"subject": "A", "truth": ["lying", "walking"], "predicted": ["lying", "walking"]})
    assert findings_of(table, scores(accuracy=1), None, None) == [
        "In 1 person, the model names the right activity 100% of the time."
    ]
    worst = findings_of(table.assign(predicted="lying"), scores(accuracy=0.5), None, None)[1]
    assert worst == "It does worst on walking, which it recognises 0% of the time."


def test_the_person_whose_activities_are_named_worst_is_named():
    table = pd.DataFrame({"subject": list("AABB"), "truth": "lying", "predicted": ["lying"] * 3 + ["walking"]})
    assert (
        findings_of(table, scores(accuracy=0.75), None, None)[1]
        == "For the person B, it is right only 50% of the time."
    )


def test_measures_warn_of_an_assumed_height_and_of_sites_that_disagree():
    rows = [("A", "foot", "steps_per_turn", 6), ("A", "back", "steps_per_turn", 3), ("A", "back", "speed_m_s", 1)]
    rows += [("B", "foot", "speed_m_s", 2), ("A", "wrist", "tremor_share", 0), ("B", "wrist", "tremor_share", 0)]
    summary = pd.DataFrame(rows, columns=["subject", "site", "measure", "value"]).assign(level="person", assumed="")
    assert measured(summary)[1] == "The share of time with tremor (wrist) is 0 in each of 2 people."
    assert (doubts_of_measures(summary[1:]), doubts_of_measures(summary[:0])) == ([], [])
    summary.loc[2, "assumed"] = "lower back 1.04 m high, for a person of 1.7 m"
    height, sites = doubts_of_measures(summary)
    assert height.startswith("The height of 1 person is unknown")
    assert sites.endswith("the steps in a turn: in the same people, the median is 3 at back and 6 at foot.")


def test_a_verdict_gives_the_condition_that_failed():
    adjusted = {"value": 0.81, "ci_low": 0.61, "ci_high": 1.0}
    assert "leaves 9 comparable people, and a verdict needs 12" in _why_unclear(adjusted | {"n": 9}, AUROC)
    assert "leaves 1 comparable person," in _why_unclear(adjusted | {"n": 1}, AUROC)
    assert "0.81 (0.61 to 1.00), which is not clearly more" in _why_unclear(adjusted | {"n": 12}, AUROC)
    assert "the equal of 2.9 people" in why_withheld(0.5, 1, 2.97, "share")
    within = {"model": "m", "check": "within_person", "group": "", "metric": "auroc", "n": 6}
    audit = pd.DataFrame([within | scores(auroc=0.95)["auroc"]])
    assert "scores are of 1 person," in judge_moments("m", scores(auroc=0.95), audit, 1).text
    silent = judge_moments("m", scores(auroc=0.95, episode_f1=0, episodes_caught=0, false_time_share=0), audit, 6)
    assert (silent.kind, silent.text.endswith("it raises none.")) == ("no_signal", True)
    good = judge_moments("m", scores(auroc=0.95, episode_f1=0.9, false_time_share=0), audit, 6)
    assert (good.kind, good.warnings, len(good.notes)) == ("holds", [], 1)


def test_a_person_who_is_called_frozen_far_too_long_is_named():
    people = pd.DataFrame({"subject": ["A", "B"], "percent_frozen": [12, 100], "labelled_percent_frozen": [9, 22]})
    people = people.assign(unscored_episodes=0)
    assert doubts_of(people[:1].assign(unscored_episodes=1))[0].startswith("The scores leave out 1 labelled freeze in")
    assert doubts_of(people) == ["Look at the signals: B is called frozen 100% of the time and labelled 22%."]
    assert doubts_of(people[:1]) == []
    assert "B is called frozen 100% of the time." in doubts_of(people.assign(labelled_percent_frozen=np.nan))[0]


def test_a_study_of_scans_says_how_many_passed_and_names_what_is_unlike_the_rest(tmp_path):
    qc = pd.DataFrame({"scan": list("abc"), "anatomy": ["pass", "pass", "fail"], "connectomes": ["", "fail", "fail"]})
    write_tsv(tmp_path / "qc.tsv", qc.assign(labels=["builtin", "dkt", None], unlike_cohort=[False, True, None]))
    (found,), (mixed, unlike) = of_quality(read_tsv(tmp_path / "qc.tsv"))
    assert ("passed 1 of 3 scans" in found, "builtin and dkt" in mixed, unlike.endswith(": b.")) == (True, True, True)
    assert of_quality(qc)[1] == []


def test_the_table_of_people_has_every_model_and_says_who_is_scored_worst():
    own = pd.DataFrame({"subject": list("ABC"), "truth": ["case", "control", ""], "p_case": [0.2, 0.1, 0.5]})
    table = pd.concat([own.assign(model=f"m{at}", predicted="control", records=1) for at in range(7)])
    rows = people_section(table, pd.DataFrame(index=list("ABC")), None).rows
    assert ([row["Off by"] for row in rows], "Score of m6" in rows[0]) == (["0.800", "0.100", ""], True)


def test_each_region_has_a_title_of_its_own_in_plain_words():
    titles = {name: region_title(name) for name in (*NAMES, *FURTHER_REGIONS, *MIDBRAIN)}
    assert (len(set(titles.values())), any("-" in one for one in titles.values())) == (len(titles), False)
    assert titles["ctx-lh-caudalanteriorcingulate"] == "Left caudal anterior cingulate"
    assert (titles["ctx-rh-frontalpole"], region_title("17")) == ("Right frontal pole", "17")


def test_any_model_of_scans_shows_the_regions_that_go_with_its_score_and_in_which_direction():
    people, random = [f"P{number}" for number in range(20)], np.random.default_rng(0)
    scores = pd.DataFrame({"model": "m", "protocol": "by_person", "subject": people, "p_case": np.arange(20) / 20})
    volumes_ml = {"Left-Putamen": 5 - scores["p_case"], "ctx-rh-bankssts": random.normal(3, 0.1, 20)}
    regions = pd.DataFrame({"subject": people, **volumes_ml}).melt("subject", None, "region", "volume_ml")
    regions = regions.reindex(columns=[*regions, "thickness_mm", "fa", "md", "free_water"])[::-1]
    first, _ = following_section(scores, regions, None).rows
    assert list(first.values()) == ["Left putamen", "Volume", "less (r = -1.00)", "20"]
    assert following_section(scores.assign(p_case=0.5), regions, None).rows == []
    assert following_section(scores, None, None).rows == []
