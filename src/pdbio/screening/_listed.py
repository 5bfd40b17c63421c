"""What a screening study's tables say before any signal is read: its series, its walks and its label."""

import re
from functools import cached_property
from pathlib import Path

from pdbio.cohort import CASE, CONTROL
from pdbio.errors import InputError
from pdbio.formats import DataRoot
from pdbio.formats.sensors import import_format, is_selected, segment_name, site_name
from pdbio.formats.text import TABLE_LABEL, Label, People
from pdbio.screening._simulated_layout import SERIES_OF_FORMAT
from pdbio.workflow.configuration import Settings, check_sites, unknown
from pdbio.workflow.plans import Source, check_both_classes, check_label, written_label

Pairs = list[tuple[str, str]]  # segment and site
_DEFAULT_LABELS = {
    "mpower": Label("professional-diagnosis", ["true"], ["false"]),
    "pads": Label("condition", ["Parkinson's"], ["Healthy"]),
    "table": TABLE_LABEL,
}
_NAMES_A_WALK = re.compile("walk|gait|outbound|return")
# A limb swings once a stride, so the step finder would halve its cadence.
_ON_A_LIMB = re.compile("ankle|foot|shank|shin|lower_leg|wrist|hand|arm|finger")


class ScreeningData:
    def __init__(self, settings: Settings, source: Source, site_names: dict[str, str]) -> None:
        self._settings, self._source, self._site_names = settings, source, site_names

    @cached_property
    def listed_series(self) -> Pairs:
        """In the order of their first appearance."""
        written = dict.fromkeys((entry.segment, entry.site) for entry in self._source.entries if entry.site)
        pairs = written or SERIES_OF_FORMAT.get(self._settings["format"], {})
        return list(dict.fromkeys((segment_name(one), site_name(site, self._site_names)) for one, site in pairs))

    def series(self, selection: Settings | None = None) -> Pairs:
        """Those of the study's `segments` and `sites`, and within them those of `selection`'s."""
        pairs = self.listed_series
        for own in (self._settings, selection or {}):
            segments = plain_segments(own)
            pairs = [one for one in pairs if one[0] in (segments or [one[0]]) and is_selected(one[1], own.get("sites"))]
        return pairs

    def walks(self) -> Pairs:
        gait = self._settings["gait"]
        pairs = [one for one in self.series(gait) if "sites" in gait or not _ON_A_LIMB.search(one[1])]
        if "segments" in gait or not any(_NAMES_A_WALK.search(segment) for segment, _ in self.listed_series):
            return pairs
        return [one for one in pairs if _NAMES_A_WALK.search(one[0])]

    def check_selection(self, key: str, selection: Settings, among: Pairs) -> None:
        present = list(dict.fromkeys(segment for segment, _ in among))
        if missing := [segment for segment in plain_segments(selection) or [] if segment not in present]:
            raise InputError(f"{key}segments: {unknown('segment', missing[0], present)}")
        check_sites(f"{key}sites", selection.get("sites", []), sorted({site for _, site in among}))

    @cached_property
    def label(self) -> Label | None:
        """The study's own, or else the format's if the table of people has values of both its classes."""
        if "label" in self._settings:
            return written_label(self._settings["label"])
        default = _DEFAULT_LABELS[self._settings["format"]]
        return default if not self._source.entries or self._classes(default) & {CASE, CONTROL} else None

    def check_label(self, trains: bool) -> None:
        if self.label and self._source.entries:
            check_label(self.label, self._people, self._source.path)
            if trains:
                check_both_classes(self.label, self._people, self._subjects)

    def listed_people(self) -> People:
        """Of simulated data, which is still to be made, nobody."""
        return {one: self._people.get(one, {}) for one in self._subjects}

    def _classes(self, label: Label) -> set[int]:
        return set(map(label.class_of, {label.written(self._people, subject) for subject in self._subjects}))

    @cached_property
    def _subjects(self) -> set[str]:
        return {entry.subject for entry in self._source.entries}

    @cached_property
    def _people(self) -> People:
        module = import_format(self._source.reader)
        return module.list_people(DataRoot(Path(self._source.path)), self._subjects)


def plain_segments(settings: Settings) -> list[str] | None:
    return list(map(segment_name, settings["segments"])) if "segments" in settings else None
