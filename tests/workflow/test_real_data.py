"""The accuracy that the manual promises, on real data."""

import json

import pytest
import yaml

from pdbio.storage._result_tables import read_tsv
from support.data import real_data
from support.workflow import ROOT, configure, snakemake


@pytest.fixture(scope="module")
def auroc(tmp_path_factory):
    folder = tmp_path_factory.mktemp("real")
    daphnet = {"analysis": "freezing", "format": "daphnet", "path": str(real_data("daphnet"))}
    stanford = {"format": "table", "path": str(real_data("stanford-fog")), "units": {"acc": "m/s2"}}
    turning = {"format": "table", "path": str(real_data("turning-fog")), "rate_hz": 128, "units": {"gyr": "deg/s"}}
    configure(
        folder,
        three=daphnet | {"models": ["recommended", "freeze_index"]},
        ankle=daphnet | {"sites": ["ankle"]},
        stanford=daphnet | stanford | {"model_from": "three"},
        turning=daphnet | turning | {"model_from": "ankle"},
        ready=daphnet | turning | {"model_from": "pretrained", "models": ["recommended"], "sensors": ["gyr"]},
    )

    def run(study):
        snakemake(folder, "--cores", "2", f"results/{study}/metrics.tsv")
        metrics = read_tsv(folder / "results" / study / "metrics.tsv")
        return metrics[metrics["metric"] == "auroc"].set_index("model")

    run.folder = folder
    return run


@pytest.mark.parametrize(("study", "target"), [("three", 0.90), ("ankle", 0.87)])
def test_daphnet_with_one_person_left_out(auroc, study, target):
    score = auroc(study).loc["recommended"]
    assert score["n"] == 14337
    assert score["value"] >= target


def test_another_laboratory(auroc):
    scores = auroc("stanford")["value"]
    assert scores["recommended"] > scores["freeze_index"]


def test_daphnets_ankle_model_on_people_who_turn_in_place(auroc):
    assert auroc("turning").loc["recommended", "value"] >= 0.82


def test_the_pretrained_model_knows_its_own_data_by_the_gyroscope_alone(auroc):
    assert auroc("ready").loc["recommended", "value"] >= 0.89
    snakemake(auroc.folder, "--cores", "2", "results/ready/verdict.json")
    assert json.loads((auroc.folder / "results/ready/verdict.json").read_text())["kind"] == "duplicates"


def test_a_device_that_nearly_gives_away_the_group_is_found(tmp_path):
    study = {"analysis": "screening", "format": "table", "path": str(real_data("truong-gait")), "rate_hz": 100}
    study |= {"units": {"acc": "g", "gyr": "deg/s"}, "folds": 3, "bootstrap_resamples": 200}
    configure(tmp_path, s=study | {"label": {"column": "group", "case": ["neurological"], "control": ["healthy"]}})
    snakemake(tmp_path, "--cores", "2", "results/s/verdict.json")
    verdict = json.loads((tmp_path / "results/s/verdict.json").read_text())
    assert (verdict["kind"], verdict["headline"]["value"] > 0.9, "device" in verdict["text"]) == (
        "confounded",
        True,
        True,
    )


def test_pads_without_age_or_sex(tmp_path):
    (tmp_path / "data").symlink_to(real_data("pads").parent)
    snakemake(tmp_path, "--configfile", ROOT / "benchmarks/screening.yaml", "--cores", "2", "results/pads/metrics.tsv")
    scores = read_tsv(tmp_path / "results/pads/metrics.tsv").set_index("metric")
    assert scores.loc["balanced_accuracy", "value"] >= 0.83
    score = scores.loc["auroc"]
    assert score["n"] == 355
    assert score["value"] >= 0.90


@pytest.mark.parametrize(
    ("study", "data", "kind", "least"),
    [
        ("turning_updrs", "turning-fog", "holds", 0.55),
        ("rochester", "rochester-tapping", "holds", 0.63),
        ("telemonitoring", "uci-telemonitoring", "identity", -0.2),
    ],
)
def test_ratings_of_real_patients(tmp_path, study, data, kind, least):
    (tmp_path / "data").symlink_to(real_data(data).parent)
    studies = yaml.safe_load((ROOT / "benchmarks/outcomes.yaml").read_text())["studies"]
    configure(tmp_path, s=studies[study] | {"bootstrap_resamples": 200})
    snakemake(tmp_path, "--cores", "2", "results/s/verdict.json")
    verdict = json.loads((tmp_path / "results/s/verdict.json").read_text())
    assert (verdict["kind"], verdict["headline"]["value"] > least) == (kind, True)
