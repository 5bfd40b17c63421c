"""An imaging study from BIDS to its page, and the plans of others."""

import json
import shutil

import nibabel as nib
import numpy as np
import pytest

from pdbio.imaging._recipes import CNNS
from pdbio.imaging._regions import NAMES
from pdbio.storage._result_tables import read_tsv
from pdbio.workflow.configuration._config import resolve
from pdbio.workflow.plans._studies import plan_studies
from support import programs
from support.imaging import write_heads
from support.pages import read_page
from support.placeholders import bids_placeholders
from support.workflow import ROOT, configure, planned, shown_in_browser, slow, snakemake

MODELS = ["recommended", "gcn", "volumes", "voxels", "shufflenet"]
STUDY = {"analysis": "imaging", "format": "bids", "path": "my scans", "label": {"column": "group", "case": ["pd"]}}
DIFFUSION_RULES = {"correct_diffusion", "fit_tensors", "track_fibres", "count_streamlines"}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Ready-made labels and stand-ins keep it short. 04 has a flipped gradient axis, and 05 a broken T1."""
    folder = tmp_path_factory.mktemp("imaging")
    write_heads(folder, 6, flipped={4})
    (folder / "my scans/sub-05/anat/sub-05_T1w.nii.gz").write_bytes(b"cut off")
    rows = [f"{number};{('HC', 'PD')[number % 2]};6{number},5" for number in range(6)]
    (folder / "my scans/participants.tsv").write_text("\n".join(["Participant_ID;Group;Age", *rows]), "utf-16")
    changes = {"preset": "quick", "folds": 2, "bags": 1, "freesurfer": "fs", "toolchain": {"maps": "external"}}
    changes |= {"qc": {"min_grey_correlation": 0.3}, "cnn": {"training": {"max_epochs": 2}}}
    shutil.copytree(folder / "my scans/sub-01", folder / "new/sub-01")
    new = {"analysis": "imaging", "format": "bids", "path": "new", "model_from": "s"} | changes
    changes |= {"models": MODELS, "gcn": {"training": {"max_epochs": 2}}, "audit": {"refits": 1}}
    configure(folder, s=STUDY | changes, new=new)
    snakemake(folder, "--cores", "2", env=programs.install(folder / "bin"))
    return folder / "results/s"


@slow
def test_the_tables_lead_to_the_files_of_scans_that_pass(results):
    connectomes, parcellations, tissues = (
        read_tsv(results / f"{name}.tsv") for name in ("connectomes", "parcellations", "tissues")
    )
    assert (len(connectomes), len(parcellations), len(tissues)) == (4 * 4, 5, 5)
    matrix = read_tsv(results / connectomes["path"][0]).set_index("region")
    assert list(matrix.index) == list(matrix.columns) == NAMES
    assert (matrix.to_numpy().max(), np.trace(matrix), np.array_equal(matrix, matrix.T)) == (1, 0, True)
    assert 1035 in nib.load(results / parcellations["path"][0]).get_fdata()
    assert {nib.load(results / tissues[name][0]).shape for name in ("grey", "white")} == {(121, 145, 121)}


@slow
def test_the_table_of_regions_holds_the_labels_volumes_and_feeds_a_study_of_features(results, tmp_path):
    regions, labels = (
        read_tsv(results / "regions.tsv"),
        nib.load(results / read_tsv(results / "parcellations.tsv")["path"][0]),
    )
    putamen = regions[regions["region"] == "Left-Putamen"]
    expected_ml = np.sum(labels.get_fdata() == 12) * np.prod(labels.header.get_zooms()) / 1000
    assert putamen["volume_ml"].iloc[0] == pytest.approx(expected_ml, abs=0.002)
    assert list(putamen["fa"].notna()) == [True] * 4 + [False]
    study = {"analysis": "screening", "format": "features", "path": str(results / "regions.tsv"), "folds": 2}
    configure(tmp_path, f=study | {"label": {"column": "label", "case": ["case"]}})
    snakemake(tmp_path, "--cores", "1", "results/f/predictions.tsv")
    assert len(read_tsv(tmp_path / "results/f/predictions.tsv")) == 5


@slow
def test_a_reviewers_verdict_overrules_the_limits_and_reruns_no_image(results, tmp_path):
    folder = shutil.copytree(results.parents[1], tmp_path / "copy", symlinks=True)
    shown = shown_in_browser(results / "review.html", tmp_path)
    assert shown.index("sub-05") < shown.index("sub-01")
    (folder / "s_review.tsv").write_text("scan\tt1\tdiffusion\nsub-01\tfail\t\nsub-04\t\tpass\n")
    assert not set(planned(folder, "results/s/qc.tsv")) & {"ingest_scan", "adopt_maps", *DIFFUSION_RULES}
    snakemake(folder, "--cores", "1", "results/s/qc.tsv", env=programs.install(folder / "bin2"))
    assert list(read_tsv(folder / "results/s/qc.tsv")["connectomes"]) == [
        "pass",
        "fail",
        "pass",
        "pass",
        "pass",
        "fail",
    ]


@slow
def test_a_failed_scan_is_left_out_of_the_models_that_need_it(results):
    reasons = read_tsv(results / "exclusions.tsv").set_index("subject")["reason"]
    assert reasons["04"].startswith("no connectomes: its gradient axes are flipped or swapped")
    assert "has no usable T1" in reasons["05"]
    scored = read_tsv(results / "predictions.tsv").groupby("model").size()
    assert scored.to_dict() == {"gcn": 4, "recommended": 4, "shufflenet": 5, "volumes": 5, "voxels": 5}
    assert list(read_tsv(results / "qc.tsv")["connectomes"]) == ["pass"] * 4 + ["fail"] * 2


@slow
def test_the_page_has_every_part_and_the_methods_name_what_ran(results, tmp_path):
    methods = (results / "methods.txt").read_text()
    assert all(
        word in methods
        for word in ("was simulated", "existing FreeSurfer results", "CAT12", "graph network", "hiding patches")
    )
    assert not any(word in methods for word in ("deepbet", "Diffusion Toolkit", "dcm2niix"))
    verdict = json.loads((results / "verdict.json").read_text())
    assert (verdict["kind"], "passed 4 of 6 scans" in verdict["findings"][-1]) == ("too_few", True)
    assert len(read_tsv(results / "attention.tsv")) == len(read_tsv(results / "relevance.tsv")) == len(NAMES)
    assert list(read_tsv(results / "grid.tsv")["fits"]) == [2]
    assert (results / "report.html").read_text().count("<img src") == len(list(results.glob("*figures/*.png"))) >= 7
    text, panel = read_page(results, tmp_path, has_signals=False)
    assert ("Weighted F1" in text, "Left putamen" in panel) == (True, True)
    assert 'href="s/review.html"' in (results.parent / "index.html").read_text()


@slow
def test_borrowed_models_score_a_scan_without_a_label_and_notice_that_they_know_it(results):
    predictions = read_tsv(results.with_name("new") / "predictions.tsv")
    assert (sorted(predictions["model"]), set(predictions["truth"])) == (sorted(MODELS), {""})
    assert "This is no external validation" in (results.with_name("new") / "report.html").read_text()


@slow
def test_refits_under_shuffled_labels_reach_the_audit(results):
    assert read_tsv(results / "audit.tsv").set_index("group").loc["refitted", "n"] == 1


@slow
def test_a_changed_limit_reruns_no_image(results, tmp_path):
    folder = shutil.copytree(results.parents[1], tmp_path / "copy", symlinks=True)
    assert planned(folder) == {}
    (folder / "study.yaml").write_text(
        (folder / "study.yaml").read_text().replace("correlation: 0.3", "correlation: 0.2")
    )
    assert {"select_scans", "list_files"} <= set(jobs := planned(folder))
    assert not set(jobs) & {"ingest_scan", "adopt_maps", "draw_scan", *DIFFUSION_RULES}


def test_the_thesis_grid_is_one_job_a_cell_and_runs_no_diffusion_rule(tmp_path):
    bids_placeholders(tmp_path / "my scans", 10, sessions=("_ses-a", "_ses-b"))
    configure(
        tmp_path, s=STUDY | {"preset": "paper", "folds": 2, "models": ["resnet", "trinet2"], "cnn": {"repeats": 2}}
    )
    jobs = planned(tmp_path, "--profile", ROOT / "slurm")
    cells, shuffled = (5 + 2) * 2 * 3 * 2, 5  # resnet's occlusion has a control for each of its inputs
    assert (jobs["fit_network"], jobs["fetch_weights"], jobs["map_tissues"]) == (cells * 3 + shuffled, 4, 20)
    assert not set(jobs) & {"label_regions", *DIFFUSION_RULES}


@pytest.fixture
def plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    bids_placeholders(tmp_path / "my scans", 6, diffusion=False)
    bids_placeholders(tmp_path / "ixi", 2)
    return lambda **own: plan_studies(resolve({"studies": {"s": STUDY | own}}, ROOT / "config").studies, [])


def test_several_data_sets_keep_their_own_labels_and_ids(plan):
    more = {"ixi": {"format": "bids", "path": "ixi", "everyone": "control"}}
    scans = plan(more_data=more, models=list(CNNS))[0]["s"].source.scans.values()
    classes = {one.visit.subject: one.truth for one in scans}
    assert (len(classes), classes["1"], classes["ixi.1"]) == (8, 1, 0)


def test_a_cohort_too_small_to_train_on_is_still_processed(plan):
    targets = plan(path="ixi")[0]["s"].targets()
    assert ("results/s/connectomes.tsv" in targets, "results/s/metrics.tsv" in targets) == (True, False)


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ({"models": ["gcn"]}, "gcn needs diffusion scans"),
        ({"label": {"column": "grup", "case": ["pd"]}}, "the nearest is 'group'"),
        ({"label": {"column": "group", "case": ["parkinson"]}}, "nobody with a recording is a case"),
        ({"freesurfer": "ixi"}, "holds no sub-"),
    ],
)
def test_a_mistake_is_named_before_any_job(plan, own, cause):
    assert cause in plan(**own)[1]["s"]
