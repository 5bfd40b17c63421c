"""Whole studies, from simulated files to their pages."""

import json
import re
import shutil
import zipfile

import numpy as np
import pytest
from sklearn.metrics import roc_auc_score

from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.storage._result_tables import read_tsv
from support.data import sensor_table, write_table_study
from support.pages import read_page
from support.workflow import SMALL, TINY_THESIS, checksums, configure, shown_in_browser, small_study, snakemake

MODELS = ["recommended", "freeze_index", "causal", "m2", "m7", "m9"]
AWKWARD_IDS = ["007", "=1+1", "<script>document.title='ran'</script>", "a b/$x$ $(touch ran) 'é{x}"]
AWKWARD_FOLDER = "my {data} $HOME's"


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    folder = small_study(tmp_path_factory.mktemp("studies"))
    write_freezing_cohort("apdm", 2, 40, [2], folder / "opal")
    tables = {subject: sensor_table(60, seed=seed) for seed, subject in enumerate(AWKWARD_IDS)}
    write_table_study(folder / AWKWARD_FOLDER, tables | {"lost": sensor_table()})
    (folder / AWKWARD_FOLDER / "4.tsv").unlink()
    other = {"analysis": "freezing", "preset": "quick", "format": "apdm", "path": "opal"}
    configure(
        folder,
        s=SMALL | {"models": MODELS, "protocols": ["by_person", "paper"], "thesis": TINY_THESIS},
        clinic=other | {"format": "table", "path": AWKWARD_FOLDER, "model_from": "s", "models": ["recommended"]},
        opal=other | {"model_from": "s", "models": ["recommended", "m7"]},
        unused=other,
    )
    snakemake(folder, "--cores", "2")
    return folder


def table(work, study, name):
    return read_tsv(work / "results" / study / f"{name}.tsv")


def test_every_window_is_predicted_once_per_model_and_protocol_in_its_persons_fold(work):
    predictions, splits = table(work, "s", "predictions"), table(work, "s", "splits")
    counts = predictions.groupby(["model", "protocol"]).size().unstack()
    assert counts["by_person"].to_dict() == counts["paper"].to_dict()
    assert counts["paper"].to_dict() == dict(zip(MODELS, [4 * 167] * 3 + [4 * 29] * 3, strict=True))
    assert not predictions.duplicated(["model", "protocol", "item"]).any()
    by_person = predictions[predictions["protocol"] == "by_person"]
    assert by_person["fold"].equals(by_person["subject"].map(splits.set_index("subject")["fold"]))
    np.testing.assert_allclose(predictions[["p_none", "p_pre", "p_freeze"]].sum(axis=1), 1, atol=1e-6)


def test_metrics_follow_from_the_predictions(work):
    metrics = table(work, "s", "metrics").set_index(["model", "protocol", "metric"])
    for (model, protocol), rows in table(work, "s", "predictions").groupby(["model", "protocol"]):
        auroc = metrics.loc[model, protocol, "auroc"]
        assert auroc["value"] == pytest.approx(roc_auc_score(rows["truth"] == "freeze", rows["p_freeze"]), abs=1e-6)
        assert auroc["ci_low"] <= auroc["value"] <= auroc["ci_high"]
    assert metrics.loc["recommended", "by_person", "auroc"]["value"] > 0.9
    assert ("causal", "by_person", "latency_median_s") in metrics.index


def test_model_from_trains_nothing_and_lists_a_missing_file(work):
    predictions = table(work, "clinic", "predictions")
    assert (set(predictions["subject"]), set(predictions["protocol"])) == (set(AWKWARD_IDS), {"external"})
    assert roc_auc_score(predictions["truth"] == "freeze", predictions["p_freeze"]) > 0.9
    assert not list(work.glob("logs/clinic/fit_*"))
    assert table(work, "clinic", "exclusions").to_numpy().tolist() == [
        ["lost", "1/walk", "4.tsv: No such file or directory"]
    ]


def test_studies_without_labels_make_what_they_can(work):
    assert set(table(work, "opal", "predictions")["model"]) == {"recommended", "m7"}
    assert (len(table(work, "opal", "metrics")), len(table(work, "opal", "episodes")) > 0) == (0, True)
    assert "only read and checked" in (work / "results/unused/report.html").read_text()


def test_a_models_folder_alone_gives_the_same_predictions(work, tmp_path):
    shutil.copytree(work / "results/s/models", tmp_path / "shared models")
    study = {"analysis": "freezing", "format": "apdm", "path": str(work / "opal"), "model_from": "shared models"}
    configure(tmp_path, opal=study | {"models": ["recommended", "m7"]})
    snakemake(tmp_path, "--cores", "2", "results/opal/predictions.tsv")
    assert table(tmp_path, "opal", "predictions").equals(table(work, "opal", "predictions"))


def test_scoring_the_training_files_is_called_out(work, tmp_path):
    lent = {"path": str(work / "data"), "model_from": str(work / "results/s/models"), "models": ["freeze_index"]}
    configure(tmp_path, again=SMALL | lent)
    snakemake(tmp_path, "--cores", "2")
    assert "This is no external validation" in (tmp_path / "results/again/report.html").read_text()


def test_provenance_holds_settings_versions_and_checksums(work):
    record = json.loads((work / "results/s/provenance.json").read_text())
    assert record["input_sha256"] == {name: sha for name, sha in checksums(work / "data").items() if name[1] == "0"}
    assert record["packages"]["numpy"] == np.__version__
    assert (record["settings"]["thesis"]["image_px"], record["format_version"]) == (16, 1)
    assert {"snakemake", "python", "pdbio"} <= set(record["tools"])


def test_pages_are_self_contained_and_say_what_is_simulated(work):
    page, clinic = ((work / "results" / study / "report.html").read_text() for study in ("s", "clinic"))
    assert page.count('src="data:image/png') == len(list(work.glob("results/s/figures/*.png"))) == 6 + 4
    assert not re.search(r'src="(?!data:)|(?<!<a )href=', page)
    assert "This data is simulated" in page
    assert "trained on simulated data" in clinic
    assert "<script>" not in clinic
    assert not (work / "ran").exists()


def test_a_browser_shows_users_text_as_text(work, tmp_path):
    shown = shown_in_browser(work / "results/clinic/report.html", tmp_path)
    assert "<title>clinic · pdbio</title>" in shown
    assert ">&lt;script&gt;document.title='ran'&lt;/script&gt;</a></td>" in shown


def test_the_index_leads_to_each_page_and_the_verdict_comes_first(work, tmp_path):
    links = re.findall(r'href="(.*?)"', shown_in_browser(work / "results/index.html", tmp_path))
    assert sorted(links) == sorted(f"{study}/report.html" for study in ("s", "clinic", "opal", "unused"))
    page = (work / "results/s/report.html").read_text()
    parts = [
        "too small to tell",
        "<h2>Cohort",
        "<h2>Freeze against",
        "<h2>Models against",
        "<h2>Leakage",
        "<h2>Methods",
        "<h2>Provenance",
    ]
    assert sorted(parts, key=page.index) == parts
    assert len(list(work.glob("results/s/figures/*.pdf"))) == page.count("<img")
    assert "1 left out: No such file" in (work / "results/clinic/report.html").read_text()


def test_snakemakes_report_holds_the_figures(work):
    snakemake(work, "--report", "run.zip")
    with zipfile.ZipFile(work / "run.zip") as archive:
        names = [name.rpartition("/")[2] for name in archive.namelist()]
    assert {figure.name for figure in work.glob("results/*/*figures/*.png")} <= set(names)


def test_a_failed_run_ends_with_its_cause(tmp_path):
    write_table_study(tmp_path / "data", {name: sensor_table().assign(label=0) for name in "abc"})
    configure(tmp_path, s=SMALL | {"format": "table"})
    output = snakemake(tmp_path, "--cores", "2", "results/s/splits.tsv", succeeds=False)
    cause = "pdbio: error: study s: data: the labels hold one class only; nobody has class freeze"
    assert cause in output.splitlines()[-6:]
    assert "Traceback" not in output


def test_the_page_in_a_browser_says_what_was_not_scored(work, tmp_path):
    text, panel = read_page(work / "results/s", tmp_path, has_signals=True)
    assert text.index("One mark per person. ") < text.index("Cohort") < text.index("One mark per person and model")
    assert ("It cannot score a further" in text, "Not scored (s)" in panel) == (True, True)
