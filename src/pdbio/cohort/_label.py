"""Who is a case and who a control."""

from collections.abc import Iterable
from dataclasses import dataclass

from pdbio.errors import InputError
from pdbio.formats.text import plain_value

CLASSES = ("control", "case")
CONTROL, CASE, UNLABELLED = 0, 1, -1
# YAML reads these words as booleans, so a study's `off` arrives as `False`.
_SWITCHES = {"on": "1", "off": "0", "y": "1", "n": "0"}
_SHOWN_VALUES = 10


@dataclass(frozen=True)
class Label:
    """Without `control`, the column's one other value is the control.

    A label that `is_assumed` was not named by the study, and so must account for every value.
    """

    column: str
    case: list[str]
    control: list[str] | None = None
    is_assumed: bool = False

    def class_of(self, written: str) -> int:
        value = _plain(written)
        if value in map(_plain, self.case):
            return CASE
        return CONTROL if value and (self.control is None or value in map(_plain, self.control)) else UNLABELLED

    def why_none(self, written: str) -> str:
        why = f"is '{written}', neither case nor control" if _plain(written) else "is missing"
        return f"has no label; {self.column} {why}"

    def check(self, cells: Iterable[str], needs_both: bool) -> None:
        """Refuse to guess what any of these people's values stands for."""
        values = sorted({_plain(cell): cell for cell in set(cells) if _plain(cell)}.values())
        listed = ", ".join(values[:_SHOWN_VALUES]) + (", ..." if len(values) > _SHOWN_VALUES else "")
        classes = [self.class_of(value) for value in values]
        if both := [value for value in self.control or [] if self.class_of(value) == CASE]:
            raise InputError(f"label: '{both[0]}' is listed as case and as control")
        has_many = self.control is None and classes.count(CONTROL) > 1 and (CASE in classes or not needs_both)
        if has_many or (self.is_assumed and UNLABELLED in classes):
            raise InputError(
                f"label: needs cases and controls, and {self.column} has {listed}; list the values of each under "
                "case and control"
            )
        for number in (CASE, CONTROL) if needs_both else ():
            if number not in classes:
                raise InputError(
                    f"label: one class only; nobody with a recording is a {CLASSES[number]}. Their {self.column} is "
                    f"{listed or 'missing; do the ids in the two tables match?'}"
                )


TABLE_LABEL = Label("label", ["case", "pd", "1"], ["control", "hc", "0"], is_assumed=True)


def _plain(written: str) -> str:
    value = plain_value(written)
    return _SWITCHES.get(value, value)
