"""What a models folder says of its own models: how they were judged, and what they were trained on."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import msgspec

from pdbio.errors import InputError

_NAME = "card.json"
_NAMES_PEOPLE = {"duplicates": "The scores are not valid, because some people were both trained on and tested."}


@dataclass(frozen=True)
class Judged:
    kind: str
    text: str
    findings: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Card:
    """`verdicts` are by model, the study's first one first. `profile` is of its recordings, if it has any."""

    verdicts: dict[str, Judged]
    profile: dict[str, Any] | None = None


def save_card(verdict: Path, profile: Path | None, models: Path) -> None:
    """Without the verdict's warnings, which can name people."""
    record = json.loads(verdict.read_text())
    verdicts = {
        model: Judged(own["kind"], _NAMES_PEOPLE.get(own["kind"], own["text"]), [] if at else record["findings"])
        for at, (model, own) in enumerate(record["models"].items())
    }
    (models / _NAME).write_bytes(
        msgspec.json.encode(Card(verdicts, json.loads(profile.read_text()) if profile else None))
    )


def load_card(models: Path) -> Card:
    if not (path := models / _NAME).exists():
        raise InputError(
            f"{models}: does not say what its models were trained on, as folders before pdbio 0.3 do not; run its "
            "study again, or name the folder in a study's model_from"
        )
    try:
        return msgspec.json.decode(path.read_bytes(), type=Card)
    except msgspec.DecodeError as error:
        raise InputError(f"{path}: damaged, or not a file that pdbio wrote") from error
