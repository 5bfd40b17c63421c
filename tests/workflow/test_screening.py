"""Screening studies, from simulated files to their pages."""

import json
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import roc_auc_score

from pdbio.simulate._screening_files import write_screening_cohort
from pdbio.storage._result_tables import read_tsv
from pdbio.workflow.configuration._config import resolve
from pdbio.workflow.plans._shards import shards_by_hash
from pdbio.workflow.plans._studies import plan_studies
from support.pages import read_page
from support.workflow import ROOT, configure, planned, snakemake

PHONES = {"analysis": "screening", "format": "mpower", "path": "phones", "preset": "quick", "folds": 2}
STUDY = PHONES | {
    "models": ["recommended", "forest", "cnn_ensemble", "hsmm"],
    "cnn_ensemble": {"segments": ["rest"], "reseeds": 1},
    "variants": {"smooth": {"model": "forest", "wavelet": "bior6.8", "training_share": 0.8}},
}
LAB = PHONES | {"format": "table", "path": "lab"}
PEOPLE = 16


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = tmp_path_factory.mktemp("screening")
    write_screening_cohort("mpower", PEOPLE, 8, [1], folder / "phones", effect=2)
    rest, outbound = (
        sorted(folder.glob(f"phones/files/*/*/deviceMotion_walking_{leg}*"))[0] for leg in ("rest", "outbound")
    )
    shutil.copy(rest, outbound)
    write_screening_cohort("mpower", 4, 8, [2], folder / "new", effect=2)
    (folder / "new" / "demographics.csv").unlink()
    configure(folder, s=STUDY, new=PHONES | {"path": "new", "model_from": "s"})
    snakemake(folder, "--cores", "2")
    return folder


def table(work, study, name):
    return read_tsv(work / "results" / study / f"{name}.tsv")


def test_each_model_scores_each_person_once_and_the_metrics_follow(work):
    predictions, metrics = table(work, "s", "predictions"), table(work, "s", "metrics").set_index(["model", "metric"])
    assert list(predictions["model"].unique()) == [*STUDY["models"], "smooth"]
    folds = table(work, "s", "splits").set_index("subject")["fold"]
    aurocs = {}
    for model, rows in predictions.groupby("model"):
        assert (len(rows), rows.set_index("subject")["fold"].to_dict()) == (PEOPLE, folds.to_dict())
        aurocs[model] = roc_auc_score(rows["truth"] == "case", rows["p_case"])
        assert metrics["value"][model, "auroc"] == pytest.approx(aurocs[model], abs=1e-6)
        assert metrics["value"][model, "record_count_auroc"] == 0.5
    assert aurocs["recommended"] > 0.9
    comparisons = table(work, "s", "comparisons")
    assert len(comparisons) == 10
    np.testing.assert_allclose(
        comparisons["difference"], comparisons["model"].map(aurocs) - comparisons["other"].map(aurocs), atol=1e-6
    )
    assert table(work, "s", "importances").groupby("model")["importance"].sum().tolist() == pytest.approx(
        [1, 1], abs=1e-3
    )


def test_a_persons_score_is_the_maximum_of_their_records(work):
    records, people = table(work, "s", "record_scores"), table(work, "s", "predictions")
    assert len(records) == 2 * PEOPLE
    expected = people[people["model"] == "cnn_ensemble"].set_index("subject")["p_case"]
    assert records.groupby("subject")["p_case"].max().to_dict() == pytest.approx(expected.to_dict(), abs=1e-5)


def test_features_and_gait_have_a_row_per_record_and_per_walk(work):
    features, gait = pd.read_parquet(work / "results/s/features.parquet"), table(work, "s", "gait")
    assert (len(features), list(features.columns[:2])) == (2 * PEOPLE, ["subject", "record"])
    assert features["return.phone.gyr.x_mean"].isna().sum() == 4
    assert gait["segment"].value_counts().to_dict() == {"outbound": 2 * PEOPLE - 1, "return": 2 * PEOPLE - 4}
    assert gait["cadence_per_min"].between(70, 140).all()
    reasons = table(work, "s", "exclusions")["reason"]
    assert reasons.str.contains("no walking").sum() == 1
    assert reasons.str.contains("hidden-state models leave it out").sum() == 1
    assert reasons.str.contains("handle is empty").sum() == 4


def test_borrowed_models_score_people_without_labels(work):
    predictions = table(work, "new", "predictions")
    assert (len(predictions), set(predictions["truth"])) == (4 * 5, {""})
    assert predictions[predictions["model"] == "recommended"]["predicted"].tolist() == ["control", "case"] * 2


def test_the_page_has_every_picture(work):
    drawn = {path.stem for path in work.glob("results/s/figures/*.png")}
    assert drawn == {
        *("curves", "calibration", "scores_against_columns", "importances_forest", "importances_smooth"),
        *("saliency", "losses", "scores_by_groups", "states_hsmm", "embeddings", "processing", "bins"),
    }
    page = (work / "results/s/report.html").read_text()
    assert (page.count("data:image/png"), "This data is simulated" in page) == (len(drawn) + 1, True)  # and the audit's


def test_a_change_reruns_only_what_depends_on_it(work, tmp_path):
    def jobs(**changes):
        configure(tmp_path, s=STUDY | changes)
        return planned(work, "--configfile", tmp_path / "study.yaml", "--", "results/s/predictions.tsv")

    assert jobs() == {}
    assert jobs(forest={"trees": 5}) == {"fit_model": 4, "collect_predictions": 1}
    signal_steps = {"clean_records", "rotate_records", "describe_records", "measure_walks", "frame_walks"}
    assert not signal_steps & set(jobs(label={"column": "gender", "case": "male"}))
    assert signal_steps & set(jobs(features={"entropy_bins": 9})) == {"describe_records"}


def test_a_table_study_without_labels_still_gets_features_gait_and_a_page(tmp_path):
    write_screening_cohort("table", 3, 8, [1], tmp_path / "lab", records=1)
    (tmp_path / "lab" / "participants.tsv").unlink()
    configure(tmp_path, s=LAB)
    snakemake(tmp_path, "--cores", "2")
    assert table(tmp_path, "s", "gait")["site"].tolist() == ["trunk"] * 3
    assert not (tmp_path / "logs/s/frame_walks").exists()
    assert "rest.left_wrist.gyr.all_tremor_level" in pd.read_parquet(tmp_path / "results/s/features.parquet")
    assert len(json.loads((tmp_path / "results/s/provenance.json").read_text())["input_sha256"]) == 1 + 9


def test_a_new_person_changes_one_shard_and_shards_stay_few():
    entries = {f"p{number}": [None] * 33 for number in range(3150)}
    before, after = shards_by_hash(entries), shards_by_hash(entries | {"new": [None] * 33})
    assert 96 < len(before) < 200
    assert sorted(one for shard in before.values() for one in shard.subjects) == sorted(entries)
    assert sum(after.get(name) != shard for name, shard in before.items()) == 1


def test_an_edited_file_reruns_its_shard_alone(tmp_path):
    write_screening_cohort("table", 40, 3, [1], tmp_path / "lab", records=1)

    def fingerprints():
        plans, _ = plan_studies(resolve({"studies": {"s": LAB}}, ROOT / "config").studies, [tmp_path])
        return {shard.fingerprint for shard in plans["s"].source.shards.values()}

    before = fingerprints()
    (tmp_path / "lab" / "P001-1_walk_trunk.tsv").write_text("edited")
    assert (len(before), len(before & fingerprints())) == (2, 1)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"label": {"column": "lable", "case": "case"}}, "unknown column 'lable'; the nearest is 'label'"),
        (
            {"label": {"column": "label", "case": "pd"}},
            "nobody with a recording is a case. Their label is case, control",
        ),
        ({"label": {"column": "label", "case": "case", "control": "CASE"}}, "as case and as control"),
        ({"segments": "wlak"}, "unknown segment 'wlak'; the nearest is 'walk'"),
        ({"models": "cnn", "cnn": {"segments": "rets"}}, "cnn.segments: unknown segment 'rets'"),
        ({"models": "hsmm", "sites": "wrist"}, "hsmm: needs walks"),
        ({"protocols": "paper"}, "no protocol paper"),
        (
            {"variants": {"v": {"model": "cnn", "dropuot": 0.8}}},
            "variants.v: unknown key 'dropuot'; the nearest is 'dropout'",
        ),
        ({"variants": {"cnn": {"model": "cnn"}}}, "a name of its own"),
        ({"models": "forest", "preset": "paper", "label": {"column": "sex", "case": "male"}}, "sex is the label"),
    ],
)
def test_a_mistake_is_named_before_any_job(tmp_path, changes, message):
    write_screening_cohort("table", 4, 3, [1], tmp_path / "lab", records=1)
    try:
        _, problems = plan_studies(resolve({"studies": {"s": LAB | changes}}, ROOT / "config").studies, [tmp_path])
    except ValueError as error:
        problems = {"s": str(error)}
    assert message in problems["s"]


def test_the_page_in_a_browser_gives_a_speed_one_value_and_names_each_sensor(work, tmp_path):
    text, _ = read_page(work / "results/s", tmp_path, has_signals=True)
    drivers = table(work, "s", "drivers").query("model == 'recommended' and segment == 'return'").set_index("measure")
    truth = table(work, "s", "predictions").groupby("subject")["truth"].first()
    speeds = table(work, "s", "gait").query("segment == 'return'").groupby("subject")["speed_m_s"].median()
    case, control = speeds.groupby(truth).median()
    assert list(drivers.loc["speed_m_s", ["case_median", "control_median"]]) == pytest.approx([case, control], abs=1e-4)
    assert re.search(rf"Walking speed \(m/s\)\treturn\tphone\t{control:.3g} .*\t{case:.3g} ", text)
    assert all("which steps cause too" in words for words in drivers["words"]["severity"])
    assert re.search(r"\tphone\t(accelerometer|gyroscope)\t(more|less)", text)
