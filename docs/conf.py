"""`make docs` builds the manual as a site. Its pages stay plain Markdown, so that they also read well unbuilt."""

import re

from sphinx.application import Sphinx

project = html_title = "pdbio"
extensions = ["myst_parser"]
include_patterns = ["README.md", "CHANGELOG.md", "docs/**.md"]
root_doc = "docs/index"
myst_heading_anchors = 4
html_theme = "furo"
html_show_copyright = html_show_sourcelink = html_copy_source = False


def add_sidebar(app: Sphinx, page: str, source: list[str]) -> None:
    """It follows the lists of the first page."""
    if page == root_doc:
        groups = [("", ["Overview <../README.md>"])]
        for part in source[0].split("\n## ")[1:]:
            groups.append(
                (part.splitlines()[0], [f"{text} <{path}>" for text, path in re.findall(r"\[(.*)]\((.*)\)", part)])
            )
        for caption, entries in groups:
            options = [":hidden:", *[f":caption: {caption}"] * bool(caption)]
            source[0] += "\n".join(["", "```{toctree}", *options, "", *entries, "```", ""])


def setup(app: Sphinx) -> None:
    app.connect("source-read", add_sidebar)
