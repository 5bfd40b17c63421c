"""An analysis is a package of pdbio with a schema.yaml, a methods.yaml and a `_plan.PLAN`."""

import importlib
from functools import cache
from pathlib import Path
from typing import Any

from pdbio.workflow._code import PACKAGE_DIR
from pdbio.workflow._yaml import read_yaml

ANALYSES = sorted(path.parent.name for path in PACKAGE_DIR.glob("*/schema.yaml"))


def plan_class(analysis: str, format_name: str) -> Any:
    """A table of features is a package of its own, though users write `analysis: screening` for it."""
    package = "tables" if (analysis, format_name) == ("screening", "features") else analysis
    module = importlib.import_module(f"pdbio.{package}._plan")
    return getattr(module, "PLAN_OF_FORMAT", {}).get(format_name, module.PLAN)


@cache
def read_schema(config_dir: Path) -> dict[str, Any]:
    """The shared schema, with each analysis's keys under `analyses`."""
    shared = config_dir / "schema.yaml"
    own = {name: read_yaml(PACKAGE_DIR / name / "schema.yaml", after=shared)["keys"] for name in ANALYSES}
    return {**read_yaml(shared), "analyses": own}


def methods_of(analysis: str) -> list[tuple[str, str]]:
    """The sentences of its methods, each after the facts that it needs."""
    return list(read_yaml(PACKAGE_DIR / analysis / "methods.yaml").items())
