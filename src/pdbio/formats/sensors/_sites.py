"""Where a sensor was worn. A site is the name that a study gives; a place is what different studies share."""

import re
from collections.abc import Iterable, Mapping
from functools import lru_cache

from pdbio.formats.text import plain_name, words_of

_OPPOSITES = {"left": "right", "right": "left", "l": "r", "r": "l"}
_SIDES = {"left": "left", "l": "left", "lt": "left", "right": "right", "r": "right", "rt": "right"}
_PLACE_OF_NAME = {
    **dict.fromkeys(("shank", "shin", "lower_leg", "foot"), "ankle"),
    "upper_leg": "thigh",
    **dict.fromkeys(("lumbar", "lower_back", "lowerback", "back", "waist", "hip", "pelvis", "sacrum", "l5"), "trunk"),
    "sternum": "chest",
}
_PARTS = {*_PLACE_OF_NAME, *_PLACE_OF_NAME.values(), "wrist", "hand", "arm", "forearm", "upper_arm", "finger"}
_PARTS |= {"leg", "knee", "calf", "heel", "toe", "shoe", "shoulder", "elbow", "head", "neck", "pocket", "phone"}
_PART_OF_LETTERS = {part.replace("_", ""): part for part in sorted(_PARTS, reverse=True)}
_GLUED_SIDE = re.compile("({0})?({1})({0})?".format("|".join(_SIDES), "|".join(_PART_OF_LETTERS)))


def site_name(written: str, renames: Mapping[str, str]) -> str:
    """The name of a site in the results, after the study's `site_names`."""
    for same in (plain_name, _with_side_spelt_out):
        if found := [new for old, new in renames.items() if same(old) == same(written)]:
            return plain_name(found[0])
    return _with_side_spelt_out(written)


def segment_name(written: str) -> str:
    return plain_name(written) or "all"


def other_side(site: str) -> str:
    """`left_wrist` gives `right_wrist`. A site without a side gives itself."""
    return "_".join(_OPPOSITES.get(word, word) for word in site.split("_"))


def place_of(site: str) -> str:
    """`left_ankle` and `right_foot` give `ankle`; `lumbar` gives `trunk`; an unknown name gives itself."""
    name = "_".join(word for word in plain_name(site).split("_") if word not in _OPPOSITES) or plain_name(site)
    return _PLACE_OF_NAME.get(name, name)


def is_selected(site: str, wanted: Iterable[str] | None) -> bool:
    """`ankle` selects both ankles, and `left_ankle` only that one. None selects everything."""
    names = {plain_name(site), _with_side_spelt_out(site), place_of(site)}
    return wanted is None or any({plain_name(one), _with_side_spelt_out(one)} & names for one in wanted)


@lru_cache(maxsize=4096)
def is_on_the_body(written: str) -> bool:
    return place_of(_with_side_spelt_out(written)) in _PARTS


def site_words(text: str) -> set[str]:
    """For telling which of a file's sensors a site means. `imu_ankle_r` and `RightAnkle` both have right and ankle."""
    return {_SIDES.get(word, word) for part in words_of(text) for word in _with_side_spelt_out(part).split("_")}


@lru_cache(maxsize=1024)
def _with_side_spelt_out(written: str) -> str:
    """`LeftWrist`, `L wrist` and `wristL` give `left_wrist`. Any other name is only made plain."""
    name = plain_name(written)
    if {"left", "right"} & set(name.split("_")):
        return name
    if (found := _GLUED_SIDE.fullmatch(name.replace("_", ""))) and bool(found[1]) != bool(found[3]):
        return f"{_SIDES[found[1] or found[3]]}_{_PART_OF_LETTERS[found[2]]}"
    words = words_of(written)
    if len(sides := [word for word in words if word in ("left", "right")]) == 1:
        return "_".join([*sides, *(word for word in words if word not in sides)])
    return name
