"""Step: everything that is said of each measure by itself."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.endpoints._change import Course, beside_anchor, change, groups_of, important_change
from pdbio.endpoints._coverage import coverage
from pdbio.endpoints._design import Aims
from pdbio.endpoints._intervals import Withheld
from pdbio.endpoints._reliability import bare_icc, reliability
from pdbio.endpoints._rows import Rows, save_rows
from pdbio.endpoints._sample_size import sample_size
from pdbio.endpoints._states import contrast
from pdbio.endpoints._trial import Row, Trial, load_trial
from pdbio.endpoints._validity import known_groups, validity

_Found = Iterator[tuple[str, Row]]  # each row after its table


def assess_measures(trial: Path, aims: Aims, shard: int, shards: int, rows: Path) -> None:
    save_rows(rows, assessed(load_trial(trial), aims, shard, shards))


def assessed(trial: Trial, aims: Aims, shard: int = 0, shards: int = 1) -> Rows:
    """Of one of so many runs of measures. The last also has the anchors."""
    assessor, rows = _Assessor(trial, aims), defaultdict(list)
    names = list(trial.measures)
    for name in names[shard * len(names) // shards : (shard + 1) * len(names) // shards]:
        for table, row in assessor.of_measure(trial.measures[name].to_numpy()):
            rows[table].append({"measure": name} | row)
    for name in trial.anchors if shard == shards - 1 and trial.facts.follow_up else ():
        for table, row in assessor.of_anchor(name):
            rows[table].append({"measure": name} | row)
    return dict(rows)


def qualities_of(trial: Trial) -> Rows:
    """The rows that can rule a measure out, whether or not it changes."""
    rows = defaultdict(list)
    for name, values in trial.measures.items():
        for table, row in _qualities(trial, values.to_numpy(), bare_icc):
            rows[table].append({"measure": name} | row)
    return dict(rows)


def _qualities(trial: Trial, values: FloatArray, of_repeats: Callable[..., Row]) -> _Found:
    records = trial.arrays
    yield "coverage", coverage(trial, values)
    if trial.has_repeats:
        yield "reliability", _attempt(of_repeats, records, values)
    for name, anchor in trial.measured_anchors.items():
        yield "validity", {"anchor": name} | _attempt(validity, records, values, anchor, trial.covariates)
    for name, levels in trial.groups.items():
        yield from (("known_groups", {"column": name} | row) for row in known_groups(records, values, levels))


class _Assessor:
    """The first anchor is the clinical scale that measures are set beside."""

    def __init__(self, trial: Trial, aims: Aims) -> None:
        self.trial, self.aims, self.records = trial, aims, trial.arrays
        self.anchors = trial.measured_anchors
        self.scale = next(iter(self.anchors), "")
        self.courses = {name: self._course(values) for name, values in self.anchors.items() if trial.facts.follow_up}

    def of_measure(self, values: FloatArray) -> _Found:
        trial, records = self.trial, self.records
        yield from _qualities(trial, values, reliability)
        if trial.facts.states:
            yield "contrasts", _attempt(contrast, records, values) | self._scales_contrast(values)
        if trial.facts.follow_up:
            yield from self._over_time(self._course(values))

    def of_anchor(self, name: str) -> _Found:
        for group, arms in groups_of(self.trial.facts.arms).items():
            yield "anchor_change", {"group": group} | _attempt(change, self.courses[name], *arms)
        yield "sample_size", self._size("anchor", self.courses[name])

    def _over_time(self, course: Course | Withheld) -> _Found:
        scale = self.courses.get(self.scale)
        for group, arms in groups_of(self.trial.facts.arms).items():
            row = {"group": group} | _attempt(change, course, *arms)
            if isinstance(course, Course) and isinstance(scale, Course):
                row |= {"anchor": self.scale} | beside_anchor(course, scale, *arms)
            yield "change", row
        yield "sample_size", self._size("measure", course)
        for name, points in self.aims.important_change.items():
            anchor = self.courses[name]
            anchor = anchor if isinstance(anchor, Course) else Withheld(f"of {name}: {anchor}")
            yield (
                "important_change",
                {"anchor": name, "points": points} | _attempt(important_change, course, anchor, points),
            )

    def _size(self, role: str, course: Course | Withheld) -> Row:
        planned = {"role": role, "slowing": self.aims.slowing, "power": self.aims.power}
        return planned | _attempt(sample_size, course, self.aims)

    def _course(self, values: FloatArray) -> Course | Withheld:
        try:
            return Course(self.records, values, self.trial.facts.follow_up)
        except Withheld as reason:
            return reason

    def _scales_contrast(self, values: FloatArray) -> Row:
        """On the records that have the measure."""
        with suppress(Withheld):
            if self.scale:
                found = contrast(self.records, np.where(np.isfinite(values), self.anchors[self.scale], np.nan))
                return {"anchor": self.scale, "anchor_effect_size": found["effect_size"]}
        return {}


def _attempt(figures: Callable[..., Row], *arguments: object) -> Row:
    """The figures, or why they or one of their `arguments` cannot be had."""
    if reasons := [one for one in arguments if isinstance(one, Withheld)]:
        return {"withheld": str(reasons[0])}
    try:
        return figures(*arguments)
    except Withheld as reason:
        return {"withheld": str(reason)}
