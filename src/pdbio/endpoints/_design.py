"""What a study says of its trial: which column is what, and what trial is being planned. It imports nothing heavy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pdbio.errors import InputError
from pdbio.formats.text import plain_name

SIMULATED_TABLE = "trial.csv"


@dataclass(frozen=True)
class Design:
    """The names are columns. `levels` are the two states to contrast, and `control` is an arm.

    With `days`, each day of a long record counts as a record of that visit.
    """

    anchors: list[str] = field(default_factory=list)
    state: str | None = None
    levels: list[str] = field(default_factory=list)
    time: str | None = None
    arm: str | None = None
    control: str | None = None
    order: str | None = None
    known_groups: list[str] = field(default_factory=list)
    only: dict[str, list[str]] = field(default_factory=dict)
    days: bool = False

    @property
    def columns(self) -> list[tuple[str, str]]:
        """Each after the key that names it."""
        single = {"state": self.state, "time": self.time, "arm": self.arm, "order": self.order}
        several = {"anchors": self.anchors, "known_groups": self.known_groups, "only": list(self.only)}
        return [
            *((key, name) for key, name in single.items() if name),
            *((key, name) for key, names in several.items() for name in names),
        ]


@dataclass(frozen=True)
class Aims:
    """The planned trial is to show that a treatment slows the course by the share `slowing`.

    `duration` is in the unit of the time, and None is as long as this study. `important_change` is by anchor.
    """

    slowing: float = 0.3
    power: float = 0.8
    duration: float | None = None
    important_change: dict[str, float] = field(default_factory=dict)


def design_of(settings: Mapping[str, Any]) -> Design:
    state, arm = (
        {"column": written} if isinstance(written := settings.get(key, {}), str) else written
        for key in ("state", "arm")
    )
    design = Design(
        settings.get("anchors", []),
        state.get("column"),
        list(map(str, state.get("levels", []))),
        settings.get("time"),
        arm.get("column"),
        str(arm["control"]) if "control" in arm else None,
        settings.get("order"),
        settings.get("known_groups", []),
        {name: list(map(str, values)) for name, values in settings.get("only", {}).items()},
        settings.get("days", False),
    )
    first_key: dict[str, str] = {}
    for key, name in design.columns:
        if key in ("state", "time", "arm", "anchors") and first_key.setdefault(plain_name(name), key) != key:
            raise InputError(f"{key}: {name} is also named under {first_key[plain_name(name)]}")
    return design


def aims_of(settings: Mapping[str, Any]) -> Aims:
    anchors = {plain_name(name): name for name in settings.get("anchors", [])}
    important = {}
    for name, points in settings.get("important_change", {}).items():
        if plain_name(name) not in anchors:
            raise InputError(f"important_change: {name} is not among the anchors")
        important[anchors[plain_name(name)]] = points
    for key in ("duration", "important_change"):
        if key in settings and "time" not in settings:
            raise InputError(f"{key}: needs the key time, which names the column that says when each record was taken")
    return Aims(settings["slowing"], settings["power"], settings.get("duration"), important)
