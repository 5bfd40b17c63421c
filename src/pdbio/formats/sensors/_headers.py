"""What the name of a column means: its quantity, its axis and its unit, whichever program wrote it."""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from pdbio.formats.sensors._units import KIND_OF_UNIT, unit_named
from pdbio.formats.text import words_of

_QUANTITIES = {
    "acc": "acc|acce|accl|acl|accel|accele?ro|accell?erometer|accelerometre|accelerations?|gforce|beschleunigung",
    "gyr": "gyr|gyro|gyros|gyroscope|gyrometer|gyroskop|omega|angvel|angularvelocity|rotationrate",
}
_LETTERS = {"a": "acc", "g": "gyr", "w": "gyr", "as": "gyr", "\u03c9": "gyr"}
_PHRASES = (
    (re.compile(r"\b(angular|ang|rotation|rotational|rot) (velocity|vel|rate|speed)\b"), "gyr"),
    (re.compile(r"\bg (?:force\b|f(?= ?[xyz]\b))"), "gforce "),
)
_BODY_AXES = {
    **dict.fromkeys(("ml", "mediolateral", "lateral", "roll"), "x"),
    **dict.fromkeys(("ap", "pa", "anteroposterior", "forward", "fwd", "pitch"), "y"),
    **dict.fromkeys(("v", "vt", "si", "is", "vertical", "vert", "yaw"), "z"),
}
_GLUED = re.compile("({0})([xyz]|ml|ap|v)|([xyz])({0})".format("|".join([*_QUANTITIES.values(), *_LETTERS])))
_BRACKETS = re.compile(r"\((?:[^()]|\([^()]*\))*\)|\[[^\]]*\]|\{[^}]*\}")
_FILLERS = {"axis", "value", "values", "data", "cal", "calibrated"}
_NOT_SAMPLES = {"angular", "angle", "mean", "std", "sd", "var", "cov", "covariance", "bias", "min", "max", "jerk"}
_NOT_SAMPLES |= {"magnetometer", "magnetic", "mag", "magn", "compass"}  # whose G is the gauss
# Where a file has one sensor's signal in several forms, the sensor's own, with gravity, is read.
_BETTER_FORMS = {"total", "including", "with", "gravity", "wr"}
_WORSE_FORMS = {"user", "linear", "lin", "free", "dynamic", "body", "without", "filtered", "filt", "motion", "ln"}
_WORSE_FORMS |= {"raw", "uncal", "uncalibrated", "global", "earth", "world", "rotation"}
_TIME_WORDS = {"time", "times", "timestamp", "timestamps", "stamp", "datetime", "date", "t", "ts", "epoch", "epoc"}
_TIME_WORDS |= {"elapsed", "unix", "unixtime", "utc", "clock", "tick", "ticks", "uptime", "zeit", "tiempo", "temps"}
_NOT_CLOCKS = {"zone", "offset", "delta", "diff", "interval", "step", "duration"}
_COUNTER_WORDS = {"counter", "count", "sample", "samples", "frame", "frames", "index", "idx", "packet", "seq"}


@dataclass(frozen=True)
class Meaning:
    """`kind` is `acc`, `gyr`, `axis` (of a quantity that is not named), `time`, `counter` or empty.

    The axes of one vector have the same `vector`. `owner` are the words that may tell one sensor from another, and a
    lower `rank` marks the better of a sensor's forms. A clock's `of` is the quantity that it belongs to, if any.
    """

    kind: str = ""
    axis: str = ""
    unit: str | None = None
    vector: tuple[str, ...] = ()
    owner: frozenset[str] = frozenset()
    rank: int = 0
    of: str = ""


def quantity_named(text: str) -> str:
    """`acc`, `gyr` or empty, for the name of a file or of a kind of row."""
    kinds = {_kind_of(word) for word in _joined_phrases(words_of(text))} - {""}
    return kinds.pop() if len(kinds) == 1 else ""


@lru_cache(maxsize=4096)
def meaning_of(name: str) -> Meaning:
    words, unit = _without_unit(name[:200])
    words = [part for word in _joined_phrases(words) for part in _unglued(word) if part not in _FILLERS]
    kinds = {_kind_of(word) for word in words} - {""}
    if not _TIME_WORDS.isdisjoint(words) or (not words and KIND_OF_UNIT.get(unit or "") == "time"):
        is_clock = _NOT_CLOCKS.isdisjoint(words) and not {"x", "y", "z"} & set(words)
        if is_clock:
            return Meaning("time", unit=unit, of=kinds.pop() if len(kinds) == 1 else "")
    if not kinds and not _COUNTER_WORDS.isdisjoint(words):
        return Meaning("counter")
    axis, words = _without_axis(words)
    if not axis or len(kinds) > 1 or not _NOT_SAMPLES.isdisjoint(words):
        return Meaning()
    by_unit = KIND_OF_UNIT.get(unit or "", "")
    if not kinds and words and words[-1] in _LETTERS and axis in "xyz":
        kinds = {_LETTERS[words[-1]]}
    kind = kinds.pop() if kinds else by_unit or "axis" * (not words and axis in "xyz")
    if kind in ("", "time") or by_unit not in ("", kind) or words == ["gravity"]:
        return Meaning()
    rank = len(_WORSE_FORMS.intersection(words)) * 2 - (not _BETTER_FORMS.isdisjoint(words) or "gforce" in words)
    owner = {word for word in words if not _kind_of(word)} - _BETTER_FORMS - _WORSE_FORMS - set(_LETTERS) - {kind}
    return Meaning(kind, axis, unit, (kind, *words), frozenset(owner), rank)


def _without_unit(name: str) -> tuple[list[str], str | None]:
    name = unicodedata.normalize("NFKC", name)
    for found in _BRACKETS.finditer(name):
        if unit := unit_named(found[0][1:-1]):
            return words_of(name.replace(found[0], " ")), unit
    words = words_of(name.replace("°", " deg "))
    for count in range(min(len(words), 5), 0, -1):
        if words[-count:] != ["m", "s"] and (unit := unit_named("".join(words[-count:]))):
            return words[:-count], unit
    return words, next(filter(None, map(unit_named, words[:1] * (len(words[0] if words else "") > 3))), None)


def _joined_phrases(words: list[str]) -> list[str]:
    text = " ".join(words)
    for pattern, word in _PHRASES:
        text = pattern.sub(word, text)
    return text.split()


def _unglued(word: str) -> list[str]:
    found = _GLUED.fullmatch(word)
    return [found[1] or found[4], found[2] or found[3]] if found and not _kind_of(word) else [word]


def _kind_of(word: str) -> str:
    return next((kind for kind, pattern in _QUANTITIES.items() if re.fullmatch(pattern, word)), "")


def _without_axis(words: list[str]) -> tuple[str, list[str]]:
    """A number is an axis only after a quantity's name, since elsewhere it counts sensors."""
    numbered = {word: word for word in words[-1:] if word in "0123" and any(map(_kind_of, words[-2:-1]))}
    for axes in ({"x": "x", "y": "y", "z": "z"}, _BODY_AXES, numbered):
        if found := [at for at, word in enumerate(words) if word in axes]:
            return axes[words[found[-1]]], words[: found[-1]] + words[found[-1] + 1 :]
    return "", words
