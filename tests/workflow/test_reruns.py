"""What reruns after a change, seen in dry runs on a finished study."""

import shutil

import pytest

from pdbio.simulate._freezing_files import write_cohort
from support.workflow import SMALL, checksums, configure, copy_checkout, planned, small_study, snakemake

STUDY = SMALL | {"models": ["recommended", "freeze_index"], "sites": ["ankle"]}
PAGE = {"write_report": 1}
VERDICT = PAGE | {"give_verdict": 1, "write_index": 1}
SCORES = VERDICT | dict.fromkeys(["score_freezing", "compare_models", "audit_study", "measure_leakage"], 1)
RESULTS = VERDICT | dict.fromkeys(["find_episodes", "score_freezing", "draw_freezing"], 1)
REFIT = RESULTS | {"compare_models": 1, "audit_study": 1, "fit_model": 3, "collect_predictions": 1, "store_models": 1}
PROVENANCE = {"record_provenance": 1}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = small_study(copy_checkout(tmp_path_factory.mktemp("finished")), **STUDY)
    snakemake(folder, "--cores", "2")
    return folder


@pytest.fixture
def checkout(finished, tmp_path):
    """Being a copy, it also shows that moving a study reruns nothing."""
    return shutil.copytree(finished, tmp_path / "moved", symlinks=True)


def test_a_second_run_does_nothing_even_with_touched_code_or_other_cores(checkout):
    for module in (checkout / "src").rglob("*.py"):
        module.touch()
    assert planned(checkout, "--cores", "96") == {}


@pytest.mark.parametrize(
    ("module", "expected"),
    [
        ("report/page.html", PAGE),
        ("report/_figures.py", VERDICT | {"draw_freezing": 1}),
        ("learning/_metrics.py", SCORES),
        ("freezing/detectors/_experts.py", REFIT),
        ("freezing/detectors/_features.py", REFIT | {"describe_windows": 4, "measure_leakage": 1}),
        ("learning/_training.py", {}),
        ("formats/_apdm.py", {}),
    ],
)
def test_an_edited_module_reruns_what_imports_it_and_what_follows(checkout, module, expected):
    with (checkout / "src" / "pdbio" / module).open("a") as file:
        file.write("\nEDITED = 1\n")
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


def test_a_new_person_leaves_the_others_preprocessing_alone(checkout, tmp_path):
    write_cohort("daphnet", 1, 90, [2], tmp_path / "more")
    shutil.copy(tmp_path / "more" / "S01R01.txt", checkout / "data" / "S00R01.txt")
    jobs = planned(checkout)
    assert [jobs[rule] for rule in ("read_recordings", "describe_windows", "measure_freeze_index")] == [1, 1, 1]
    assert jobs["fit_model"] == 6


def test_a_second_study_leaves_the_first_alone(checkout):
    configure(checkout, s=STUDY, other=STUDY | {"model_from": "s"})
    assert "study=s\n" not in snakemake(checkout, "--dry-run").replace(",", "\n")


def test_results_do_not_depend_on_the_cores_and_inputs_are_untouched(finished, tmp_path):
    small_study(tmp_path, **STUDY)
    data = checksums(tmp_path / "data")
    snakemake(tmp_path, "--cores", "96", "--resources", "mem_mb=8000")
    assert checksums(tmp_path / "results") == checksums(finished / "results")
    assert checksums(tmp_path / "data") == data
