"""The parts of pdbio that are installed only on request."""

import importlib.util
import shlex
import sys

from pdbio import __version__
from pdbio.workflow._code import PACKAGE_DIR

_MODULES = {
    "networks": ("torch",),
    "imaging": ("torch", "abagen", "ants", "dcm2niix", "deepbet", "dipy", "nilearn", "pydicom"),
}


def has_extra(name: str) -> bool:
    return all(map(importlib.util.find_spec, _MODULES[name]))


def lacking_extra(name: str) -> list[str]:
    """The command names this very pdbio, since a package index may hold another of that name."""
    checkout = PACKAGE_DIR.parents[1]
    is_checkout = PACKAGE_DIR.parent.name == "src" and (checkout / "pyproject.toml").exists()
    package = ["--editable", f"{checkout}[{name}]"] if is_checkout else [f"pdbio[{name}]=={__version__}"]
    command = shlex.join([sys.executable, "-m", "pip", "install", *package])
    message = f"needs pdbio's {name} extra; run {command} (docs/installing.md has a smaller way without a GPU)"
    return [] if has_extra(name) else [message]
