"""Step: a study's page, which needs no other file and no network."""

import base64
import json
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
import yaml

from pdbio._tsv import read_tsv
from pdbio.learning._inventory import load_inventories
from pdbio.report._contents import Section, load_contents

_MAX_PICTURES = 100  # per section, so that a browser still opens the page
_MAX_ROWS = 500


def write_page(
    inventories: list[Path],
    exclusions: Path,
    provenance: Path,
    page: Path,
    metrics: Path | None = None,
    figures: Path | None = None,
    search_figures: Path | None = None,
) -> None:
    """A study that predicts nothing has no `metrics` and no `figures`."""
    record = json.loads(provenance.read_text())
    found = load_inventories(inventories)
    left_out = read_tsv(exclusions)
    scores = read_tsv(metrics) if metrics else pd.DataFrame(columns=["protocol"])
    sections = [
        _section(one, folder, scores) for folder in (figures, search_figures) if folder for one in load_contents(folder)
    ]
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    html = environment.from_string(Path(__file__).with_name("page.html").read_text("utf-8")).render(
        record=record,
        settings=yaml.safe_dump(record["settings"], allow_unicode=True, default_flow_style=None, width=100),
        people=len(found.classes),
        people_lost=len(set(left_out["subject"]) - set(found.classes)),
        sites=found.all_sites(),
        predicts=bool(metrics),
        protocols=set(scores["protocol"]),
        sections=[one for one in sections if one["scores"] or one["pictures"] or one["rows"]],
        exclusions=left_out.to_dict("records"),
        max_rows=_MAX_ROWS,
    )
    page.write_text(html, "utf-8")


def _section(section: Section, folder: Path, scores: pd.DataFrame) -> dict[str, Any]:
    pictures = [
        {"png": base64.b64encode((folder / picture.file).read_bytes()).decode(), "caption": picture.caption}
        for picture in section.pictures[:_MAX_PICTURES]
    ]
    rows = []
    if section.metrics:
        for (model, protocol), own in scores.groupby(["model", "protocol"], sort=False):
            by_name = {row["metric"]: row for row in own.to_dict("records") if row["metric"] in section.metrics}
            if by_name:
                cells = [_cell(by_name.get(name)) for name in section.metrics]
                rows.append({"model": model, "protocol": protocol, "cells": cells})
    return {**vars(section), "pictures": pictures, "more": len(section.pictures) - len(pictures), "scores": rows}


def _cell(score: dict[str, Any] | None) -> tuple[str, str]:
    """The value, and its interval."""
    if score is None:
        return "undefined", ""
    digits = 1 if abs(score["value"]) >= 10 else 3
    interval = "" if pd.isna(score["ci_low"]) else f"{score['ci_low']:.{digits}f} to {score['ci_high']:.{digits}f}"
    return f"{score['value']:.{digits}f}", interval
