"""Follow a page of the manual word for word."""

import os
import re
import subprocess
import sys
from pathlib import Path

from support.workflow import ROOT

DOCS = ROOT / "docs"


def blocks_of(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL)


def follow(page, folder):
    """Commands and Python are run, and YAML is saved under the name in its first line.

    Each line of a block of text must be in what the block before it printed.
    """
    variables = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    printed, everything, python = "", "", ""
    for language, block in blocks_of(page):
        if language == "yaml":
            (folder / block.splitlines()[0].removeprefix("# ")).write_text(block)
        elif language == "text":
            for line in block.splitlines():
                assert " ".join(line.split()) in " ".join(printed.split()), printed
        else:
            words = ["bash", "-ec", block] if language == "sh" else [sys.executable, "-c", _resumed(python, block)]
            python += block * (language == "python")
            done = subprocess.run(words, cwd=folder, env=variables, capture_output=True, text=True, timeout=1800)
            assert done.returncode == 0, f"{block}\n{done.stdout}\n{done.stderr}"
            printed = done.stdout
            everything += printed
    return everything


def _resumed(earlier, block):
    """As in one session: the earlier blocks run again in silence."""
    return f"import contextlib\nwith contextlib.redirect_stdout(None):\n    exec({earlier!r})\n{block}"
