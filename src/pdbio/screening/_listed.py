"""What a screening study's tables say before any signal is read: its series and its walks."""

import re
from functools import cached_property

from pdbio._wording import unknown
from pdbio.errors import InputError
from pdbio.formats.sensors import is_selected, segment_name, site_name
from pdbio.screening._simulated_layout import SERIES_OF_FORMAT
from pdbio.workflow.configuration import Settings, check_sites
from pdbio.workflow.plans import Source

Pairs = list[tuple[str, str]]  # segment and site
_NAMES_A_WALK = re.compile("walk|gait|outbound|return")
# A limb swings once a stride, so a search for steps on the trunk would halve its cadence.
_ON_A_LEG = re.compile("ankle|foot|shank|shin|lower_leg")
_ON_AN_ARM = re.compile("wrist|hand|arm|finger")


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

    def walks(self, with_legs: bool = False) -> Pairs:
        """Those that `gait` names, or else those whose segment names a walk and whose site is not on a limb."""
        gait = self._settings["gait"]
        pairs = self.series(gait)
        if "sites" not in gait:
            pairs = [(segment, site) for segment, site in pairs if not _ON_AN_ARM.search(site)]
            pairs = [(segment, site) for segment, site in pairs if with_legs or not _ON_A_LEG.search(site)]
        if "segments" in gait or not any(_NAMES_A_WALK.search(segment) for segment, _ in self.listed_series):
            return pairs
        return [(segment, site) for segment, site in pairs if _NAMES_A_WALK.search(segment)]

    def check_selection(self, key: str, selection: Settings, among: Pairs) -> None:
        present = list(dict.fromkeys(segment for segment, _ in among))
        if missing := [segment for segment in plain_segments(selection) or [] if segment not in present]:
            raise InputError(f"{key}segments: {unknown('segment', missing[0], present)}")
        check_sites(f"{key}sites", selection.get("sites", []), sorted({site for _, site in among}))


def plain_segments(settings: Settings) -> list[str] | None:
    return list(map(segment_name, settings["segments"])) if "segments" in settings else None
