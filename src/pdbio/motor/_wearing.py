"""Where a device is worn, and so what it can measure."""

import re
from dataclasses import dataclass
from itertools import pairwise

from pdbio.formats.sensors import place_of, site_name, site_words

BACK, CHEST, POCKET, SHANK, FOOT, HAND = "back", "chest", "pocket", "shank", "foot", "hand"
SITE_ADVICE = "lower_back, chest, pocket, thigh, shank, ankle, foot, wrist or hand"
_PART_OF_WORD = {
    **dict.fromkeys(("foot", "feet", "shoe", "heel", "toe", "instep"), FOOT),
    **dict.fromkeys(("shank", "shin", "calf", "tibia", "ankle"), SHANK),
    **dict.fromkeys(("wrist", "hand", "finger", "thumb", "index", "forearm", "watch"), HAND),
    **dict.fromkeys(("pocket", "phone", "thigh"), POCKET),  # last, since a phone may be held in the hand
}
_PART_OF_PLACE = {"ankle": SHANK, "thigh": POCKET, "trunk": BACK, "chest": CHEST}
USUAL_HEIGHT_M = 1.7
_GUESSED = f"for a person of {USUAL_HEIGHT_M} m"
_THIGH_SCALE = 0.5
_BACK_SHARE, _ANKLE_SHARE, _SHANK_SHARE = 0.61, 0.07, 0.12  # of a person's height


@dataclass(frozen=True)
class Wearing:
    """`part` is None where nothing can be measured. `side` is left, right or empty.

    `lever_m` is the length that turns about the ground: up to the sensor on a shank, and else up to the lower back.
    `assumed` says what stood in for a height that was not given. A phone is not `is_placed`: it is taken to be in a
    pocket, but may be on a belt or in a bag.
    """

    part: str | None
    side: str
    lever_m: float
    assumed: str
    is_placed: bool = True

    @property
    def is_on_a_leg(self) -> bool:
        """Such a sensor feels one heel strike a stride."""
        return self.part in (SHANK, FOOT)

    @property
    def length_scale(self) -> float:
        """A thigh's own swing doubles the steps that the model of the trunk finds; see docs/walking.md.

        Lengths and speeds are shown times this. Screening's stored models were fitted without it.
        """
        return _THIGH_SCALE if self.part == POCKET else 1.0


def wearing_of(site: str, height_m: float | None = None, sensor_height_m: float | None = None) -> Wearing:
    """`sensor_height_m` is that of a sensor on the lower back."""
    words = site_words(site)
    named = next((part for word, part in _PART_OF_WORD.items() if word in words), None)
    part = named or _PART_OF_PLACE.get(place_of(site))
    side = next((one for one in ("left", "right") if one in words), "")
    if part in (FOOT, HAND, None):
        return Wearing(part, side, 0.0, "")
    is_placed = part != POCKET or "phone" not in words or "pocket" in words or "thigh" in words
    if sensor_height_m and part != SHANK:
        return Wearing(part, side, sensor_height_m, "", is_placed)
    share = _BACK_SHARE if part != SHANK else _ANKLE_SHARE if "ankle" in words else _SHANK_SHARE
    lever_m = share * (height_m or USUAL_HEIGHT_M)
    basis = "from height_m" if height_m else _GUESSED
    assumed = f"{'sensor' if part == SHANK else 'lower back'} {lever_m:.2f} m high, {basis}"
    return Wearing(part, side, lever_m, assumed, is_placed)


def is_guessed(assumed: object) -> bool:
    """Whether a `Wearing.assumed` rests on a height that nobody gave."""
    return str(assumed).endswith(_GUESSED)


def site_in_name(name: str) -> str:
    """The site that a file's name holds, such as `left_foot` of `walk_LeftFoot`. Empty if there is not one."""
    words = [site_name(word, {}) for word in re.split(r"[\W_]+", name) if word]
    pairs = ["_".join(pair) for pair in pairwise(words)]
    words = [one for one in words if one != "phone"] or words
    found = [one for one in pairs if place_of(one) != one and wearing_of(one).part] or [
        one for one in words if wearing_of(one).part
    ]
    kinds = {wearing_of(one).part for one in (*found, *words)} - {None}
    return site_name(found[0], {}) if len(kinds) == 1 else ""
