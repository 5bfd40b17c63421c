"""From a stranger's files to results, through the rules and the command line."""

import json
import re
import shutil

import pandas as pd
import pytest

from pdbio.commands._cli import main
from pdbio.storage._result_tables import read_tsv
from support.data import real_data
from support.planted import ACC, UNIX_S, G, planted, write
from support.reading import read_study
from support.workflow import ROOT, configure, planned, snakemake

STORED = ROOT / "tests/stored/format_1"
TABLE = {"analysis": "freezing", "format": "table", "path": "data"}


def test_devices_files_go_through_screening_and_a_stored_detector(tmp_path):
    shutil.copytree(real_data("wearables"), tmp_path / "data", ignore=shutil.ignore_patterns("*.md"))
    study = TABLE | {"files": "{subject}.*", "site_names": {"sensor": "ankle"}, "preset": "quick"}
    applied = study | {"model_from": str(STORED / "freezing/models"), "models": ["recommended"]}
    configure(tmp_path, detected=applied, described=study | {"analysis": "screening"})
    snakemake(tmp_path, "--cores", "2")
    devices = {"ax3_testfile", "ax6_testfile", "GENEActiv_testfile", "actigraph_testfile"}
    assert set(read_tsv(tmp_path / "results/detected/people.tsv")["subject"]) == devices
    assert set(pd.read_parquet(tmp_path / "results/described/features.parquet")["subject"]) == devices
    for name in ("detected", "described"):
        signals = read_tsv(tmp_path / "results" / name / "signals.tsv")
        assert list(signals.columns[:4]) == ["subject", "record", "segment", "site"]
        assert (len(signals), set(signals["subject"][signals["usable_s"] > 0])) == (8, devices)


def test_too_few_people_to_train_can_still_be_looked_at(tmp_path, monkeypatch, capsys):
    table = planted().assign(label=0, time=lambda one: one["time"] + UNIX_S, **(planted()[ACC] * G))
    write(tmp_path / "data", table.rename(columns={name: f"=Accel {name[-1]} (m/s^2)" for name in ACC}).drop([77]))
    configure(tmp_path, s=TABLE)
    assert "too few people; 1" in snakemake(tmp_path, "--dry-run", succeeds=False)
    snakemake(tmp_path, "--cores", "1", "results/s/signals.tsv")
    row = read_tsv(tmp_path / "results/s/signals.tsv").iloc[0]
    assert list(row[["rate_hz", "start_s", "duration_s", "gaps", "clipped_share"]]) == [100, UNIX_S, 30, 1, 0]
    monkeypatch.chdir(tmp_path)
    assert main(["check", "study.yaml"]) == 1
    shown = capsys.readouterr().out
    assert (
        "2999 samples at 100 Hz over 30.0 s, 30.0 s usable, 1 gap(s), 0.00% clipped, acc in m/s2 with gravity" in shown
    )
    assert row["columns"] in shown
    assert "acc: =Accel x (m/s^2)" in shown


def test_a_changed_rate_unit_or_table_of_events_is_read_again(tmp_path):
    row = {"content": planted()[ACC], "rate_hz": 100, "events": "events.csv"}
    write(tmp_path / "data", row)
    (tmp_path / "data/events.csv").write_text("start,end\n1,2\n")
    configure(tmp_path, s=TABLE)
    target = "results/s/signals.tsv"
    snakemake(tmp_path, "--cores", "1", target)
    listing = (tmp_path / "data/recordings.tsv").read_text()
    for name, changed in (("recordings.tsv", listing.replace("100", "50")), ("events.csv", "start,end\n1,2.5\n")):
        assert planned(tmp_path, target) == {}
        (tmp_path / "data" / name).write_text(changed)
        assert planned(tmp_path, target) == {"read_recordings": 1, "list_signals": 1}
        (tmp_path / "data/recordings.tsv").write_text(listing)


@pytest.mark.parametrize(("analysis", "rule"), [("freezing", "describe_windows"), ("screening", "describe_records")])
def test_memory_and_time_follow_the_size_of_the_files(tmp_path, analysis, rule):
    study = TABLE | {"analysis": analysis, "model_from": str(STORED / analysis / "models"), "models": ["recommended"]}
    studies = {}
    for name, size_bytes in (("short", 10**6), ("long", 3 * 10**9)):
        data = write(
            tmp_path / name,
            {"content": planted(), "site": "ankle" if analysis == "freezing" else "trunk", "segment": "walk"},
        )
        with (data / "0.csv").open("r+b") as file:
            file.truncate(size_bytes)
        studies[name] = study | {"path": name}
    configure(tmp_path, **studies)
    asked = {
        re.search(r"study=(\w+)", job)[1]: [int(re.search(rf"{key}=(\d+)", job)[1]) for key in ("mem_mb", "runtime")]
        for job in snakemake(tmp_path, "--dry-run").split("rule ")
        if job.startswith(f"{rule}:")
    }
    assert asked["long"][0] > asked["short"][0] + 500
    assert asked["long"][1] > asked["short"][1] + 20


def test_a_stored_model_keeps_the_names_by_which_it_knows_its_sites(tmp_path):
    """Version 0.1 read `LeftWrist` as `leftwrist`."""
    models = shutil.copytree(STORED / "screening/models", tmp_path / "models")
    index = (models / "index.json").read_text()
    assert "left_wrist" in json.loads(index)["sites"]
    data = write(tmp_path / "data", {"content": planted(), "site": "LeftWrist"})
    for name in ("left_wrist", "leftwrist"):
        (models / "index.json").write_text(index.replace("left_wrist", name))
        assert read_study(data, "screening", model_from=str(models)).parts[0].site == name
