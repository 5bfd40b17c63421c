"""What a table says of a person: case or control, and medication."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache

from pdbio.cohort import CASE, CONTROL, UNLABELLED
from pdbio.formats.text._text import People, plain_name

CENTRE_NAMES = ("site", "centre", "center", "hospital", "clinic", "source")
USUAL_CONFOUNDS = ("age", "sex", "gender", "device", "scanner", *CENTRE_NAMES)
# An age at onset is not among these, since only patients have one.
NAMES_A_CONFOUND = re.compile(
    rf"({'|'.join(USUAL_CONFOUNDS)}|phone|microphone|manufacturer|batch|plate|rater|operator)"
    r"(_(id|name|code|type|model|number|group))?|sampl(e|ing)_rate(_hz)?|rate_hz"
    r"|age_(y|yrs|years|in_years|at_(visit|scan|baseline|recording|test|enroll?ment))"
)
_SPELLINGS = {"true": "1", "yes": "1", "false": "0", "no": "0"} | dict.fromkeys(
    ("na", "n/a", "nan", "null", "#n/a"), ""
)
_SEXES = {"m": "male", "male": "male", "man": "male", "f": "female", "female": "female", "woman": "female"}


@dataclass(frozen=True)
class Label:
    """Without `control`, everyone with another value than those of `case` is one."""

    column: str
    case: list[str]
    control: list[str] | None = None

    def written(self, people: People, subject: str) -> str:
        return people.get(subject, {}).get(plain_name(self.column), "")

    def class_of(self, written: str) -> int:
        value = plain_value(written)
        if value in map(plain_value, self.case):
            return CASE
        return CONTROL if value and (self.control is None or value in map(plain_value, self.control)) else UNLABELLED

    def why_none(self, people: People, subject: str) -> str:
        written = self.written(people, subject)
        why = f"is '{written}', neither case nor control" if plain_value(written) else "is missing"
        return f"has no label; {self.column} {why}"


TABLE_LABEL = Label("label", ["case", "pd", "1"], ["control", "hc", "0"])


def sex_of(person: dict[str, str]) -> str:
    """`male`, `female` or empty."""
    return _SEXES.get(plain_value(person.get("sex") or person.get("gender", "")), "")


def centre_of(person: dict[str, str]) -> str:
    """Where a person was measured, if their row says."""
    return next(filter(None, map(person.get, CENTRE_NAMES)), "")


def plain_value(written: str) -> str:
    """`TRUE`, `yes`, `1` and `1.0` are one value, as YAML, pandas and spreadsheets each turn it into another."""
    text = " ".join(unicodedata.normalize("NFKC", written).casefold().split()).rstrip(".")
    return f"{number:g}" if math.isfinite(number := as_number(text)) else _SPELLINGS.get(text, text)


def as_number(written: str) -> float:
    """NaN for anything but a number, with a decimal point or comma."""
    text = unicodedata.normalize("NFKC", written).replace(",", ".")
    return float(text) if re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d\d?)?", text) else math.nan


@cache
def medication_of(answer: str) -> str:
    """`none`, `before`, `after` or `other`, from those words or mPower's answers. Empty if there is no answer."""
    words = set(plain_name(plain_value(answer)).split("_"))
    if words == {""}:
        return ""
    if words & {"none", "don", "dont", "0"}:
        return "none"
    return next((word for word in ("before", "after") if word in words), "other")
