"""Imports point one way."""

import ast
import graphlib
from pathlib import Path

import pytest

import pdbio
from pdbio.workflow._analyses import ANALYSES

PACKAGE = Path(pdbio.__file__).parent
# From the lowest. "" is the modules beside the packages. Those of one layer do not import each other.
LAYERS = [[""], ["signals"], ["formats"], ["learning"], ["recordings"], ["detectors", "motor", "report"]]
LAYERS += [["audit"], ["workflow"], ANALYSES, ["simulate"], ["commands"], ["_cli"]]
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}
MODULES = {
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_by(module):
    """Wherever in the file the import stands."""
    found = set()
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import):
            found |= {one.name for one in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            names = [f"{node.module}.{one.name}" for one in node.names]
            found |= {name if name in MODULES else node.module for name in names}
    return found & MODULES.keys()


def part_of(module):
    part = [*module.split("."), ""][1]
    return part if part == "_cli" or (part and (PACKAGE / part).is_dir()) else ""


def test_each_package_imports_only_from_lower_layers():
    imports = [(module, other) for module in MODULES for other in imported_by(module)]
    across = [(module, other) for module, other in imports if part_of(module) != part_of(other)]
    assert len(across) > 100
    assert [(module, other) for module, other in across if HEIGHT[part_of(other)] >= HEIGHT[part_of(module)]] == []


def test_no_modules_import_each_other_in_a_circle():
    order = graphlib.TopologicalSorter({module: imported_by(module) for module in MODULES}).static_order()
    assert set(order) == MODULES.keys()


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_analysis_keeps_its_plan_schema_and_methods_in_its_package(analysis):
    assert {"_plan.py", "schema.yaml", "methods.yaml"} <= {path.name for path in (PACKAGE / analysis).iterdir()}
    assert not list((PACKAGE / "workflow").rglob(f"*{analysis}*.py"))
