"""What reruns after a change, seen in dry runs on a finished study, and what why, keep and clean do about it."""

import ast
import json
import re
import shutil

import pytest
import yaml

from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.storage._result_tables import read_tsv
from support.workflow import SMALL, checksums, configure, copy_checkout, pdbio, planned, small_study, snakemake

STUDY = SMALL | {"models": ["recommended", "freeze_index"], "sites": ["ankle"]}
PAGE = {"write_report": 1}
VERDICT = PAGE | {"give_verdict": 1, "write_index": 1, "record_provenance": 1}
SCORES = VERDICT | dict.fromkeys(["score_freezing", "compare_models", "audit_study"], 1)
RESULTS = VERDICT | dict.fromkeys(["find_episodes", "score_freezing", "draw_timelines", "draw_freezing"], 1)
REFIT = RESULTS | {"compare_models": 1, "audit_study": 1, "fit_model": 3, "collect_predictions": 1, "store_models": 1}
PROVENANCE = {"record_provenance": 1}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = small_study(copy_checkout(tmp_path_factory.mktemp("finished")), **STUDY)
    snakemake(folder, "--cores", "2")
    return folder


@pytest.fixture
def checkout(finished, tmp_path):
    return shutil.copytree(finished, tmp_path / "moved", symlinks=True)


def change_behaviour(checkout, module):
    with (checkout / "src" / "pdbio" / module).open("a") as file:
        file.write("\nEDITED = 1\n")


def change_version(checkout):
    path = checkout / "src/pdbio/__init__.py"
    text, count = re.subn(r'__version__ = ".*"', '__version__ = "99.0"', path.read_text())
    assert count == 1
    path.write_text(text)


def test_comments_docstrings_layout_and_the_version_rerun_nothing(checkout):
    change_version(checkout)
    for path in (checkout / "src").rglob("*.py"):
        tree = ast.parse(path.read_text())
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.FunctionDef | ast.ClassDef) and ast.get_docstring(node):
                node.body[0].value.value = "Other words."
        path.write_text(f"# A new comment.\n{ast.unparse(tree)}\n")
    for path in (checkout / "rules").glob("*.smk"):
        path.write_text("# A new comment.\n" + re.sub(r'""".*"""', '"""Other words."""', path.read_text()))
    for path in checkout.rglob("*.yaml"):
        path.write_text("# A new comment.\n" + path.read_text())
    assert planned(checkout) == {}


def test_a_second_run_does_nothing_even_with_touched_code_or_other_cores(checkout):
    for module in (checkout / "src").rglob("*.py"):
        module.touch()
    assert planned(checkout, "--cores", "96") == planned(checkout, "results/s/report.html") == {}


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("report/page.html", PAGE),
        ("report/_figures.py", VERDICT | {"draw_timelines": 1, "draw_freezing": 1}),
        ("metrics/_classes.py", SCORES),
        ("detectors/_trees.py", REFIT),
        ("detectors/_features.py", REFIT | {"describe_windows": 4, "measure_leakage": 2}),
        ("learning/_training.py", {}),
        ("formats/sensors/_apdm.py", {}),
    ],
)
def test_an_edited_module_reruns_what_imports_it_and_what_follows(checkout, module, expected):
    change_behaviour(checkout, module)
    assert planned(checkout) == expected


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"bootstrap_resamples": 7}, SCORES),
        ({"episodes": {"merge_gap_s": 3}}, RESULTS),
        ({"recommended": {"rounds": 5}}, REFIT),
        ({"models": [*STUDY["models"], "causal"]}, REFIT | {"describe_windows": 4}),
        ({"thesis": {"image_px": 64}}, PAGE),
    ],
)
def test_a_changed_setting_reruns_its_rule_and_what_follows(checkout, change, expected):
    configure(checkout, s=STUDY | change)
    assert planned(checkout) == expected | PROVENANCE


def test_results_that_were_copied_without_their_record_are_not_taken_for_up_to_date(checkout):
    record = (checkout / ".snakemake").rename(checkout / "left behind")
    assert "Nothing to be done" in snakemake(checkout, "--cores", "1")
    changed = yaml.safe_load((checkout / "study.yaml").read_text())["studies"]["s"] | {"bootstrap_resamples": 120}
    configure(checkout, s=changed)
    for _ in range(2):  # the first try leaves an empty record
        assert "another bootstrap_resamples" in snakemake(checkout, "--cores", "1", succeeds=False)
    shutil.copytree(record, checkout / ".snakemake", dirs_exist_ok=True)
    assert "score_freezing" in planned(checkout)


def test_a_new_person_leaves_the_others_preprocessing_alone(checkout, tmp_path):
    write_freezing_cohort("daphnet", 1, 90, [2], tmp_path / "more")
    shutil.copy(tmp_path / "more" / "S01R01.txt", checkout / "data" / "S00R01.txt")
    jobs = planned(checkout)
    assert [jobs[rule] for rule in ("read_recordings", "describe_windows", "measure_freeze_index")] == [1, 1, 1]
    assert jobs["fit_model"] == 6


def test_a_second_study_leaves_the_first_alone(checkout):
    configure(checkout, s=STUDY, other=STUDY | {"model_from": "s"})
    assert "study=s\n" not in snakemake(checkout, "--dry-run").replace(",", "\n")


def test_a_study_runs_although_the_data_of_another_cannot_be_reached(checkout):
    configure(checkout, s=STUDY, other=STUDY | {"path": "unmounted"})
    snakemake(checkout, "--cores", "1", "results/s/splits.tsv", "--force")
    assert "study other: unmounted: no such folder" in snakemake(checkout, "--dry-run", succeeds=False)


def test_results_do_not_depend_on_the_cores_and_inputs_are_untouched(finished, tmp_path):
    small_study(tmp_path, **STUDY)
    data = checksums(tmp_path / "data")
    snakemake(tmp_path, "--cores", "96", "--resources", "mem_mb=8000")
    assert checksums(tmp_path / "results") == checksums(finished / "results")
    assert checksums(tmp_path / "data") == data


def test_moving_a_project_whose_paths_are_absolute_reruns_nothing(finished, tmp_path):
    def write_configuration(project):
        lent = STUDY | {"path": str(project / "data"), "model_from": str(project / "lent"), "models": ["freeze_index"]}
        beside = lent | {"path": "../data", "model_from": "../lent"}
        configure(project / "work", absolute=lent, beside=beside)

    copy_checkout(tmp_path / "here/work")
    shutil.copytree(finished / "data", tmp_path / "here/data")
    shutil.copytree(finished / "results/s/models", tmp_path / "here/lent")
    write_configuration(tmp_path / "here")
    snakemake(tmp_path / "here/work", "--cores", "2", "results/absolute/predictions.tsv", "results/beside/splits.tsv")
    waiting = planned(tmp_path / "here/work")
    assert (waiting["read_recordings"], waiting["apply_model"]) == (0, 1)

    write_configuration(moved := (tmp_path / "here").rename(tmp_path / "somewhere else"))
    assert planned(moved / "work") == waiting


def test_a_saved_split_keeps_everyone_in_their_fold_when_people_join(checkout, tmp_path):
    saved = read_tsv(shutil.copy(checkout / "results/s/splits.tsv", checkout / "saved.tsv"))
    write_freezing_cohort("daphnet", 2, 90, [2], tmp_path / "more")
    for number, name in (("01", "00"), ("02", "09")):
        shutil.copy(tmp_path / f"more/S{number}R01.txt", checkout / f"data/S{name}R01.txt")
    configure(checkout, s=STUDY | {"splits": "saved.tsv"})
    snakemake(checkout, "--cores", "2", "results/s/splits.tsv")
    folds = read_tsv(checkout / "results/s/splits.tsv").set_index("subject")["fold"]
    assert list(folds[saved["subject"]]) == list(saved["fold"])
    assert sorted(folds) == [1, 1, 1, 2, 2, 2]


def test_why_names_the_code_the_setting_and_the_file_that_changed(checkout):
    assert pdbio(checkout, "why").endswith("Nothing would run.\n")
    change_behaviour(checkout, "detectors/_trees.py")
    configure(checkout, s=STUDY | {"episodes": {"merge_gap_s": 3}})
    said = pdbio(checkout, "why")
    assert "s: fit_model, 3 jobs\n  code changed: pdbio.detectors._trees\n" in said
    assert re.search(r"s: find_episodes, 1 job\n  \S*merge_gap_s was [\d.]+, and is 3\n  it follows collect_pred", said)
    assert said.endswith(f"{planned(checkout).total()} jobs would run.\n")

    with (checkout / "data/S01R01.txt").open("a") as file:
        file.write("\n")
    assert re.search(r"s: read_recordings, 1 job\n.*data/S01R01.txt", pdbio(checkout, "why"))


def test_kept_work_stays_and_provenance_says_which_version_made_what(checkout):
    fits = checksums(checkout / "results/s/work/fits")
    change_version(checkout)
    for module in ("detectors/_features.py", "metrics/_classes.py"):
        change_behaviour(checkout, module)
    assert "s: describe_windows: kept 4 jobs" in pdbio(checkout, "keep", "fit_model")
    assert planned(checkout) == SCORES
    snakemake(checkout, "--cores", "2")
    assert checksums(checkout / "results/s/work/fits") == fits

    record = json.loads((checkout / "results/s/provenance.json").read_text())
    made = {
        result: {record["software"][name]["pdbio"] == "99.0": set(rules) for name, rules in makers.items()}
        for result, makers in record["made_by"].items()
    }
    assert made["metrics.tsv"][True] == {"score_freezing"}
    assert {"read_recordings", "fit_model"} <= made["metrics.tsv"][False]
    assert list(made["predictions.tsv"]) == [False]
    assert all(software["packages"]["lightgbm"] for software in record["software"].values())


def test_keep_does_not_hide_a_changed_setting(checkout):
    change_behaviour(checkout, "detectors/_features.py")
    configure(checkout, s=STUDY | {"recommended": {"rounds": 5}})
    assert re.search(r"fit_model: 3 jobs not kept; \S*rounds was \d+, and is 5", pdbio(checkout, "keep", "all"))
    assert planned(checkout) == REFIT
    assert "the nearest is 'fit_model'" in pdbio(checkout, "keep", "fit_modle", succeeds=False)


def test_keep_makes_a_missing_output_and_still_keeps_the_work_that_follows(checkout):
    change_behaviour(checkout, "detectors/_trees.py")
    (checkout / "results/s/duplicates.tsv").unlink()
    assert "must first run 1 job of split_people" in pdbio(checkout, "keep", "all", succeeds=False)
    assert "First running 1 job" in pdbio(checkout, "keep", "all", "--cores", "1")
    assert (checkout / "results/s/duplicates.tsv").exists()
    assert "fit_model" not in planned(checkout)


def test_cleaning_reruns_nothing_and_a_later_change_remakes_what_it_needs(checkout):
    before = checksums(checkout / "results")
    assert "Would remove" in pdbio(checkout, "clean", "--dry-run")
    assert checksums(checkout / "results") == before
    pdbio(checkout, "clean")
    gone = before.keys() - checksums(checkout / "results").keys()
    assert gone == {name for name in before if "/work/" in name and not name.endswith("final.model.npz")}
    assert planned(checkout) == {}

    change_behaviour(checkout, "metrics/_classes.py")
    assert "would still run" in pdbio(checkout, "clean", succeeds=False)
    snakemake(checkout, "--cores", "2")
    assert checksums(checkout / "results").items() <= before.items()
