"""Conda and Apptainer, as far as they can be tested without either."""

import os
import re
import shutil
import sys
from importlib import metadata
from pathlib import Path

import pytest
import yaml

from pdbio.workflow._code import imported_by
from pdbio.workflow._programs import script_path
from pdbio.workflow._studies import _PLAN_OF_ANALYSIS
from support.installs import needs_installs, new_environment, run
from support.workflow import ROOT, SMALL, checksums, configure, small_study, snakemake

NAMES = ["imaging", "networks", "sensors"]
RULES = {
    rule.partition(":")[0]: rule
    for path in (ROOT / "rules").glob("*.smk")
    for rule in re.split(r"^rule ", path.read_text(), flags=re.MULTILINE)[1:]
}
# Stands in for `apptainer exec`: it notes the image and the binds, and runs the command with that image's Python.
STAND_IN = """#!/bin/bash
[ "$1" = --version ] && echo "apptainer version 1.3.4" && exit
while [[ "$1" != *.sif ]]; do shift || exit 2; done
[ -f "$1" ] || exit 3
echo "$(basename "$1") $APPTAINER_BIND" >> "$(dirname "$0")/calls"
PATH="$(cat "$1"):$PATH" exec "${@:2}"
"""


def conda_file(name):
    return yaml.safe_load((ROOT / "envs" / f"{name}.yaml").read_text())["dependencies"]


def pins(name):
    return conda_file(name)[-1]["pip"]


@pytest.mark.parametrize("name", NAMES)
def test_pins_are_exact_and_equal_the_lock_files(name):
    assert all(re.fullmatch(r"[\w-]+=\d+\.\d+\.\d+", package) for package in conda_file(name)[:-1])
    assert pins(name)
    assert set(pins(name)) <= set((ROOT / "requirements.lock").read_text().splitlines())


@pytest.mark.parametrize("name", NAMES)
def test_an_image_has_a_pinned_base_and_installs_its_environments_pins(name, tmp_path):
    definition = (ROOT / "containers" / f"{name}.def").read_text()
    python = conda_file(name)[0].partition("=")[2]
    assert f"Bootstrap: docker\nFrom: python:{python}-slim-bookworm\n" in definition
    assert f"envs/{name}.yaml /opt/environment.yaml" in definition
    run("sh", "-n", input=definition.partition("%post")[2].partition("\n%")[0])
    extraction = re.search(r"sed .*(?= /opt/environment.yaml)", definition)[0]
    assert run("sh", "-c", extraction, input=(ROOT / "envs" / f"{name}.yaml").read_text()).splitlines() == pins(name)


@pytest.mark.parametrize("rule", [name for name, text in RULES.items() if "RUN_PROGRAM" in text])
def test_an_outside_program_has_a_pinned_image_and_a_script_that_parses(rule):
    name = re.search(r'studies.image\("(\w+)"\)', RULES[rule])[1]
    published = yaml.safe_load((ROOT / "containers/images.yaml").read_text())
    source = published.get(name) or re.search("From: (.*)", (ROOT / "containers" / f"{name}.def").read_text())[1]
    assert re.search(r":[rv]?\d[\w.-]+$", source)
    assert ("envs/fsl.yaml" in RULES[rule]) == (name == "fsl")
    assert all(re.fullmatch(r"fsl-\w+=\d+\.\d+", package) for package in conda_file("fsl"))
    run("bash", "-n", script_path(rule))


@pytest.mark.parametrize("rule", [name for name, text in RULES.items() if "RUN_PROGRAM" not in text])
def test_a_rule_states_its_needs_and_its_environment_holds_its_imports(rule):
    text = RULES[rule]
    name = re.search(r'conda:\s+"../envs/(\w+).yaml"', text)[1]
    assert f'studies.image("{name}")' in text
    assert all(word in text for word in ("log:", "threads:", "mem_mb=doubling", "runtime=doubling"))

    modules = ["pdbio.workflow._job", "pdbio." + re.search(r'studies.job\(\s*"([\w.]+):', text)[1]]
    if rule.startswith(("fit_model", "fit_network", "apply_", "search_")):
        kinds = [kind for plan in _PLAN_OF_ANALYSIS.values() for kind in plan.kinds.values()]
        modules += [kind.learner for kind in kinds if kind.is_network == rule.endswith(("network", "worker"))]
    if rule.startswith(("read_", "clean_", "select_", "ingest_", "export_")):
        modules += [f"pdbio.formats.{path.stem}" for path in (ROOT / "src/pdbio/formats").glob("_[a-z]*.py")]
    outside = {module.partition(".")[0] for module in imported_by(modules)} - {"pdbio", *sys.stdlib_module_names}
    distributions = metadata.packages_distributions()
    needed = {distributions[module][0].lower().replace("_", "-") for module in outside}
    assert needed <= {pin.partition("==")[0] for pin in pins(name)}


def test_the_slurm_profile_names_only_rules_that_exist():
    assert set(yaml.safe_load((ROOT / "profiles/slurm/config.yaml").read_text())["groups"]) <= set(RULES)


def run_in_images(folder, python_dirs, **study):
    """Run a study whose data lies outside the working directory through the stand-in. Returns the calls it saw."""
    small_study(folder / "elsewhere")
    (images := folder / "images").mkdir()
    for name, python_dir in python_dirs.items():
        (images / f"{name}.sif").write_text(str(python_dir))
    for program in ("apptainer", "singularity"):
        (images / program).write_text(STAND_IN)
        (images / program).chmod(0o755)
    configure(folder / "work", s=SMALL | study | {"path": str(folder / "elsewhere" / "data")})
    env = os.environ | {"PATH": f"{images}:{os.environ['PATH']}"}
    snakemake(folder / "work", "--config", f"image_dir={images}", "--sdm", "apptainer", "--cores", "2", env=env)
    return [call.split(" ", 1) for call in (images / "calls").read_text().splitlines()]


def test_jobs_in_an_image_get_the_code_and_the_data_read_only(tmp_path):
    calls = run_in_images(tmp_path, {"sensors": Path(sys.executable).parent}, models=["freeze_index"])
    expected = {f"{path}:{path}:ro" for path in (ROOT / "src" / "pdbio", tmp_path / "elsewhere" / "data")}
    assert len(calls) == len(list(tmp_path.glob("work/logs/**/*.log")))
    assert all((image, set(binds.split(","))) == ("sensors.sif", expected) for image, binds in calls)


@needs_installs
@pytest.mark.skipif(sys.version_info[:2] != (3, 11), reason="the environments are pinned for Python 3.11")
def test_environments_built_from_the_pins_alone_give_the_same_results(tmp_path):
    study = {"models": ["recommended", "freeze_index", "m4", "m7", "m9"], "thesis": {"members": ["m4", "m6"]}}
    python_dirs = {}
    for name in ("networks", "sensors"):
        (tmp_path / "pins.txt").write_text("\n".join(pins(name)))
        python_dirs[name] = new_environment(tmp_path / "envs" / name, "--no-deps", "-r", tmp_path / "pins.txt")
        run(python_dirs[name] / "pip", "check")
    calls = run_in_images(tmp_path, python_dirs, **study)
    shutil.rmtree(tmp_path / "envs")  # several gigabytes
    assert {image for image, _ in calls} == {"networks.sif", "sensors.sif"}
    assert '"snakemake":' not in (tmp_path / "work/results/s/provenance.json").read_text().partition('"packages"')[2]

    snakemake(small_study(tmp_path / "plain", **study), "--cores", "2", "results/s/predictions.tsv")
    plain, inside = (checksums(tmp_path / name / "results")["s/predictions.tsv"] for name in ("plain", "work"))
    assert plain == inside
