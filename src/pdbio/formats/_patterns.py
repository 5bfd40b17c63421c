"""The `files` of a study: a pattern of paths whose placeholders name each file's person, record, segment and site."""

import re
from collections.abc import Iterator

from pdbio.errors import InputError
from pdbio.formats.sensors import is_on_the_body

_FIELDS = ("subject", "record", "segment", "site")
_PARTS = re.compile(r"(\{[^{}]*\}|\*)")
_COUNTED = re.compile(r"\{(\w+):([1-9])\}")
WORD = "[^-_ /]+"
_MOST_SITE_WORDS = 3


class PathPattern:
    """`*` and a placeholder stand for any text within one name, and `{subject:2}` for two words of it.

    `key` is the setting, for errors.
    """

    def __init__(self, key: str, written: str, fields: tuple[str, ...] = _FIELDS) -> None:
        self._word_counts = {name: int(count) for name, count in _COUNTED.findall(written)}
        self._parts = _PARTS.split(_COUNTED.sub(r"{\1}", written).replace("\\", "/").removeprefix("./"))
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
        name = path.split("/")[path.count("/", 0, found.start("site"))] if "site" in found.groupdict() else ""
        for site in body_sites_in(name):
            if better := self._compiled({"site": site}).fullmatch(path):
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
            elif name in known:
                pieces.append(f"(?P<{name}>{re.escape(known[name])})")
            else:
                text = "[-_ ]".join([WORD] * self._word_counts.get(name, 0)) or "[^/]+?"
                pieces.append(f"(?P<{name}>{text})")
        return re.compile("".join(pieces), re.IGNORECASE)


def body_sites_in(name: str) -> Iterator[str]:
    """The runs of its words that name a part of the body, the longest first."""
    parts = re.split(r"([-_. ])", name)
    for length in range(2 * _MOST_SITE_WORDS - 1, 0, -2):
        runs = ("".join(parts[first : first + length]) for first in range(0, len(parts) - length + 1, 2))
        yield from filter(is_on_the_body, runs)
