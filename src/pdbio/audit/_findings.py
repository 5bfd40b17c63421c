"""What the audit of people found of their confounds, in words."""

from collections.abc import Sequence

import pandas as pd

from pdbio.audit._known import FACTS_OF_GROUP, OWN
from pdbio.audit._table import Row, find, with_interval
from pdbio.metrics import Yardstick

_WORDS = {
    "age": "age",
    "sex": "sex",
    "device": "device",
    "source": "site",
    "records": "the number of records",
    "rate": "the sampling rate",
    "length": "the recordings' length",
    "gaps": "gaps in the recordings",
    "units": "the files' units",
    "format": "the files' format",
    "date": "the date of recording",
    "tasks": "missing tasks or sensors",
    "missing": "missing cells",
    "order": "a drift along the order of ids",
    "visit": "the order of visits",
    "voxel": "the voxel size",
    "coverage": "the scans' coverage",
    "toolchain": "the toolchain",
    "motion": "motion in the scanner",
    "directions": "the number of diffusion directions",
}
_MAY_BE_THE_DISEASE = {
    "length": "a slow patient's walk lasts longer",
    "tasks": "a patient may be unable to do a task",
    "missing": "a patient may be unable to do a test",
    "motion": "tremor moves the head",
}
_MOSTLY_KNOWN = 0.8
_EXPLAINS, _CONTRIBUTES = 0.5, 0.1  # shares of a score's lead over chance


class Findings:
    """Of one model, whose score before any adjustment is `value`."""

    def __init__(self, audit: pd.DataFrame, model: str, value: float, yardstick: Yardstick) -> None:
        known = audit[audit["check"] == "known"].set_index("group")
        self._shares = known[known["metric"] == "share_known"]["value"]
        self._varies = known[known["metric"] == "values"]["value"] > 1
        rows = audit[(audit["check"] == "adjusted") & (audit["model"] == model)].to_dict("records")
        self._adjusted = {row["group"]: row for row in rows}
        self.together: Row | None = self._adjusted.pop("all", None)
        self._value, self._people, self._yardstick = value, known["n"].max(), yardstick
        of_model = audit[audit["model"] == model]
        self.among_known: list[Row] = of_model[of_model["check"] == "among_known"].to_dict("records")
        self.remainder = find(audit, "remainder", "all", model)

    def explained_share(self, row: Row) -> float:
        lead = max(self._value - self._yardstick.chance, 1e-9)
        return 1.0 if pd.isna(row["value"]) else float((self._value - row["value"]) / lead)

    def are_too_many(self, people_per_column: float) -> bool:
        """Whether the study's own columns are so many that together they would explain some of any score."""
        columns = [group for group in self._adjusted if group.startswith(OWN)]
        return len(columns) > max(self._people / people_per_column, 2) and not self._explaining(_EXPLAINS)

    def checked(self) -> list[str]:
        """By group."""
        return list(filter(None, (self._words(group, _MOSTLY_KNOWN) for group in self._adjusted)))

    def suspects(self) -> str:
        """Those that each account for most of the score, or else those that each account for some."""
        if alone := self._explaining(_EXPLAINS):
            return " and by ".join(map(self._words, alone))
        some = self._explaining(_CONTRIBUTES)
        return f"{listed(list(map(self._words, some if len(some) > 1 else self._adjusted)), ', and ')}, taken together"

    def doubts(self) -> list[str]:
        """The confounds that account for some of the score."""
        notes, name = [], self._yardstick.name
        for group in self._explaining(_CONTRIBUTES):
            row = self._adjusted[group]
            fall = f"{name} falls from {self._value:.2f} to {with_interval(row)}"
            left = "nothing is left to compare" if pd.isna(row["value"]) else fall
            notes.append(f"Some of the score could come from {self._words(group)}: with that held equal, {left}.")
            if group in _MAY_BE_THE_DISEASE:
                notes[-1] += f" That could be the disease itself: {_MAY_BE_THE_DISEASE[group]}."
        return notes

    def remains(self) -> list[str]:
        notes, name = [], self._yardstick.name
        if self.together and len(self._adjusted) > 1 and pd.notna(self.together["value"]):
            notes.append(f"With all that is known held equal at once, {name} is {with_interval(self.together)}.")
        for row in (row for row in self.among_known if pd.notna(row["value"])):
            notes.append(f"Among those for whom {word_for(row['group'])} is known, {name} is {with_interval(row)}.")
        return notes

    def limits(self) -> list[str]:
        """What was not checked."""
        shares = self._shares
        kinds = {
            "Not checked, being unknown": shares.index[shares == 0],
            "Checked only in part, being unknown for many": shares.index[(shares > 0) & (shares < _MOSTLY_KNOWN)],
        }
        return [f"{why}: {'; '.join(map(word_for, facts))}." for why, facts in kinds.items() if len(facts)]

    def constants(self) -> list[str]:
        facts = self._shares.index[(self._shares == 1) & ~self._varies]
        return [f"The same for everyone: {'; '.join(map(word_for, facts))}."] if len(facts) else []

    def _explaining(self, least_share: float) -> list[str]:
        return [group for group, row in self._adjusted.items() if self.explained_share(row) >= least_share]

    def _words(self, group: str, least_known: float = 0) -> str:
        if group == "order":  # it is held equal only where the score drifts, so it is not among what is known
            return word_for(group)
        facts = [one for one in FACTS_OF_GROUP.get(group, [group]) if self._varies.get(one)]
        words = [word_for(one) for one in facts if self._shares[one] >= least_known]
        return (" or " if group == "device_site" else " and ").join(words)


def listed(words: Sequence[str], last: str) -> str:
    return last.join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def word_for(fact: str) -> str:
    return f"the {fact}" if fact.startswith(OWN) else _WORDS[fact]
