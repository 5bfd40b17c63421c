"""Tables of measures and of visits."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pdbio.commands._cli import main
from support.init import CONFIG, answer, offers, studies_of

pytestmark = pytest.mark.usefixtures("folder")
STATE = {"column": "medication", "case": ["off"], "control": ["on"]}
GRADES = [{"column": "updrs3", "kind": "continuous"}, {"column": "hoehn_yahr", "kind": "ordinal"}]


def visits(people=24):
    random = np.random.default_rng(0)
    index = pd.MultiIndex.from_product([[f"P{at}" for at in range(people)], [1, 2, 3, 4]], names=["subject", "visit"])
    table = index.to_frame(index=False)
    return table.assign(
        month=12 * (table["visit"] > 2),
        medication=np.where(table["visit"] % 2, "OFF", "ON"),
        updrs3=random.integers(5, 60, len(table)),
        hoehn_yahr=random.integers(1, 5, len(table)),
        speed=random.normal(1, 0.2, len(table)),
    )


@pytest.mark.parametrize("heading", ["ID", "Patient No", "PATNO", "subj_id", "record_id"])
def test_the_column_of_people_may_have_another_name(heading, capsys):
    visits().rename(columns={"subject": heading}).to_csv("clinic.csv", sep=";", index=False)
    assert studies_of("clinic.csv")[0]["columns"] == {"subject": heading}
    assert ("holds 24 people" in capsys.readouterr().out, main(["check"])) == (True, 0)


def test_a_table_of_visits_is_a_trial_and_each_offered_label_works(capsys):
    visits().to_csv("visits.csv", index=False)
    (study,) = studies_of("visits.csv")
    assert (study["analysis"], study["time"], study["state"]["column"]) == ("endpoints", "month", "medication")
    assert offers("label") == [STATE, *GRADES]
    before, _, offered = CONFIG.read_text().partition("each line below.\n")
    for label in re.findall(r"# (label: .*)", offered):
        CONFIG.write_text(before + "\n" + re.sub(r"(?m)^  # ?", "  ", offered).replace(f"# {label}", label))
        assert main(["check"]) == 0
        assert re.search(r"visits_model \(screening.*\n(.*\n)*  trains", capsys.readouterr().out)
    assert "columns: {ignore: [updrs3, hoehn_yahr, medication]}" in offered


@pytest.mark.parametrize("named", ["data", "data/features.csv", "data/visits.tsv"])
def test_the_clinic_s_tables_beside_the_measures_are_used(named):
    (Path("data/raw")).mkdir(parents=True)
    table = visits()
    table[["subject", "visit", "speed"]].to_csv("data/features.csv", index=False)
    table.drop(columns="speed").to_csv("data/visits.tsv", sep="\t", index=False)
    table[["subject"]][::4].assign(dx=["PD", "HC"] * 12).to_csv("data/participants.csv", index=False)
    np.savetxt("data/raw/P0_forces.txt", np.ones((50, 5)))
    screening, trial = studies_of(named)
    place = {"path": "data/features.csv", "visits": "data/visits.tsv", "participants": "data/participants.csv"}
    assert place.items() <= screening.items()
    assert screening["label"] == {"column": "dx", "case": ["PD"], "control": ["HC"]}
    assert (place | {"analysis": "endpoints", "only": {"dx": ["PD"]}}).items() <= trial.items()
    assert (offers("label"), main(["check"]), answer(label=GRADES[0])) == ([STATE, *GRADES], 0, 0)


def test_a_few_second_visits_make_no_course():
    table = visits().query("visit == 1 or subject == 'P0'").drop(columns="medication")
    table.to_csv("clinic.csv", index=False)
    assert [study["analysis"] for study in studies_of("clinic.csv")] == ["screening"]


def test_a_table_s_own_fault_is_named(capsys):
    Path("clinic.csv").write_text("subject,speed,speed\nP1,1,2\nP2,1,3\n")
    assert main(["init", "clinic.csv"]) == 1
    assert "more than one column named speed" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("dropped", "reason"), [("speed", "holds no measures"), ("subject", "a column of people, such as subject")]
)
def test_a_table_without_measures_or_people_is_refused(dropped, reason, capsys):
    visits().drop(columns=dropped).to_csv("clinic.csv", index=False)
    assert (main(["init", "clinic.csv"]), CONFIG.exists()) == (1, False)
    assert reason in capsys.readouterr().err
