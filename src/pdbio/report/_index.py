"""Step: the page that leads to every study's."""

import json
from pathlib import Path

from pdbio.report._html import render


def write_index(verdicts: list[Path], page: Path) -> None:
    page.write_text(render("index.html", studies=[json.loads(path.read_text()) for path in verdicts]), "utf-8")
