"""The `files` of a study: a pattern of paths whose placeholders name each file's person, record, segment and site."""

import re

from pdbio.errors import InputError
from pdbio.formats._sites import is_on_the_body

_FIELDS = ("subject", "record", "segment", "site")
_PARTS = re.compile(r"(\{[^{}]*\}|\*)")


class PathPattern:
    """`*` and a placeholder stand for any text within one name. `key` is the setting, for errors."""

    def __init__(self, key: str, written: str, fields: tuple[str, ...] = _FIELDS) -> None:
        self._parts = _PARTS.split(written.replace("\\", "/").removeprefix("./"))
        names = [part[1:-1] for part in self._parts[1::2] if part != "*"]
        if unknown := [name for name in names if name not in fields]:
            raise InputError(f"{key}: {{{unknown[0]}}} is none of {', '.join(f'{{{one}}}' for one in fields)}")
        if key == "files" and "subject" not in names:
            raise InputError(f"{key}: needs {{subject}}, as in '{{subject}}/{{{fields[1]}}}_{{{fields[-1]}}}.csv'")
        self._regex = self._compiled({})

    def fields(self, path: str) -> dict[str, str] | None:
        """Where `a_b_left_wrist` can be split in several ways, the site is the longest name of a part of the body."""
        if not (found := self._regex.fullmatch(path)):
            return None
        words = re.split(r"([-_. ])", found.groupdict().get("site", ""))
        for site in ("".join(words[first:]) for first in range(0, len(words), 2)):
            if is_on_the_body(site) and (better := self._compiled({"site": site}).fullmatch(path)):
                return better.groupdict()
        return found.groupdict()

    def filled(self, fields: dict[str, str]) -> str:
        return "".join(fields.get(part[1:-1], part) if at % 2 else part for at, part in enumerate(self._parts))

    def _compiled(self, known: dict[str, str]) -> re.Pattern[str]:
        pieces = []
        for at, part in enumerate(self._parts):
            name = part[1:-1]
            if at % 2 == 0:
                pieces.append(re.escape(part))
            elif part == "*":
                pieces.append("[^/]*")
            elif part in self._parts[1:at:2]:
                pieces.append(f"(?P={name})")
            else:
                pieces.append(f"(?P<{name}>{re.escape(known[name]) if name in known else '[^/]+?'})")
        return re.compile("".join(pieces), re.IGNORECASE)
