"""Configuration files as people save them, within limits."""

import json
from collections import Counter
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml

from pdbio.errors import InputError
from pdbio.formats.text import decode

_MAX_BYTES, _MAX_VALUES, _MAX_DEPTH = 2**20, 100_000, 30


class _StrictLoader(yaml.SafeLoader):
    """YAML would let the second of two equal keys replace the first in silence."""

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        node = super().compose_mapping_node(anchor)
        keys = Counter(key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode) and key.value != "<<")
        if twice := [key for key, count in keys.items() if count > 1]:
            raise yaml.YAMLError(f"the key {twice[0]} is given twice, from line {node.start_mark.line + 1} on")
        return node

    def construct_yaml_int(self, node: yaml.ScalarNode) -> int:
        """Snakemake reads the file too, so a code cannot be kept as text; it can only be refused."""
        number: int = super().construct_yaml_int(node)
        if node.value.replace(":", "").isdecimal() and (":" in node.value or number != int(node.value)):
            raise yaml.YAMLError(
                f"{node.value} in line {node.start_mark.line + 1} would be read as {number}; put it in quotes"
            )
        return number


_StrictLoader.add_constructor("tag:yaml.org,2002:int", _StrictLoader.construct_yaml_int)


@cache
def read_yaml(path: Path, after: Path | None = None) -> Any:
    """One of pdbio's own files. It may go on from another, whose anchors it then knows."""
    start = after.read_text("utf-8") if after else ""
    return _parsed(path, lambda text: yaml.load(start + text, getattr(yaml, "CSafeLoader", yaml.SafeLoader)))


def read_configuration(path: Path) -> dict[str, Any]:
    """A user's file, in any encoding."""

    def load(text: str) -> Any:
        if path.suffix.lower() == ".json":
            return json.loads(text)
        _check_size(str(path), yaml.compose(text, _StrictLoader))
        return yaml.load(text, _StrictLoader)

    if not isinstance(content := _parsed(path, load), dict):
        raise InputError(f"{path}: needs keys with values, such as studies")
    _check_size(str(path), content)
    return content


def _check_size(where: str, top: Any) -> None:
    """Aliases count each time they are used, so a small file cannot unfold into a vast one."""
    waiting, seen = [(top, 1)], 0
    while waiting:
        one, depth = waiting.pop()
        if (seen := seen + 1) + len(waiting) > _MAX_VALUES or depth > _MAX_DEPTH:
            raise InputError(
                f"{where}: is over the limit of {_MAX_VALUES} values, or of {_MAX_DEPTH} levels of nesting"
            )
        if isinstance(one, yaml.MappingNode):
            one = [part for pair in one.value for part in pair]
        inner = one.value if isinstance(one, yaml.Node) else list(one.values()) if isinstance(one, Mapping) else one
        waiting += [(part, depth + 1) for part in inner] if isinstance(inner, list) else []


def _parsed(path: Path, load: Any) -> Any:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"{path}: is over the limit of {_MAX_BYTES >> 20} MiB for a configuration")
        return load(decode(path.read_bytes())) or {}
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    except RecursionError as error:
        raise InputError(f"{path}: is over the limit of {_MAX_DEPTH} levels of nesting") from error
    except InputError:
        raise
    except (yaml.YAMLError, ValueError) as error:
        hint = "; indent with spaces, not tabs" if "'\\t'" in str(error) else ""
        hint = "; put a Windows path in single quotes" if "escape" in str(error) else hint
        raise InputError(f"{path}: not valid YAML: {' '.join(str(error).split())[:300]}{hint}") from error
