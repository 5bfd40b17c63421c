import dataclasses
import inspect
import re
import shutil
import subprocess
import sys

import pytest

import pdbio
from support.manual import DOCS
from support.workflow import ROOT, copy_checkout

PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted(DOCS.rglob("*.md"))]


def test_the_site_builds_and_a_broken_link_would_stop_it(tmp_path):
    checkout = copy_checkout(tmp_path / "checkout")
    for name in ("docs", "benchmarks"):
        shutil.copytree(ROOT / name, checkout / name)
    for name in ("CITATION.cff", "CHANGELOG.md"):
        shutil.copy(ROOT / name, checkout)
    words = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", "--conf-dir", "docs", ".", "site"]
    done = subprocess.run(words, cwd=checkout, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert len([*checkout.glob("site/docs/**/*.html"), *checkout.glob("site/[A-Z]*.html")]) == len(PAGES)
    with (checkout / "docs/results.md").open("a") as page:
        page.write("\n[One](gone.md) and [another](python.md#gone).\n")
    done = subprocess.run(words, cwd=checkout, capture_output=True, text=True)
    assert (done.returncode, done.stderr.count("gone")) == (1, 2)


@pytest.mark.parametrize(
    ("name", "result"),
    [
        *(("read", None), ("measure", "Measures"), ("evaluate", "Evaluation"), ("audit_scores", None)),
        *(("score", "Score"), ("endpoints", "Endpoints")),
    ],
)
def test_the_reference_names_every_argument_and_attribute(name, result):
    (section,) = re.findall(rf"^## {name}\n(.*?)(?=^## |\Z)", (DOCS / "python.md").read_text(), re.M | re.S)
    names = [*inspect.signature(getattr(pdbio, name)).parameters]
    names += [field.name for field in dataclasses.fields(getattr(pdbio, result))] if result else []
    assert [one for one in names if not one.startswith("_") and f"`{one}`" not in section] == []


def test_importing_the_package_loads_no_library():
    code = "import sys, pdbio; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert ("pdbio" in loaded, {"numpy", "pandas", "snakemake"} & set(loaded)) == (True, set())


def test_the_messages_under_troubleshooting_are_the_program_s_own():
    source = "".join(path.read_text("utf-8") for path in [ROOT / "Makefile", *ROOT.glob("src/**/*.py")])
    messages = re.findall(r"^\| `([^`]+)`", (DOCS / "troubleshooting.md").read_text(), re.MULTILINE)
    made_elsewhere = {"pdbio: command not found", "needs pdbio's networks extra"}
    assert {one for one in messages if one not in source} <= made_elsewhere < set(messages)
