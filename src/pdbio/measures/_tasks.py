"""What the name of a record or segment says that the person was asked to do."""

import re

REPEATED, TUG, CHAIR_RISES, STANDING, TREMOR_TEST = "repeated", "tug", "chair rises", "standing", "tremor test"
# The first that fits. Quick tapping looks like a coarse tremor, so only a name can tell them apart.
_WORDS = {
    REPEATED: r"\btaps?\b|tapping|(finger|toe|foot)tap"
    r"|pronat|supinat|alternat|repetit|diadocho|fist|open clos|agility|stomp",
    TUG: r"\b[ic]?tug\b|\bup ?(and|n)? ?go\b",
    CHAIR_RISES: r"\bsit ?(to)? ?stand|\b(x|ft)?sts\b|chair ?(rise|stand)",
    STANDING: r"\bstand(ing)?\b|\bstance\b|sway|balance|romberg",
    TREMOR_TEST: r"tremor|\brest(ing)?\b|relax|\bhold\b|postur|kinetic|\baction\b|intention|nose|outstretch|spiral",
}


def task_named(record: str, segment: str) -> str:
    """Empty for a recording of whatever the person did."""
    words = re.sub(r"[^a-z]+", " ", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", f"{record} {segment}").lower())
    return next((task for task, pattern in _WORDS.items() if re.search(pattern, words)), "")
