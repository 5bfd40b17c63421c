"""Hatch runs this at every install. The report needs only Plotly's script, of 1.4 MB, and not its package, of 69 MB."""

import gzip
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from plotly.offline import get_plotlyjs

_BUNDLED = "src/pdbio/report/plotly.min.js.gz"


class BundlePlotly(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Into the checkout, which also runs its own code."""
        Path(self.root, _BUNDLED).write_bytes(gzip.compress(get_plotlyjs().encode(), mtime=0))
        build_data["artifacts"].append(f"/{_BUNDLED}")
