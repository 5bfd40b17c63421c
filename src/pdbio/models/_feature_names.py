"""How the features of signals are named, as `segment.site.group.name`, and which of them a model gets."""

from collections.abc import Mapping
from typing import Any

SENSORS = ("acc", "gyr")
TOGETHER = "together"  # in place of a segment: all of a record's walks
MOTOR, WALKING = "motor_", "walking"  # the start of their names, and the group of those that belong to no one sensor


def chosen_features(names: list[str], settings: Mapping[str, Any]) -> list[str]:
    """Those of the model's `segments` and `sensors`, if it names any. Features of no one sensor stay."""
    segments, sensors = settings.get("segments"), settings.get("sensors")
    unwanted = set(SENSORS) - set(sensors or SENSORS)
    parts = {name: [*name.split("."), "", ""] for name in names}
    return [
        name
        for name, (segment, _, group, *_) in parts.items()
        if (not segments or segment in (*segments, TOGETHER)) and group not in unwanted
    ]
