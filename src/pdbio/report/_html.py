"""The pages' templates, in which all text is escaped."""

import re
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from pdbio._wording import counted

METRIC_NAMES = {"auroc": "AUROC", "spearman": "Spearman"}


def render(template: str | Path, **values: Any) -> str:
    """`template` is a name in this package, or a whole path."""
    style = Path(__file__).with_name("style.css").read_text("utf-8")
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters |= {"counted": counted, "headline": headline_text, "linked": _linked}
    return environment.from_string((Path(__file__).parent / template).read_text("utf-8")).render(style=style, **values)


def headline_text(score: dict[str, Any]) -> str:
    metric, is_within, _ = score["metric"].partition("_within")
    name = METRIC_NAMES.get(metric, metric) + (" within people" if is_within else "")
    interval = "" if score["ci_low"] is None else f" (95% interval {score['ci_low']:.3f} to {score['ci_high']:.3f})"
    return f"{score['model']}: {name} {score['value']:.3f}{interval}"


def _linked(reference: str) -> Markup:
    """With a link from the DOI or the address at its end."""
    if not (found := re.fullmatch(r"(.*)(doi:(10\.\S+?)|https://\S+?)\.?", reference)):
        return Markup.escape(reference)
    address = f"https://doi.org/{found[3]}" if found[3] else found[2]
    return Markup('{}<a href="{}" rel="noreferrer">{}</a>').format(found[1], address, found[2])
