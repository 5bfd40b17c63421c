"""A reader's advice names a study's keys, which are also Python's arguments. The command line spells them its way."""

import re

_AS_OPTIONS = (
    (r"units: \{(\w+): ([^{}]+)\}", r"--\1-unit \2"),
    (r"columns: (\{[^{}]*\})", r'--columns "\1"'),
    (r"\b(set|give|or) rate_hz\b:?", r"\1 --rate-hz"),
    (r"\bset (dates|decimal|timezone)\b", r"set --\1"),
    (r"^timezone:", "--timezone:"),
)


def in_options(message: str) -> str:
    """`set units: {gyr: deg/s}` becomes `set --gyr-unit deg/s`."""
    for key, option in _AS_OPTIONS:
        message = re.sub(key, option, message)
    return message
