"""One person's files as rows for a stored model, made by the steps that a study runs."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from pdbio.cohort import UNLABELLED, record_item
from pdbio.errors import InputError
from pdbio.formats.sensors import is_selected, segment_name, site_name, site_words
from pdbio.learning import Items, Recipe
from pdbio.motor import site_in_name
from pdbio.recordings import GivenRecording, reader_of
from pdbio.screening._axis_features import FeatureOptions
from pdbio.screening._cleaning import NEEDS, series_of
from pdbio.screening._denoising import denoised
from pdbio.screening._describing import describe_records
from pdbio.screening._motor_features import describe_movement
from pdbio.screening._profile import Profile, Task
from pdbio.screening._recipes import feature_options
from pdbio.screening._rotating import in_world_frame
from pdbio.screening._series import Series, save_series
from pdbio.screening._tables import features_of

_MOST_ODD_SHARE = 0.2  # of many recordings one may stand out by chance, or by a strong tremor
_NEEDED_SHARE = 0.9  # of the training records; a task that so many have must be there


def rows_of_person(
    given: Sequence[GivenRecording], recipe: Recipe, profile: Profile, scratch: Path, notes: list[str]
) -> tuple[Items, list[str]]:
    """And the recordings' sketches. A second recording of one task starts a second record."""
    steps = recipe.preprocessing
    tasks = [task for task in profile.tasks if [task.segment, task.site] in map(list, steps["series"])]
    every, sketches, times, names = [], list[str](), Counter[tuple[str, str]](), dict[int, str]()
    odd = []
    for one in given:
        for series, task in _checked_series(one, tasks, profile, scratch, notes, sketches):
            if task.moves_otherwise(series):
                odd.append(f"{one.name}: moves as hardly any training recording of {_listed([task])} does")
            times[series.segment, series.site] += 1
            number = times[series.segment, series.site]
            names[number] = one.name if names.get(number, one.name) == one.name else f"record {number}"
            every.append(replace(series, subject="", record=str(number)))
    if len(odd) > _MOST_ODD_SHARE * len(every):
        raise InputError(f"{odd[0]}; check the task, the site, the units and the rate")
    notes += odd
    needed = [task for task in tasks if task.share >= _NEEDED_SHARE and times[task.segment, task.site] < len(names)]
    if needed:
        raise InputError(
            f"the model also needs {_listed(needed)}, as the training people had" + " in each record" * (len(names) > 1)
        )
    frame, wavelet = steps["signals"].split("-")
    every = list(map(in_world_frame, every)) if frame == "world" else every
    save_series(
        signals := scratch / "signals", (series if wavelet == "none" else denoised(series, wavelet) for series in every)
    )
    files = [scratch / "features"]
    describe_records(signals, FeatureOptions(**feature_options(steps["features"])), files[0])
    if "motor" in steps:
        is_from_an_iphone = all(one.name.lower().endswith(".json") for one in given)
        describe_movement(signals, list(map(tuple, steps["motor"])), is_from_an_iphone, scratch / "motor")
        files.append(scratch / "motor")
    table = pd.DataFrame({"record": list(names.values()), "item": [record_item("", str(one)) for one in names]})
    table = table.assign(subject="", truth=UNLABELLED, age=float("nan"), sex="", device="")
    columns, x = features_of(list(table["item"]), files)
    return Items(table, {"x": x}, columns), sketches


def _checked_series(
    given: GivenRecording, tasks: list[Task], profile: Profile, scratch: Path, notes: list[str], sketches: list[str]
) -> Iterator[tuple[Series, Task]]:
    study = profile.reading
    given = replace(
        given,
        rate_hz=given.rate_hz or study.get("rate_hz"),
        units={**study.get("units", {}), **given.units},
        columns=given.columns or study.get("columns", {}),
    )
    reader, entries = reader_of(given, site_in_name(Path(given.name).stem), NEEDS, study["max_gap_s"], scratch)
    found = [series for worn in reader.recordings(entries) for series in series_of(worn, reader)]
    losses = [reason for *_, reason in reader.found.exclusions]
    if not found:
        raise InputError(losses[0] if losses else f"{given.name}: holds no usable samples")
    notes += losses
    sketches += [sketch for *_, sketch in reader.found.sketches]
    for series in found:
        task = _task_of(given, site_name(series.site, study.get("site_names", {})), tasks)
        if reason := task.why_unlike(series):
            causes = "".join(f"; {loss}" for loss in losses[:1])
            raise InputError(f"{given.name}: is unlike the training recordings of {_listed([task])}: {reason}{causes}")
        yield replace(series, segment=task.segment, site=task.site), task


def _task_of(given: GivenRecording, site: str, tasks: list[Task]) -> Task:
    """By what the caller says, or else by the file's name, or else the only one there is."""
    words = site_words(Path(given.name).stem) if given.is_file else set()
    named = [task for task in tasks if site_words(task.site) <= words and not given.site]
    fitting = named or [task for task in tasks if site == "sensor" or is_selected(task.site, [site])]
    if given.task:
        fitting = [task for task in fitting if task.segment == segment_name(given.task)]
    elif named := [task for task in fitting if site_words(task.segment) <= words]:
        fitting = [task for task in named if len(task.segment) == max(len(one.segment) for one in named)]
    if not fitting:
        stated = " at ".join(filter(None, [given.task, site * (site != "sensor")]))
        raise InputError(f"{given.name}: is of {stated}, and the model knows only {_listed(tasks)}")
    if len(fitting) > 1:
        raise InputError(f"{given.name}: put its task and site in its name, or give them; it may be {_listed(fitting)}")
    return fitting[0]


def _listed(tasks: list[Task]) -> str:
    return ", ".join(f"{task.segment} at {task.site}" for task in tasks[:12]) + ", ..." * (len(tasks) > 12)
