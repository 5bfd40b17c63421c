"""Parts of sentences that many messages share."""

import difflib
from collections.abc import Iterable


def counted(count: int, noun: str, plural: str = "") -> str:
    plural = plural or ("people" if noun == "person" else noun + "s")
    return f"{count} {noun if count == 1 else plural}"


def unknown(what: str, written: object, valid: Iterable[object]) -> str:
    names = [str(name) for name in valid]
    nearest = difflib.get_close_matches(str(written).lower(), names, n=1, cutoff=0)
    hint = f"; the nearest is '{nearest[0]}'" if nearest else ""
    return f"unknown {what} '{written}'{hint}" + (f" (of {', '.join(names)})" if 1 < len(names) <= 12 else "")
