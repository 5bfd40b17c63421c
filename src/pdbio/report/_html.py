"""The pages' templates, in which all text is escaped."""

from pathlib import Path
from typing import Any

import jinja2


def render(template: str | Path, **values: Any) -> str:
    """`template` is a name in this package, or a whole path."""
    style = Path(__file__).with_name("style.css").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["headline"] = _headline
    return environment.from_string((Path(__file__).parent / template).read_text("utf-8")).render(style=style, **values)


def _headline(score: dict[str, Any]) -> str:
    name = {"auroc": "AUROC"}.get(score["metric"], score["metric"])
    interval = "" if score["ci_low"] is None else f" (95% interval {score['ci_low']:.3f} to {score['ci_high']:.3f})"
    return f"{score['model']}: {name} {score['value']:.3f}{interval}"
