"""A pattern for `files`, worked out from the names of a folder's sensor files."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from pdbio.formats import WORD, PathPattern, body_sites_in
from pdbio.formats.sensors import is_on_the_body
from pdbio.measures import task_named

_SUFFIX = re.compile(r"\.(csv|tsv|txt|dat|cwa|gt3x|bin|parquet|mat|npy|xlsx)(\.gz)?$", re.IGNORECASE)
_NO_SIGNAL = re.compile(
    r"(^|[^a-z])(readme|licen[cs]e|simulated|notes|metadata|summary|reference)([^a-z][^/]*)?$|^visits\.\w+$",
    re.IGNORECASE,
)
PEOPLE = re.compile(r"(^|/)(participants?|subjects?|patients?|people|demographics?|clinical)(_?(info|data))?\.", re.I)
EVENTS = re.compile(r"events?|annotations?|labels?", re.IGNORECASE)
_PERSON = re.compile(r"(sub|subj|subject|participant|person|patient|pat|pt|p|id|pd|hc|control)[\W_]?\d+", re.IGNORECASE)
_VISIT = re.compile(
    r"(v|visit|ses|session|day|week|t|trial|run|rec|test)[\W_]?\d+|20\d\d-?[01]\d-?[0-3]\d.*|baseline|pre|post|on|off",
    re.IGNORECASE,
)
_YEAR = re.compile(r"20[12]\d")
_CLINIC = re.compile(r"(site|cent(er|re)|clinic|hospital|lab|cohort|batch)[\W_]?\w{1,2}", re.IGNORECASE)
_GROUP = re.compile(r"pd|hc|ctl|ctrl|controls?|cases?|patients?|healthy|parkinsons?", re.IGNORECASE)
_SENSOR = re.compile(r"acc|accel|accelerometer|gyr|gyro|gyroscope", re.IGNORECASE)
_SITE_MARK = "\0"


@dataclass(eq=False)
class _Place:
    """One part of every path, with the separator that comes before it."""

    before: str
    values: list[str]
    written: str = ""
    called: str = ""  # the word before it, where that is the same in every name, as in trial_2

    def all_are(self, words: re.Pattern[str]) -> bool:
        return all(words.fullmatch(value) or words.fullmatch(self.called + value) for value in self.values)

    def follows_from(self, other: "_Place") -> bool:
        return len(set(zip(other.values, self.values, strict=True))) == len(set(other.values))

    def text(self, counts_words: bool) -> str:
        counts = {len(re.findall(WORD, value)) for value in self.values}
        if counts_words and self.written == "{subject}" and len(counts) == 1:
            return f"{{subject:{counts.pop()}}}"
        return self.written

    @property
    def has_digits(self) -> bool:
        return all(re.search(r"\d", value) for value in self.values)


def signal_files(names: list[str]) -> list[str]:
    return [name for name in names if _SUFFIX.search(name) and not _NO_SIGNAL.search(name) and not PEOPLE.search(name)]


def pattern_of(names: list[str], people: Collection[str] = ()) -> tuple[str, bool]:
    """The pattern of the commonest kind of these files, and whether one id may stand for several people in it.

    `people` are the ids in the table of people.
    """
    kinds = [(name.count("/"), found[0].lower()) for name in names if (found := _SUFFIX.search(name))]
    kind = Counter(kinds).most_common(1)[0][0]
    places = _places([name[: -len(kind[1])] for name, own in zip(names, kinds, strict=True) if own == kind])
    _join_ids(places, people)
    for first, second in pairwise(places):
        if len(set(first.values)) == 1 and first.values[0].isalpha():
            second.called = first.values[0]
    for place in places:
        if set(place.values) == {_SITE_MARK}:
            place.written = "{site}"
    subject = _subject([place for place in places if not place.written] or places, people)
    subject.written = "{subject}"
    _name_the_rest(places, subject)
    is_ambiguous = any(place.all_are(_GROUP) and not place.follows_from(subject) for place in places)
    for counts_words in (False, True):
        written = "".join(place.before + place.text(counts_words) for place in places) + kind[1]
        read = filter(None, map(PathPattern("files", written).fields, names))
        if set(subject.values) <= {fields["subject"] for fields in read}:
            return written, is_ambiguous
    return written, True


def _join_ids(places: list[_Place], people: Collection[str]) -> None:
    """An id may have two words, as PD_01 has."""
    for first, second in pairwise(places):
        joined = [one + second.before + other for one, other in zip(first.values, second.values, strict=True)]
        is_class_and_number = first.all_are(_GROUP) and second.has_digits and not set(second.values) & set(people)
        if second.before != "/" and (is_class_and_number or set(joined) & set(people)):
            first.values = joined
            places.remove(second)
            return


def _places(stems: list[str]) -> list[_Place]:
    """A folder is one place. A file's name has one for each word, as far as all names have the same words."""
    *folders, names = zip(*(stem.split("/") for stem in stems), strict=True)
    places = [_Place("/", [_SITE_MARK] * len(own) if all(map(is_on_the_body, own)) else list(own)) for own in folders]
    marked = list(map(_with_site_marked, names))
    has_sites = sum(_SITE_MARK in name for name in marked) >= 0.8 * len(names)
    if has_sites and not all(_SITE_MARK in name for name in marked):
        return _places([stem for stem, name in zip(stems, marked, strict=True) if _SITE_MARK in name])
    separator = next((one for one in "_ -." if all(one in name for name in (marked if has_sites else names))), "/")
    words = [name.split(separator) for name in (marked if has_sites else names)]
    count, last = min(map(len, words)), all(own[-1] == _SITE_MARK for own in words)
    wide = max(count - 1 - last, 0)  # the place that takes the words which only some names have
    for own in words:
        surplus = slice(wide, wide + len(own) - count + 1)
        own[surplus] = [separator.join(own[surplus])]
    places += [_Place(separator if at else "/", list(own)) for at, own in enumerate(zip(*words, strict=True))]
    places[0].before = ""
    return places


def _with_site_marked(name: str) -> str:
    site = next(body_sites_in(name), None)
    return re.sub(rf"(?<![^-_. ]){re.escape(site)}(?![^-_. ])", _SITE_MARK, name, count=1) if site else name


def _subject(places: list[_Place], people: Collection[str]) -> _Place:
    """Were trials taken for people, one person would be on both sides of every split."""

    def fitness(place: _Place) -> tuple[int | bool, ...]:
        is_other = any(map(place.all_are, (_VISIT, _GROUP, _SENSOR, _CLINIC)))
        return (
            len(set(place.values) & set(people)),
            place.all_are(_PERSON),
            not is_other,
            len(set(place.values)) > 1,
            not place.all_are(_YEAR),
            any(re.fullmatch(r"[A-Za-z]+\W?\d+", value) for value in place.values),
            place.has_digits,
        )

    return max(places, key=fitness)


def _name_the_rest(places: list[_Place], subject: _Place) -> None:
    free = ["{record}", "{segment}"]
    for place in [place for place in places if not place.written]:
        named = [other for other in places if other.written.startswith("{")]
        if same := next((other for other in named if other.values == place.values), None):
            place.written = same.written
        elif len(set(place.values)) == 1 and "{segment}" in free and task_named("", place.values[0]):
            place.written = free.pop()  # a task's name decides what is measured, also where it is the only one
        elif len(set(place.values)) == 1 and not re.search(r"[{}*\0]", place.values[0]):
            place.written = place.values[0]
        elif place.all_are(_SENSOR) or (place.follows_from(subject) and any(map(place.all_are, (_GROUP, _CLINIC)))):
            place.written = "*"
        elif free:
            place.written = free.pop(0 if place.has_digits or place.all_are(_VISIT) else -1)
        elif not _absorbed(places, places.index(place)):
            place.written = "*"


def _absorbed(places: list[_Place], at: int) -> bool:
    """Whether a record or segment further left in the same name takes this word too, and the fixed ones between."""
    for start in range(at, 0, -1):
        earlier = places[start - 1].written
        if places[start].before == "/" or earlier in ("{subject}", "{site}", "*"):
            break
        if earlier in ("{record}", "{segment}"):
            del places[start : at + 1]
            return True
    return False
