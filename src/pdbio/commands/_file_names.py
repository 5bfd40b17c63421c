"""A pattern for `files`, worked out from the names of a folder's sensor files or scans."""

import re
from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from pdbio.formats import WORD, PathPattern, body_sites_in
from pdbio.formats.scans.plain import nifti
from pdbio.formats.sensors import is_on_the_body
from pdbio.measures import task_named

DEVICE_SUFFIXES = (".cwa", ".gt3x", ".agdc", ".bin", ".edf", ".bdf", ".avro")
_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".data", ".parquet", ".mat", ".npy", ".xlsx")
_SUFFIX = re.compile("|".join(rf"\{suffix}(\.gz)?$" for suffix in (*DEVICE_SUFFIXES, *_TABLE_SUFFIXES)), re.IGNORECASE)
_NO_DATA = re.compile(
    r"(^|[^a-z])(readme|licen[cs]e|simulated|notes|metadata|summary|reference)([^a-z][^/]*)?$|^(visits|doses)\.\w+$",
    re.IGNORECASE,
)
PEOPLE = re.compile(
    r"((^|/)(participant|subject|patient|clinical)|(^|[/_])(participants|subjects|patients|people|demographics?))"
    r"(_?(info|data))?\.",
    re.IGNORECASE,
)
EVENTS = re.compile(r"events?|annotations?|labels?", re.IGNORECASE)
_PERSON = re.compile(r"(sub|subj|subject|participant|person|patient|pat|pt|p|id|pd|hc|control)[\W_]?\d+", re.IGNORECASE)
_VISIT = re.compile(
    r"(v|visit|ses|session|day|week|t|trial|run|rec|test)[\W_]?\d+|20\d\d-?[01]\d-?[0-3]\d.*|baseline|pre|post|on|off",
    re.IGNORECASE,
)
_YEAR = re.compile(r"20[12]\d")
_CLINIC = re.compile(r"(site|cent(er|re)|clinic|hospital|lab|cohort|batch)[\W_]?\w{1,2}", re.IGNORECASE)
_GROUP = re.compile(r"pd|hc|ctl|ctrl|controls?|cases?|patients?|healthy|parkinsons?", re.IGNORECASE)
SENSOR = re.compile(r"acc|accel|accelerometer|gyr|gyro|gyroscope", re.IGNORECASE)
_COMMON_WORD = re.compile(
    r"data|signals?|raw|export|imu|sensors?|recording|walk(ing)?|gait|left|right|image|scan", re.I
)
_SITE_MARK = "\0"
_FIELDS = ("subject", "record", "segment", "site", "session")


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


def data_files(names: list[str]) -> list[str]:
    """Those that may hold samples or measures."""
    return [name for name in names if _SUFFIX.search(name) and not _NO_DATA.search(name) and not PEOPLE.search(name)]


def split_suffix(name: str) -> tuple[str, str]:
    stem = _SUFFIX.sub("", name)
    return stem, name[len(stem) :]


def names_nobody(text: str) -> bool:
    """Whether it is a word for something else than a person. `t12` may be anyone."""
    is_a_visit = _VISIT.fullmatch(text) and not re.fullmatch(r"[a-z]\d+", text, re.IGNORECASE)
    words = re.split(r"[-_. ]", text)
    are_common = all(_COMMON_WORD.fullmatch(word) or SENSOR.fullmatch(word) or task_named("", word) for word in words)
    return bool(is_a_visit or are_common or is_on_the_body(text))


def pattern_of(names: list[str], people: Collection[str] = ()) -> tuple[str, bool]:
    """The pattern of the commonest kind of these files, and whether one id may stand for several people in it.

    `people` are the ids in the table of people.
    """
    kinds = [(name.count("/"), found[0].lower()) for name in names if (found := _SUFFIX.search(name))]
    kind = Counter(kinds).most_common(1)[0][0]
    places = _places([name[: -len(kind[1])] for name, own in zip(names, kinds, strict=True) if own == kind])
    for place in places:
        if set(place.values) == {_SITE_MARK}:
            place.written = "{site}"
    subject = _with_subject(places, people)
    _name_the_rest(places, subject)
    written, is_ambiguous = _written(places, subject, [split_suffix(name)[0] for name in names])
    return written + kind[1], is_ambiguous


def scan_pattern_of(stems: list[str], people: Collection[str] = ()) -> tuple[str, bool]:
    """As `pattern_of`, from the paths of the T1s without their endings. The pattern fits their other scans too."""
    depth = Counter(stem.count("/") for stem in stems).most_common(1)[0][0]
    places = _places([stem for stem in stems if stem.count("/") == depth])
    for place in places:
        if all(value in (_SITE_MARK, "anat") or nifti.kind_named(value) for value in place.values):
            place.written = "*"
    subject = _with_subject(places, people)
    for place in [place for place in places if not place.written]:
        has_session = any(other.written == "{session}" for other in places)
        tells_visits_apart = not place.follows_from(subject) and not place.all_are(_GROUP)
        if not has_session and (tells_visits_apart or place.all_are(_VISIT)):
            place.written = "{session}"
        elif len(set(place.values)) == 1 and place.values[0].isalnum() and places.index(place) < places.index(subject):
            place.written = place.values[0]
        else:
            place.written = "*"
    for first, second in pairwise(places.copy()):
        if first.written == second.written == "*" and second.before != "/":
            places.remove(second)
    return _written(places, subject, stems)


def _with_subject(places: list[_Place], people: Collection[str]) -> _Place:
    """Marks the place that names the person."""
    _join_ids(places, people)
    for first, second in pairwise(places):
        if len(set(first.values)) == 1 and first.values[0].isalpha():
            second.called = first.values[0]
    subject = _subject([place for place in places if not place.written] or places, people)
    _split_off_trials(places, subject, people)
    subject.written = "{subject}"
    return subject


def _written(places: list[_Place], subject: _Place, stems: list[str]) -> tuple[str, bool]:
    is_ambiguous = any(place.all_are(_GROUP) and not place.follows_from(subject) for place in places)
    for counts_words in (False, True):
        written = "".join(place.before + place.text(counts_words) for place in places)
        read = filter(None, map(PathPattern("files", written, _FIELDS).fields, stems))
        if set(subject.values) - {_SITE_MARK} <= {fields["subject"] for fields in read}:
            return written, is_ambiguous
    return written, True


def _split_off_trials(places: list[_Place], subject: _Place, people: Collection[str]) -> None:
    """In `4-1_foot` and `4-2_foot` the person is 4, unless the table of people has the whole."""
    parts = [re.fullmatch(r"([^-_. ]*\d)([-_. ])([^-_. ]+)", value) for value in subject.values]
    found = [part for part in parts if part and part[2] == (parts[0] or part)[2]]
    if len(found) < len(parts) or set(subject.values) & set(people) or subject.all_are(_VISIT):
        return
    ids, trials = [part[1] for part in found], [part[3] for part in found]
    if set(ids) & set(people) or all(re.fullmatch(r"[1-9]\d?", trial) or _VISIT.fullmatch(trial) for trial in trials):
        subject.values = ids
        places.insert(places.index(subject) + 1, _Place(found[0][2], trials))


def _join_ids(places: list[_Place], people: Collection[str]) -> None:
    """An id may have two words, as PD_01 has."""
    for first, second in pairwise(places):
        joined = [one + second.before + other for one, other in zip(first.values, second.values, strict=True)]
        is_class_and_number = first.all_are(_GROUP) and second.has_digits and not set(second.values) & set(people)
        if second.before != "/" and not second.written and (is_class_and_number or set(joined) & set(people)):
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
        is_other = any(map(place.all_are, (_VISIT, _GROUP, SENSOR, _CLINIC)))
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
        same = next((other for other in named if other.values == place.values), None)
        if same and not (place.before != "/" and len(set(place.values)) == 1 and place.values[0].isdecimal()):
            place.written = same.written
        elif len(set(place.values)) == 1 and "{segment}" in free and task_named("", place.values[0]):
            place.written = free.pop()  # a task's name decides what is measured, also where it is the only one
        elif len(set(place.values)) == 1 and not re.search(r"[{}*\0]", place.values[0]):
            place.written = place.values[0]
        elif place.all_are(SENSOR) or (place.follows_from(subject) and any(map(place.all_are, (_GROUP, _CLINIC)))):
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
