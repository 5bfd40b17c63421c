"""What a Python file defines and what each definition uses, without running it.

Comments, docstrings, layout and the place of an import leave no trace, and neither does the version of Python.
"""

import ast
import hashlib
import importlib.util
import json
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path

from pdbio.errors import InputError
from pdbio.storage import write_whole

ON_IMPORT = ""  # the name for all that counts whichever definition is used


@dataclass(frozen=True)
class Outline:
    """`uses` holds dotted names from the top, and `texts` the strings that may name a file beside this one."""

    digests: dict[str, str] = field(default_factory=dict)
    uses: dict[str, list[str]] = field(default_factory=dict)
    texts: dict[str, list[str]] = field(default_factory=dict)
    imported: dict[str, str] = field(default_factory=dict)


def digest(content: str | bytes) -> str:
    return hashlib.sha256(content.encode() if isinstance(content, str) else content).hexdigest()[:16]


@cache
def outline_of(module: str, path: Path) -> Outline:
    """Kept where Python keeps its bytecode, since parsing would add a fifth to every dry run."""
    source, kept = path.read_bytes(), path.parent / "__pycache__" / f"{path.stem}.outline.json"
    key = digest(_own_source() + module.encode() + source)
    with suppress(OSError, ValueError, KeyError, TypeError):
        return Outline(**json.loads(kept.read_bytes())[key])
    try:
        outline = _outline(module, module if path.stem == "__init__" else module.rpartition(".")[0], ast.parse(source))
    except (SyntaxError, ValueError, ImportError) as error:
        raise InputError(f"{path}: not valid Python: {error}") from error
    with suppress(OSError):
        write_whole(kept, json.dumps({key: asdict(outline)}))
    return outline


@cache
def _own_source() -> bytes:
    return Path(__file__).read_bytes()


def _outline(module: str, package: str, tree: ast.Module) -> Outline:
    imported: dict[str, str] = {}
    bodies: dict[str, list[ast.stmt]] = {ON_IMPORT: []}
    read = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load)}
    for statement in filter(_acts, tree.body):
        if not isinstance(statement, ast.FunctionDef | ast.ClassDef):
            imported |= _imports(statement, package)
        for name in _defined(statement, read):
            bodies.setdefault(name, []).append(statement)
    outline = Outline(imported=imported)
    own = imported | {name: f"{module}.{name}" for name in bodies if name}
    for name, body in bodies.items():
        meanings = own | {alias: target for one in body for alias, target in _imports(one, package).items()}
        nodes = [node for one in body for node in _nodes(one)]
        texts = {node.value for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str)}
        parts = {written.partition(".") for written in (*_dotted_names(nodes), *(texts & own.keys()))}
        used = {first: meanings[first] for first, _, _ in sorted(parts) if first in meanings}
        outline.uses[name] = sorted({used[first] + dot + rest for first, dot, rest in parts if first in used})
        outline.texts[name] = sorted(
            text for text in texts if "." in text[1:-1] and text.isprintable() and " " not in text
        )
        outline.digests[name] = digest(repr((_plain(body), used)))
    return outline


def _defined(statement: ast.stmt, read: set[str]) -> list[str]:
    """A value that its own module never reads may be meant for anyone, so it counts for the whole module too."""
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return []
    if isinstance(statement, ast.If) and ast.unparse(statement.test).endswith("TYPE_CHECKING"):
        return []
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return [statement.name] + [ON_IMPORT] * any("register" in ast.unparse(one) for one in statement.decorator_list)
    if not isinstance(statement, ast.Assign | ast.AnnAssign):
        return [ON_IMPORT]
    targets = statement.targets if isinstance(statement, ast.Assign) else [statement.target]
    parts = [part for target in targets for part in getattr(target, "elts", [target])]
    names = [part.id if isinstance(part, ast.Name) else ON_IMPORT for part in parts]
    if names in (["__version__"], ["__all__"]):
        return []
    return list(dict.fromkeys(names + [ON_IMPORT] * (not read.issuperset(names))))


def _imports(statement: ast.stmt, package: str) -> dict[str, str]:
    found = {}
    for node in ast.walk(statement):
        if isinstance(node, ast.Import):
            for one in node.names:
                top = one.name.partition(".")[0]
                found[one.asname or top] = one.name if one.asname else top
        elif isinstance(node, ast.ImportFrom):
            origin = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            found |= {one.asname or one.name: f"{origin}.{one.name}" for one in node.names}
    return found


def _acts(node: object) -> bool:
    return not (isinstance(node, ast.Pass) or (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)))


def _nodes(node: ast.AST) -> Iterator[ast.AST]:
    """Parents before their children, and no docstrings."""
    waiting = [node]
    while waiting:
        yield (node := waiting.pop())
        waiting += filter(_acts, ast.iter_child_nodes(node))


def _dotted_names(nodes: list[ast.AST]) -> Iterator[str]:
    """Each at its full length, so that `module.function` is not taken for the whole module."""
    inner = {id(node.value) for node in nodes if isinstance(node, ast.Attribute)}
    for node in (one for one in nodes if id(one) not in inner):
        attributes: list[str] = []
        while isinstance(node, ast.Attribute):
            attributes, node = [node.attr, *attributes], node.value
        if isinstance(node, ast.Name):
            yield ".".join([node.id, *attributes])


def _plain(node: object) -> object:
    """Empty fields are left out, since each Python adds some."""
    if isinstance(node, list):
        return [_plain(one) for one in node if _acts(one) and not isinstance(one, ast.Import | ast.ImportFrom)]
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):
        return ["f", _plain([one for one in node.values if not (isinstance(one, ast.Constant) and one.value == "")])]
    if isinstance(node, ast.AST):
        fields = [(name, _plain(value)) for name, value in ast.iter_fields(node)]
        return [type(node).__name__, *((name, value) for name, value in fields if value not in (None, []))]
    return node
