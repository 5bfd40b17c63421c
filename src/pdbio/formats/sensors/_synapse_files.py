"""Find the file of a Synapse file handle, in any of the layouts that downloads leave."""

import json
import os
import re
from functools import cached_property
from pathlib import Path, PureWindowsPath

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.text import MAX_SMALL_FILE_BYTES, decode, split_line, whole_number

_BUCKETS = 1000
_MAX_DEPTH = 4
_NAMED_BY_HANDLE = re.compile(r"(\d+)\.\w+")
_MAP_NAME = re.compile(r"[^.].*map.*\.(json|csv|tsv)|map.*\.(json|csv|tsv)", re.IGNORECASE)


def plain_handle(cell: str) -> str:
    return "" if cell.lower() in ("na", "nan", "null", "<na>") else whole_number(cell)


class SynapseFiles:
    """The layouts, at any of the first few levels below `root`:

    - a cache tree, `<handle mod 1000>/<handle>/<any name>`, perhaps one per column;
    - `<handle>/<any name>`, or `<handle>.<any suffix>`;
    - files under their own names, with a map from handle to path: JSON, CSV or TSV with `map` in its name.
    """

    def __init__(self, root: Path) -> None:
        self._root = str(root)

    def find(self, handle: str) -> DataFile | None:
        caches, known = self._layout
        if not handle.isdecimal():
            return None
        places = [known[handle]] if handle in known else []
        for place in places + [f"{cache}/{int(handle) % _BUCKETS}/{handle}" for cache in caches]:
            try:
                names = sorted(name for name in os.listdir(place) if not name.startswith("."))  # noqa: PTH208
            except NotADirectoryError:
                return self._file(place)
            except OSError:
                continue
            if names:
                return self._file(f"{place}/{names[0]}")
        return None

    def _file(self, path: str) -> DataFile:
        return DataFile(path.removeprefix(f"{self._root}/"), Path(path))

    @cached_property
    def _layout(self) -> tuple[list[str], dict[str, str]]:
        """The cache trees, which are too large to walk, and where each other handle is."""
        caches, maps = [], []
        known: dict[str, str] = {}
        by_name: dict[str, str] = {}
        folders = [self._root]
        for _ in range(_MAX_DEPTH):
            below = []
            for folder in folders:
                with os.scandir(folder) as listing:
                    entries = [one for one in listing if one.name[0] != "." or one.name == ".synapseCache"]
                if any(one.name.isdecimal() and int(one.name) < _BUCKETS for one in entries):
                    caches.append(folder)
                for entry in sorted(entries, key=lambda one: one.name):
                    if entry.name.isdecimal():
                        known |= {entry.name: entry.path} if int(entry.name) >= _BUCKETS else {}
                    elif entry.is_dir():
                        below.append(entry.path)
                    elif named := _NAMED_BY_HANDLE.fullmatch(entry.name):
                        known[named[1]] = entry.path
                    elif _MAP_NAME.fullmatch(entry.name):
                        maps.append(Path(entry.path))
                    else:
                        by_name[entry.name] = entry.path
            folders = below
        for path in maps:
            for handle, written in _read_map(path).items():
                # The map holds the paths of the machine that downloaded, so a file of that name here comes first.
                name = written.replace("\\", "/").rpartition("/")[2]
                known.setdefault(handle, by_name.get(name) or str(path.parent / PureWindowsPath(written).as_posix()))
        return caches, known


def _read_map(path: Path) -> dict[str, str]:
    text = decode(DataFile(str(path), path).read(max_bytes=MAX_SMALL_FILE_BYTES))
    if path.suffix.lower() == ".json":
        try:
            pairs = list(json.loads(text).items())
        except (ValueError, AttributeError, RecursionError) as error:
            raise InputError(f"{path}: must be a JSON object from file handle to path ({error})") from error
    else:
        delimiter = max("\t;,", key=text.count)
        pairs = [row[-2:] for line in text.splitlines() if len(row := split_line(line, delimiter)) > 1]
    return {plain_handle(handle): written for handle, written in pairs if isinstance(written, str)}
