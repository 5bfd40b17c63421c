"""The extras, the lock, `make install`, and pdbio installed outside its checkout."""

import os
import re
import shutil
import subprocess
import sys
import tomllib

import pytest
from packaging.specifiers import SpecifierSet

from support.browser import drawn, opened
from support.installs import bytes_on_disk, needs_installs, new_environment, run
from support.tables import features
from support.workflow import ROOT, configure, copy_checkout

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
PYTHONS = list(SpecifierSet(PROJECT["requires-python"]).filter(f"3.{minor}" for minor in range(8, 20)))
SIMULATED = {"preset": "quick", "folds": 2, "models": ["recommended"]}
SENSOR_STUDIES = {
    "freezing": SIMULATED | {"format": "daphnet", "simulate": {"people": 4, "seconds": 90}},
    "screening": SIMULATED | {"format": "mpower", "simulate": {"people": 20, "seconds": 12}},
    "activity": SIMULATED | {"format": "uci_har", "simulate": {"people": 6, "seconds": 90}},
}
# Stands in for pip and uv, and notes its calls. The files `frozen` and `offline` give it a state.
INSTALLER = """#!/bin/sh
[ "$1" = freeze ] && exec cat frozen
echo "$(basename "$0") $*" >> calls
[ "$(basename "$0")" = pip ] || [ ! -e offline ]
"""
# Stands in for a Python of any version, and makes no virtual environment.
PYTHON = """#!{executable}
import sys
sys.version_info = ({version}, 0)
if sys.argv[1] == "-c":
    exec(sys.argv[2])
"""


@pytest.fixture
def make(tmp_path):
    """Run `make install` with stand-ins. Gives its outcome and the installers' calls."""
    for name in ("Makefile", "pyproject.toml", "requirements.lock"):
        shutil.copy(ROOT / name, tmp_path)
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / "frozen").touch()
    # An outer `make test GPU=1` hands its variables down.
    env = {name: value for name, value in os.environ.items() if name not in ("GPU", "MAKEFLAGS", "MFLAGS")}

    def install(*variables, version=PYTHONS[0]):
        python = PYTHON.format(executable=sys.executable, version=version.replace(".", ", "))
        for name, text in {"python": python, ".venv/bin/pip": INSTALLER, ".venv/bin/uv": INSTALLER}.items():
            (tmp_path / name).write_text(text)
            (tmp_path / name).chmod(0o755)
        (tmp_path / "calls").write_text("")
        words = ["make", "install", "PYTHON=./python", *variables]
        done = subprocess.run(words, cwd=tmp_path, env=env, capture_output=True, text=True)
        return done, (tmp_path / "calls").read_text().splitlines()

    return install


@pytest.mark.parametrize("variables", [[], ["GPU=0"]])
@pytest.mark.parametrize("reachable", [True, False])
def test_make_takes_the_cpu_build_first_or_says_that_it_could_not(make, tmp_path, variables, reachable):
    if not reachable:
        (tmp_path / "offline").touch()
    done, (*_, torch, rest) = make(*variables)
    assert done.returncode == 0, done.stderr
    assert {"--torch-backend", "cpu", "--no-deps", "requirements.lock", "torch", "torchvision"} <= set(torch.split())
    assert "--editable" in rest
    assert ("CPU build could not be fetched" in done.stderr) != reachable


def test_asking_for_a_gpu_replaces_the_cpu_build_and_is_remembered(make, tmp_path):
    make()
    (tmp_path / "frozen").write_text("torch==2.14.1+cpu\n")
    _, (removal, installation) = make("GPU=1")
    assert removal == "pip uninstall --yes torch torchvision"
    assert make()[1] == []

    (tmp_path / "frozen").write_text("torch==2.14.1\n")
    for stamp in tmp_path.glob(".venv/.ready*"):
        os.utime(stamp, (0, 0))  # as after an upgrade
    assert make()[1] == [installation]


@pytest.mark.parametrize("version", [f"3.{minor}" for minor in range(10, 16)])
def test_make_and_the_manual_accept_the_same_pythons_as_pip(make, version):
    done, calls = make(version=version)
    assert (done.returncode == 0) == bool(calls) == (version in PYTHONS)
    accepted = f"Python {PYTHONS[0]} to {PYTHONS[-1]}"
    assert (f"needs {accepted}, and this is {version}." in done.stderr) == (version not in PYTHONS)
    assert all(accepted in (ROOT / page).read_text() for page in ("README.md", "docs/installing.md"))


def plan_installation(folder, version, *arguments):
    """What uv would install for that Python, which need not be on this machine. It may build nothing."""
    target = ["--python-version", version, "--python-platform", "x86_64-manylinux_2_28", "--target", folder]
    # connection-pool is pure Python, so its source archive needs no compiler.
    wheels = ["--only-binary", ":all:", "--no-binary", "connection-pool"]
    words = [sys.executable, "-m", "uv", "pip", "install", "--dry-run", *target, *wheels, *arguments]
    done = subprocess.run(list(map(str, words)), cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return {line.removeprefix(" + ") for line in done.stderr.splitlines() if line.startswith(" + ")}


@needs_installs
@pytest.mark.parametrize("version", PYTHONS)
def test_the_lock_is_complete_and_installs_from_wheels(tmp_path, version):
    needed = plan_installation(tmp_path, version, "-c", "requirements.lock", "-r", "pyproject.toml", "--all-extras")
    assert needed == plan_installation(tmp_path, version, "--no-deps", "-r", "requirements.lock")
    assert any(pin.startswith("scipy==") for pin in needed)


@needs_installs
def test_only_the_extras_bring_pytorch(tmp_path):
    def pytorch(*extra):
        pins = plan_installation(tmp_path, PYTHONS[0], "-c", "requirements.lock", "-r", "pyproject.toml", *extra)
        return {pin.partition("==")[0] for pin in pins} & {"torch", "torchvision"}

    assert pytorch() == set()
    assert pytorch("--extra", "networks") == {"torch"}
    assert pytorch("--extra", "imaging") == {"torch", "torchvision"}


@needs_installs
@pytest.mark.parametrize(("source", "analyses"), [("wheel", list(SENSOR_STUDIES)), ("git", ["freezing"])])
def test_an_installed_pdbio_is_light_and_works_in_an_empty_folder(tmp_path, source, analyses):
    checkout = copy_checkout(tmp_path / "checkout")
    (checkout / "src/pdbio/report/plotly.min.js.gz").unlink(missing_ok=True)  # as in a new clone
    if source == "wheel":
        run(sys.executable, "-m", "build", "--outdir", tmp_path, checkout)  # by way of the source archive
        (package,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", checkout, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Copy"]):
            run(*git, *words)
        package = f"git+{checkout.as_uri()}"
    environment = tmp_path / "env"
    pdbio = new_environment(environment, "--constraint", ROOT / "requirements.lock", package, bytecode=True) / "pdbio"
    shutil.rmtree(checkout)

    (empty := tmp_path / "empty").mkdir()
    run(pdbio, "init", cwd=empty)
    assert "demo_freezing" in run(pdbio, "check", cwd=empty)
    assert "fit_model" in run(pdbio, "run", "--dry-run", "--profile", "slurm", cwd=empty)
    whole_demo = ["--configfile", ROOT / "config/demo.yaml"]
    refused = subprocess.run([pdbio, "run", "--cores", "2", *whole_demo], cwd=empty, capture_output=True, text=True)
    assert (refused.returncode, list(empty.glob("logs/**/*.log"))) == (1, [])
    assert re.search(
        r"demo_freezing: needs pdbio's networks extra; run \S+ -m pip install 'pdbio\[networks\]==", refused.stderr
    )
    assert "demo_imaging: needs pdbio's imaging extra" in refused.stderr
    configure(empty, **{name: SENSOR_STUDIES[name] | {"analysis": name} for name in analyses})
    (empty / "study.yaml").replace(empty / "pdbio.yaml")
    run(pdbio, "run", "--cores", "2", cwd=empty)
    features().to_csv(empty / "table.csv", index=False)
    evaluation = "import pdbio; print(pdbio.evaluate('table.csv').verdict.kind)"
    assert run(pdbio.with_name("python"), "-c", evaluation, cwd=empty).split()[-1] == "holds"
    size = bytes_on_disk(environment, empty)
    shutil.rmtree(environment)
    print(f"The environment and the studies take {size / 1e9:.3f} GB.")
    assert size <= 1.2e9
    assert {path.parent.name for path in empty.glob("results/*/report.html")} == set(analyses)
    with opened(empty / "results/freezing/report.html") as page:
        assert ("Freeze against the rest" in page.content(), len(drawn(page, ".chart")[0])) == (True, 1)
