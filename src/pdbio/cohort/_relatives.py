"""People who are not independent of each other, such as the members of a family."""

from collections import Counter
from collections.abc import Iterable

from pdbio.cohort._register import Register, one_spelling, person_key
from pdbio.cohort._roles import GROUP, ID
from pdbio.cohort._settings import require_column
from pdbio.formats.text import plain_value, words_of

_PERSON_WORDS = {"patient", "participant", "person", "subject", "patno", "mrn", "guid"}
_NO_RELATIVE = {"0", "none", "-1", "-9", "-99", "-999", "unrelated", "single", "singleton", "sporadic"}


def group_columns(register: Register, group: str | bool | None) -> list[str]:
    if isinstance(group, str):
        return [require_column(register, "group", group)]
    roles = {} if group is False else register.roles
    # A second id of people, such as a hospital's, shows who was enrolled twice.
    return [
        column
        for column, role in roles.items()
        if role == GROUP or (role == ID and _PERSON_WORDS.intersection(words_of(register.origins[column].name)))
    ]


def relatives_among(register: Register, subjects: Iterable[str], group: str | bool | None) -> list[tuple[str, str]]:
    """Each person who shares a group, beside its first member. A parent or a twin may be named by their own id."""
    subjects, pairs = sorted(subjects), set()
    for column in group_columns(register, group):
        spelling = one_spelling(register.cells(column))
        names_people = not {"mother", "father", "sibling", "twin"}.isdisjoint(words_of(register.origins[column].name))
        person_named = {person_key(subject): subject for subject in subjects if names_people}
        # In a column that numbers everyone's group from 0, that is a group like any other.
        counts_from_zero = _counts_from_zero(register.cells(column))
        first: dict[str, str] = {}
        for subject in subjects:
            for cell in register.values(subject, column):
                if plain_value(cell) not in _NO_RELATIVE or (counts_from_zero and plain_value(cell) == "0"):
                    pairs.add((first.setdefault(spelling[cell], person_named.get(person_key(cell), subject)), subject))
    return sorted(pair for pair in pairs if pair[0] != pair[1])


def _counts_from_zero(cells: list[str]) -> bool:
    sizes = Counter(map(plain_value, cells))
    return sizes.pop("0", 0) <= max(sizes.values(), default=0)
