"""A reader's advice names a study's keys, which are also Python's arguments. The command line spells them its way."""

import re

_AS_OPTIONS = (
    (r"(?:units: |(?<= or ))\{(acc|gyr|time): ([^{}]+)\}", r"--\1-unit \2"),
    (r"columns: (\{[^{}]*\})", r'--columns "\1"'),
    (r"\b(set|give|or) rate_hz\b:?", r"\1 --rate-hz"),
    (r"\bset (dates|decimal|timezone)\b", r"set --\1"),
    (r"^timezone:", "--timezone:"),
    (r"^columns\b|\bcolumns(?=\.\w+ (asks|names))", "--columns"),
    (r"^height_m\b", "--height-m"),
    (r"^sensor_height_m\b", "--sensor-height-m"),
    (r"\bsite \(or --site\)", "--site"),
    (r"\ba site and a task or record\b", "a --site and a --task"),
    (r", or give each that name as its site", ""),
    (r"\bthe study gives\b", "--rate-hz gives"),
    (r"\blist the device's own file", "use the device's own file"),
)


def in_options(message: str) -> str:
    """`set units: {gyr: deg/s}` becomes `set --gyr-unit deg/s`."""
    for key, option in _AS_OPTIONS:
        message = re.sub(key, option, message)
    return message
