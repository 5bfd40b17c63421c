"""Units: their sizes, and how files spell them."""

import math
import re
import unicodedata

STANDARD_GRAVITY_M_S2 = 9.80665
G_PER_UNIT = {"g": 1.0, "mg": 1e-3, "m/s2": 1 / STANDARD_GRAVITY_M_S2}
RAD_S_PER_UNIT = {"rad/s": 1.0, "deg/s": math.pi / 180, "mdeg/s": math.pi / 180_000}
SECONDS_PER_UNIT = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "days": 86400.0}
KIND_OF_UNIT = {
    **dict.fromkeys(G_PER_UNIT, "acc"),
    **dict.fromkeys(RAD_S_PER_UNIT, "gyr"),
    **dict.fromkeys(SECONDS_PER_UNIT, "time"),
}

_SECOND = "(s|secs?|seconds?)"
_SPELLINGS = {
    "g": "gs?|gn|gforce",
    "mg": "mg|millig",
    "m/s2": f"(m|meters?|metres?)(p|per)?{_SECOND}(2|s|sec|sq|squared)",
    "rad/s": f"rad(ians?|s)?(p|per)?{_SECOND}1?",
    "deg/s": f"(d|deg|degs|degrees?|o)(p|per)?{_SECOND}1?",
    "mdeg/s": f"mdps|mdeg(p|per)?{_SECOND}",
    "s": _SECOND,
    "ms": f"(m|milli){_SECOND}",
    "us": f"(u|\u03bc|micro){_SECOND}",
    "ns": f"(n|nano){_SECOND}",
    "min": "min|minutes",
}


def unit_named(written: str) -> str | None:
    """`m/(s^2)`, `m s-2` and `mps2` give `m/s2`. None for anything that is no unit of a clock or a motion sensor."""
    text = unicodedata.normalize("NFKC", written).casefold().replace("°", "deg")
    if re.fullmatch(r"\s*m\s*/\s*s\s*", text):  # a speed
        return None
    letters = re.sub(r"[\W_]", "", text)
    return next((unit for unit, pattern in _SPELLINGS.items() if re.fullmatch(pattern, letters)), None)
