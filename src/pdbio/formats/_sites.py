"""Where a sensor was worn. A site is the name that a study gives; a place is what different studies share."""

from collections.abc import Iterable, Mapping

from pdbio.formats._text import plain_name

_OPPOSITES = {"left": "right", "right": "left", "l": "r", "r": "l"}
_PLACE_OF_NAME = {
    **dict.fromkeys(("shank", "shin", "lower_leg", "foot"), "ankle"),
    "upper_leg": "thigh",
    **dict.fromkeys(("lumbar", "lower_back", "lowerback", "back", "waist", "hip", "pelvis", "sacrum", "l5"), "trunk"),
    "sternum": "chest",
}


def site_name(written: str, renames: Mapping[str, str]) -> str:
    """The plain name of a site, after the study's `site_names`."""
    name = plain_name(written)
    return next((plain_name(new) for old, new in renames.items() if plain_name(old) == name), name)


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
    return wanted is None or not {plain_name(site), place_of(site)}.isdisjoint(map(plain_name, wanted))
