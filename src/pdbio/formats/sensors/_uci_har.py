"""The UCI HAR data set (Anguita et al. 2013): its total acceleration, with the windowing undone."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.errors import InputError
from pdbio.formats._files import DataFile, DataRoot
from pdbio.formats.sensors._numeric_rows import read_numeric_rows
from pdbio.formats.sensors._recording import (
    STUDY,
    Entry,
    Labels,
    Quantity,
    ReadOptions,
    Recording,
    Sensor,
    Stamps,
    fixed,
    stated,
)
from pdbio.formats.text import Sheet, split_line, table_text
from pdbio.signals import join_half_overlapping

SITE = "waist"
ACTIVITIES = ("WALKING", "WALKING_UPSTAIRS", "WALKING_DOWNSTAIRS", "SITTING", "STANDING", "LAYING")
_RATE_HZ, _WINDOW_SAMPLES = 50, 128
_STEMS = ("subject", "y", "total_acc_x", "total_acc_y", "total_acc_z")
_PAUSE_S = 10  # the data has no clock, so pieces are put this far apart


@dataclass(frozen=True, slots=True)
class HarEntry(Entry):
    """Everyone lies in the same files. `parts` has those of train and of test, each in the order of `_STEMS`."""

    parts: tuple[tuple[DataFile, ...], ...] = ()
    names: DataFile | None = None

    def files(self) -> list[DataFile]:
        return [file for part in self.parts for file in part] + ([self.names] if self.names else [])


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    by_name: dict[str, list[DataFile]] = {}
    for file in root.all_files():
        by_name.setdefault(file.name.rpartition("/")[2].lower(), []).append(file)

    def only(name: str) -> DataFile:
        if len(found := by_name.get(name, [])) != 1:
            raise InputError(f"{root.path}: needs one {name}, and has {len(found)}")
        return found[0]

    sets = [name for name in ("train", "test") if any(f"{stem}_{name}.txt" in by_name for stem in _STEMS)]
    if not sets:
        if inner := root.only_zip():
            return list_entries(inner, options)
        raise InputError(f"{root.path}: holds no UCI HAR data (files such as total_acc_x_train.txt)")
    parts = tuple(tuple(only(f"{stem}_{name}.txt") for stem in _STEMS) for name in sets)
    names = only("activity_labels.txt") if "activity_labels.txt" in by_name else None
    subjects = dict.fromkeys(subject for part in parts for subject in _whole_numbers(part[0]))
    return [HarEntry(str(subject), "1", "", SITE, parts[0][0], parts, names) for subject in subjects]


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    return True


def read(entry: Entry, options: ReadOptions) -> Recording:
    """A piece ends wherever the next window does not repeat its second half exactly, or has another label."""
    assert isinstance(entry, HarEntry)
    subjects, labels, windows = _load(entry.parts, entry.names)
    own = subjects == int(entry.subject)
    labels, windows = labels[own], windows[own]
    repeats = np.all(windows[1:, : _WINDOW_SAMPLES // 2] == windows[:-1, _WINDOW_SAMPLES // 2 :], axis=(1, 2))
    starts_piece = np.r_[True, ~repeats | (labels[1:] != labels[:-1])]
    series, window = join_half_overlapping(windows, starts_piece)
    time_s = np.arange(len(series)) / _RATE_HZ + _PAUSE_S * (np.cumsum(starts_piece) - 1)[window]
    names, codes = np.unique(labels, return_inverse=True)
    sensor = Sensor(
        SITE,
        {"acc": Quantity(list(series.T), stated((options.units.get("acc"), STUDY)) or fixed("g"))},
        Stamps(time_s, fixed("s"), exact=True),
        labels=Labels(codes[window], names.tolist()),
        gaps_are_expected=True,
    )
    return Recording([sensor], [])


@lru_cache(maxsize=1)
def _load(parts: tuple[tuple[DataFile, ...], ...], names: DataFile | None) -> tuple[Array, Array, FloatArray]:
    """Each window's person and activity, and the windows as (windows, samples, axes)."""
    activities = _activities(names) if names else dict(enumerate(ACTIVITIES, start=1))
    subjects, labels, windows = [], [], []
    for people, truth, *axes in parts:
        own, codes, values = _whole_numbers(people), _whole_numbers(truth), [_windows(file) for file in axes]
        for file, count in zip((truth, *axes), (len(codes), *map(len, values)), strict=True):
            if count != len(own):
                raise InputError(f"{file.name}: has {count} rows, and {people.name} has {len(own)}; one is cut off")
        if unknown := set(codes) - set(activities):
            raise InputError(f"{truth.name}: activity {min(unknown)} has no name in activity_labels.txt")
        subjects += own
        labels += [activities[code] for code in codes]
        windows.append(np.stack(values, axis=2))
    return np.array(subjects), np.array(labels), np.concatenate(windows)


def _whole_numbers(file: DataFile) -> list[int]:
    words = table_text(file.name, file.read()).split()
    if wrong := [word for word in words if not word.isdecimal()]:
        raise InputError(f"{file.name}: needs a whole number in each line, not {wrong[0][:40]!r}")
    return list(map(int, words))


def _activities(file: DataFile) -> dict[int, str]:
    lines = [line.split(maxsplit=1) for line in table_text(file.name, file.read()).splitlines() if line.strip()]
    if not all(len(cells) == 2 and cells[0].isdecimal() for cells in lines):
        raise InputError(f"{file.name}: needs a number and a name in each line")
    return {int(number): name.strip() for number, name in lines}


def _windows(file: DataFile) -> FloatArray:
    text = table_text(file.name, file.read())
    first = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in " \t,;" if len(split_line(first, mark)) == _WINDOW_SAMPLES), None)
    if delimiter is None:
        raise InputError(f"{file.name}: needs {_WINDOW_SAMPLES} values in a row, but starts with {first[:60]!r}")
    return read_numeric_rows(Sheet(file.name, delimiter, [], [], text), range(_WINDOW_SAMPLES)).values
