"""Who and what was left out, by kind of reason."""

import re
from typing import Any

import pandas as pd

from pdbio.cohort import Inventory

_SHOWN_KINDS = 8
_BY_CHOICE = "by the key only|freezers_only is set"  # such people are no reason to distrust a result


def cohort_flow(found: Inventory, exclusions: pd.DataFrame, scored: set[str] | None) -> dict[str, Any]:
    """A person who is lost counts once, under their last reason that concerns them whole, or else their first."""
    exclusions = exclusions[exclusions["subject"] != ""]  # a file that could not be opened is nobody's
    table = exclusions.assign(kind=kinds_of(exclusions), is_part=exclusions["item"] != "")
    is_lost = ~table["subject"].isin(found.classes)
    lost = table[is_lost].sort_values("is_part", kind="stable").drop_duplicates("subject")
    classes = pd.Series([own[0] for own in found.classes.values() if own in (["case"], ["control"])], dtype=str)
    return {
        "listed": len(found.classes) + len(lost),
        "lost": _counts(lost),
        "unusable": int((~lost["reason"].str.contains(_BY_CHOICE)).sum()),
        "usable": len(found.classes),
        "classes": classes.value_counts().sort_index().to_dict(),
        "trimmed": _counts(table[~is_lost]),
        "scored": None if scored is None else len(scored),
    }


def kinds_of(exclusions: pd.DataFrame) -> pd.Series:
    return exclusions["reason"].map(_kind)


def _without_file(reason: str) -> str:
    return re.sub(r"^(?!no )[^;]*?: ", "", reason).partition(";")[0]


def _kind(reason: str) -> str:
    """The reason without its file and its numbers."""
    return re.sub(r"(?<![A-Za-z\d])\d+(\.\d+)?(?![A-Za-z\d])", "…", _without_file(reason))[:100]


def _counts(exclusions: pd.DataFrame) -> list[tuple[str, int]]:
    """Where the reasons of one kind differ in their numbers, the first stands for all."""
    counts = []
    for _, reasons in exclusions["reason"].map(_without_file).groupby(exclusions["kind"], sort=False):
        counts.append((reasons.iloc[0] + (", or the like" if reasons.nunique() > 1 else ""), len(reasons)))
    counts.sort(key=lambda one: -one[1])
    if rest := sum(count for _, count in counts[_SHOWN_KINDS:]):
        return [*counts[:_SHOWN_KINDS], ("other reasons", rest)]
    return counts
