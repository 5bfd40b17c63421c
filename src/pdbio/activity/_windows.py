"""Steps: a shard's recordings as windows, and all shards' windows with one list of classes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from pdbio._arrays import FloatArray
from pdbio.activity._grid import RATE_HZ, STEP_SAMPLES, WINDOW_SAMPLES
from pdbio.cohort import Inventory
from pdbio.errors import InputError
from pdbio.formats.sensors import place_of
from pdbio.learning import Items, join_rows, load_items, load_model
from pdbio.recordings import UNLABELLED, Needs, Reader, Reading, Stretch, Vocabulary, read_stretches, recording_name
from pdbio.signals import resampled, sliding_windows
from pdbio.storage import Computed, whole

_MAX_CLASSES = 100
NEEDS = Needs(("acc",), shortest_s=WINDOW_SAMPLES / RATE_HZ, gravity=True)


def cut_windows(
    reader: str,
    subjects: list[str] | None,
    reading: Reading,
    sites: list[str],
    windows: Path,
    inventory: Path,
    findings: Path,
) -> None:
    """A window is (samples, 3 axes of each of `sites`) in g. Its truth is the label at its centre."""
    names: list[str] = []

    def class_of(label: str) -> int:
        if label not in names:
            if len(names) == _MAX_CLASSES:
                raise InputError(f"more than {_MAX_CLASSES} different labels; is the column label an activity?")
            names.append(label)
        return names.index(label)

    source = Reader(
        reader,
        reading,
        NEEDS,
        Vocabulary(class_of, lambda tier, label: class_of(label or tier) if label or tier else None),
    )
    found = source.found
    parts: list[Items] = []
    for stretch in read_stretches(source, subjects):
        parts += _windows_of(stretch, sites, found)
    rows = replace(join_rows(parts), class_names=names)
    for subject, truth in rows.table.groupby("subject")["truth"]:
        found.add_person(subject, [names[at] for at in set(truth) - {UNLABELLED}], map(place_of, sites))
    rows.save(windows)
    source.save(inventory, findings)


def gather_windows(
    shards: list[Path], source: str, windows: Path, inventory: Path, lent_model: Path | None = None
) -> None:
    """The classes are the data's, or else those of `lent_model`. Windows of other classes then lose their labels."""
    parts = [load_items(path) for path in shards]
    labels = [np.array([*part.class_names, ""])[part.truth] for part in parts]
    present = sorted({str(name) for own in labels for name in np.unique(own)} - {""})
    classes = load_model(lent_model).values["class_names"] if lent_model else present
    if not lent_model and len(classes) == 1:
        raise InputError(f"{source}: the labels hold one class only, {classes[0]}")
    if not lent_model and not classes:
        raise InputError(f"{source}: no labelled window is usable; see exclusions.tsv")
    found = Inventory()
    for part, label in zip(parts, labels, strict=True):
        part.table["truth"] = pd.Index(classes).get_indexer(label)
        unknown = part.table.assign(label=label)[(part.truth == UNLABELLED) & (label != "")]
        for (subject, name), own in unknown.groupby(["subject", "label"]):
            found.exclude(subject, "", f"{len(own)} windows of {name} are not scored; the models know no such class")
    replace(join_rows(parts), class_names=classes).save(windows)
    found.save(inventory)


def _windows_of(stretch: Stretch, sites: list[str], found: Inventory) -> Iterator[Items]:
    name = recording_name(stretch.record, stretch.segment)
    span = f"{stretch.start_s:.2f} to {stretch.end_s:.2f} s"
    if missing := [site for site in sites if site not in stretch.sites]:
        found.exclude(stretch.subject, name, f"{span} has no {missing[0]}; a window needs each of the study's sites")
        return
    runs = stretch.whole_runs(*sites)
    if lacking := len(stretch.label) - np.ptp(runs, axis=1).sum():
        found.exclude(stretch.subject, name, f"{lacking / stretch.rate_hz:.2f} s of {span} lack a site")
    for first, stop in runs.tolist():
        if (stop - first + 1) / stretch.rate_hz < WINDOW_SAMPLES / RATE_HZ:
            continue
        acc_g = Computed(stop - first, partial(_side_by_side_g, stretch, sites, first))
        x = sliding_windows(whole(resampled(acc_g, stretch.rate_hz, RATE_HZ), np.float32), WINDOW_SAMPLES, STEP_SAMPLES)
        position = np.arange(len(x))
        start_s = stretch.start_s + first / stretch.rate_hz + position * STEP_SAMPLES / RATE_HZ
        centre = first + np.round((position * STEP_SAMPLES + WINDOW_SAMPLES / 2) * stretch.rate_hz / RATE_HZ)
        table = {
            "subject": stretch.subject,
            "item": [f"{stretch.subject}/{name}@{one:.2f}" for one in start_s],
            "truth": stretch.label[centre.astype(int)].astype(np.int64),
            "synthetic": False,
            "record": stretch.record,
            "segment": stretch.segment,
            "start_s": start_s.round(4),
            "end_s": (start_s + WINDOW_SAMPLES / RATE_HZ).round(4),
            "position": position,
        }
        yield Items(pd.DataFrame(table), {"x": x.transpose(0, 2, 1).astype(np.float32)})


def _side_by_side_g(stretch: Stretch, sites: list[str], first: int, rows: slice) -> FloatArray:
    acc_g = stretch.acc_g[first + rows.start : first + rows.stop][:, [stretch.sites.index(site) for site in sites]]
    return acc_g.reshape(len(acc_g), -1)
