"""A study's keys that concern its cohort."""

from collections.abc import Sequence
from pathlib import Path

from pdbio.cohort import CohortSettings, Outcome, written_outcome
from pdbio.errors import InputError
from pdbio.formats.text import Notation
from pdbio.workflow.configuration import Settings, locate


def written_label(written: Settings) -> Outcome:
    return written_outcome(
        written["column"], written.get("kind"), *(written.get(key, ()) for key in ("case", "control", "values"))
    )


def notation_of(settings: Settings) -> Notation:
    missing = list(map(str, settings["missing"])) if "missing" in settings else None
    return Notation(settings.get("decimal"), settings.get("dates"), missing)


def cohort_settings_of(settings: Settings, bases: Sequence[Path]) -> CohortSettings:
    """Without the label, which may be a format's own."""
    visits = locate(settings["visits"], bases) if "visits" in settings else None
    if visits and not visits.is_file():
        raise InputError(f"visits: {visits} is no file")
    confounds = [*settings.get("confounds", []), *settings.get("adjust", {}).get("by", [])]
    return CohortSettings(
        None, True, confounds, settings.get("group"), str(visits) if visits else None, notation_of(settings)
    )
