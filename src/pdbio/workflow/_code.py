"""What code a step runs. Snakemake does not see imports, so each rule carries a hash of them."""

import ast
import hashlib
import importlib.util
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

PACKAGE_DIR = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^[ \t]*((?:from [\w.]+ )?import (?:\([^)]*\)|.*))", re.MULTILINE)


@dataclass(frozen=True)
class _Module:
    digest: bytes
    imports: frozenset[str]


@cache
def code_hash(*modules: str) -> str:
    """Changes when any of these modules does, or a pdbio module that they import, however indirectly."""
    digest = hashlib.sha256()
    for name in sorted(imported_by(modules)):
        if _source_of(name):
            digest.update(_read(name).digest)
    return digest.hexdigest()[:16]


def imported_by(modules: Iterable[str]) -> set[str]:
    """The modules themselves and all that pdbio's own among them import, inside functions too."""
    found: set[str] = set()
    waiting = set(modules)
    while waiting:
        found.add(name := waiting.pop())
        if _source_of(name):
            waiting |= _read(name).imports - found
    return found


@cache
def _source_of(name: str) -> Path | None:
    top, *rest = name.split(".")
    if top != "pdbio":
        return None
    base = PACKAGE_DIR.joinpath(*rest)
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


@cache
def _read(name: str) -> _Module:
    """A file that lies beside the module and is named in it, such as a template, counts as part of it."""
    path = _source_of(name)
    assert path is not None
    content = path.read_bytes()
    digest = hashlib.sha256(content)
    for beside in sorted(path.parent.iterdir()):
        if beside.suffix != ".py" and f'"{beside.name}"'.encode() in content and beside.is_file():
            digest.update(beside.read_bytes())
    imports = {name.rpartition(".")[0]} - {""}
    for node in _import_statements(content):
        if isinstance(node, ast.Import):
            imports |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            package = name if path.name == "__init__.py" else name.rpartition(".")[0]
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            imports |= {origin, *(f"{origin}.{alias.name}" for alias in node.names)}
    return _Module(digest.digest(), frozenset(imports))


def _import_statements(source: bytes) -> Iterator[ast.stmt]:
    """Parsing whole modules would add a fifth to a dry run."""
    for found in _IMPORT.finditer(source):
        with suppress(SyntaxError):  # a line of prose
            yield from ast.parse(found[1]).body
