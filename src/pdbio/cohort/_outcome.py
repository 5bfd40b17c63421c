"""What a study predicts, and what each cell of its column means. It imports nothing heavy."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from pdbio.cohort._register import Register, one_spelling
from pdbio.cohort._roles import is_years_of_disease
from pdbio.errors import InputError
from pdbio.formats.text import as_number, is_number, plain_value

if TYPE_CHECKING:
    from pdbio.cohort._coding import Coding

CLASSES = ("control", "case")
CONTROL, CASE, UNLABELLED = 0, 1, -1
OutcomeKind = Literal["binary", "classes", "ordinal", "continuous"]
# YAML reads these words as booleans, so a study's `off` arrives as `False`.
_SWITCHES = {"on": "1", "off": "0", "y": "1", "n": "0"}
_SHOWN_VALUES, _MOST_CLASSES = 10, 12
_LEAST_CHANGERS, _CHANGERS_SHARE = 2, 0.1  # fewer people in two classes are errors, or a revised diagnosis


@dataclass(frozen=True)
class Outcome:
    """A binary one has `case`. Without `control`, the column's one other value is the control.

    `values` are the classes, or the levels in their order. One that `is_assumed` was not named by the study, and so
    must account for every value. One that is `per_record` varies within people, and each record is scored.
    """

    column: str
    case: list[str] = field(default_factory=list)
    control: list[str] | None = None
    is_assumed: bool = False
    kind: OutcomeKind = "binary"
    values: list[str] = field(default_factory=list)
    per_record: bool = False

    @property
    def is_graded(self) -> bool:
        return self.kind in ("ordinal", "continuous")

    @property
    def is_case_control(self) -> bool:
        """The one question that the published models ask."""
        return self.kind == "binary" and not self.per_record

    @property
    def classes(self) -> list[str]:
        return list(CLASSES) if self.kind == "binary" else [] if self.is_graded else self.values

    @property
    def evens_out_folds(self) -> bool:
        """Whether small folds can be given as many training people of each class, since each person has one."""
        return not (self.is_graded or self.per_record)

    @property
    def unit(self) -> str:
        return "record" if self.per_record else "person"

    @property
    def metric(self) -> str:
        return "spearman" if self.is_graded else "auroc"

    @cached_property
    def coding(self) -> "Coding":
        from pdbio.cohort._codings import CODINGS  # slow to import, and a dry run needs none

        return CODINGS[self.kind](self.classes)

    def class_of(self, written: str) -> int:
        """All grades count as one class."""
        value = level_key(written)
        if self.kind == "binary":
            if value in map(level_key, self.case):
                return CASE
            return CONTROL if value and (self.control is None or value in map(level_key, self.control)) else UNLABELLED
        if (self.values or not self.is_graded) and value not in self._places:
            return UNLABELLED
        return self._places[value] if not self.is_graded else 0 if value else UNLABELLED

    def grade_of(self, written: str) -> float:
        """Of a level among `values`: its number, or else its place from 0."""
        if (place := self._places.get(level_key(written))) is None:
            return float("nan")
        return as_number(self.values[place]) if all(map(is_number, self.values)) else place

    def why_none(self, written: str) -> str:
        wanted = "neither case nor control" if self.kind == "binary" else "no value that the label takes"
        return f"has no label; {self.column} " + (f"is '{written}', {wanted}" if level_key(written) else "is missing")

    def counted(self, people: Mapping[int, int]) -> str:
        """From the number of people by class."""
        if self.is_case_control:
            return f"cases: {people[CASE]}, controls: {people[CONTROL]}"
        if self.is_graded or self.per_record:
            return f"with a label: {sum(count for truth, count in people.items() if truth != UNLABELLED)}"
        return ", ".join(f"{name}: {people[number]}" for number, name in enumerate(self.classes))

    def is_confounded_by(self, column: str) -> bool:
        """Years of disease give a severity away. Of a diagnosis they are a result, and controls have none."""
        return self.is_graded and is_years_of_disease(column)

    def with_classes(self, cells: Iterable[str]) -> "Outcome":
        """Unless it lists them, its classes are all that these cells hold."""
        if self.kind == "continuous":
            return self
        written = {level_key(cell): cell for cell in one_spelling(cells).values() if cell}

        def respelt(words: list[str]) -> list[str]:
            """A word that YAML took for a boolean gets its spelling back."""
            return [written.get(level_key(one), one) if one in ("True", "False") else one for one in words]

        values = respelt(self.values) or sorted(written.values()) * (self.kind == "classes")
        return replace(self, values=values, case=respelt(self.case), control=self.control and respelt(self.control))

    def settled(self, register: Register, subjects: Iterable[str]) -> "Outcome":
        """With what only these people's cells can tell: the classes, and whether it varies within a person."""
        cells = [register.values(subject, self.column) for subject in subjects]
        found = self.with_classes(cell for own in cells for cell in own)
        labelled = [[cell for cell in own if found.class_of(cell) != UNLABELLED] for own in cells]
        meaning = level_key if self.is_graded else found.class_of
        changers = sum(len(set(map(meaning, own))) > 1 for own in labelled)
        least = 1 if self.is_graded else max(_LEAST_CHANGERS, _CHANGERS_SHARE * sum(len(own) > 1 for own in labelled))
        return replace(found, per_record=self.per_record or changers >= least)

    def check(self, cells: Iterable[str], trains: bool) -> None:
        """Refuse to guess what any of these people's values stands for."""
        values = sorted({level_key(cell): cell for cell in set(cells) if level_key(cell)}.values())
        listed = ", ".join(values[:_SHOWN_VALUES]) + (", ..." if len(values) > _SHOWN_VALUES else "")
        listed = listed or "missing; do the ids in the two tables match?"
        classes = [self.class_of(value) for value in values]
        if self.kind == "binary":
            self._check_sides(classes, listed, trains)
        elif len(self._places) < len(self.values):
            raise InputError(f"label: lists a value twice among {', '.join(self.values)}")
        elif self.is_graded and not self.values and 2 * sum(map(is_number, values)) < len(values):
            raise InputError(
                f"label: needs numbers, and {self.column} has {listed}; for levels in words, give kind: ordinal and "
                "list them in their order under values"
            )
        elif len(self.classes) > _MOST_CLASSES:
            raise InputError(
                f"label: takes at most {_MOST_CLASSES} classes, and {self.column} has {listed}; choose some under "
                "values, or give kind: continuous"
            )
        for number, name in enumerate(self.classes) if trains else ():
            if number not in classes:
                lack = "one class only; " if len(self.classes) == 2 else ""
                raise InputError(f"label: {lack}nobody with a recording is a {name}. Their {self.column} is {listed}")
        if trains and len(classes) - classes.count(UNLABELLED) < 2:
            raise InputError(f"label: needs two values or more, and {self.column} is {listed}")

    def _check_sides(self, classes: list[int], listed: str, trains: bool) -> None:
        if both := [value for value in self.control or [] if self.class_of(value) == CASE]:
            raise InputError(f"label: '{both[0]}' is listed as case and as control")
        has_many = self.control is None and classes.count(CONTROL) > 1 and (CASE in classes or not trains)
        if has_many or (self.is_assumed and UNLABELLED in classes):
            raise InputError(
                f"label: needs cases and controls, and {self.column} has {listed}; list the values of each under "
                "case and control, or give its kind: classes, ordinal or continuous"
            )

    @cached_property
    def _places(self) -> dict[str, int]:
        return {level_key(value): place for place, value in enumerate(self.values)}


TABLE_LABEL = Outcome("label", ["case", "pd", "1"], ["control", "hc", "0"], is_assumed=True)
CASE_CONTROL = Outcome("")


def written_outcome(
    column: str, kind: OutcomeKind | None, case: Iterable[object], control: Iterable[object], values: Iterable[object]
) -> Outcome:
    """As a study or a caller states it."""
    cases, controls, levels = (list(map(str, one)) for one in (case, control, values))
    if kind not in (None, "binary"):
        if cases or controls:
            raise InputError(f"label: kind {kind} takes no case or control")
        if levels and kind == "continuous":
            raise InputError("label: kind continuous takes no values")
        return Outcome(column, kind=kind, values=levels)
    if levels:
        raise InputError("label: values need kind: classes or ordinal")
    if not cases:
        raise InputError("label: needs case, or its kind: classes, ordinal or continuous")
    return Outcome(column, cases, controls or None)


def level_key(written: str) -> str:
    """What all spellings of a level share, in a table and in a study."""
    value = plain_value(written)
    return _SWITCHES.get(value, value)
