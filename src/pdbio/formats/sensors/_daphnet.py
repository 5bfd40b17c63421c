"""The Daphnet Freezing of Gait data set (Bächlin et al. 2010)."""

import re

import numpy as np

from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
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

SITES = ("ankle", "thigh", "trunk")
_RUN_NAME = re.compile(r"(?:^|/)((S\d+)R\d+)\.txt$", re.IGNORECASE)
_COLUMNS = 11  # time in ms, three axes at each site in mg, annotation
_OUTSIDE, _FREEZE = 0, 2


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    entries: dict[str, Entry] = {}
    for file in root.all_files():
        if match := _RUN_NAME.search(file.name):
            run = match[1].upper()
            if run in entries:
                raise InputError(f"{root.path}: holds run {run} twice, as {entries[run].file.name} and {file.name}")
            entries[run] = Entry(match[2].upper(), run, "", "", file)
    if not entries:
        if inner := root.only_zip():
            return list_entries(inner, options)
        raise InputError(f"{root.path}: holds no Daphnet runs (files named like S01R01.txt)")
    return list(entries.values())


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    return True


def read(entry: Entry, options: ReadOptions) -> Recording:
    name = entry.file.name
    text = table_text(name, entry.file.read())
    first = text.lstrip().partition("\n")[0]
    delimiter = next((mark for mark in " \t,;" if len(split_line(first, mark)) == _COLUMNS), None)
    if delimiter is None:
        raise InputError(f"{name}: needs Daphnet's {_COLUMNS} columns, but starts with {first[:100]!r}")
    numbers = read_numeric_rows(Sheet(name, delimiter, [], [], text), range(_COLUMNS))
    annotation = numbers.values[:, -1]
    if np.isnan(annotation).any():
        raise InputError(f"{name}: sample {np.isnan(annotation).argmax() + 1} has fewer than {_COLUMNS} columns")
    if len(unknown := np.setdiff1d(annotation, (0, 1, 2))):
        raise InputError(f"{name}: the last column must be 0, 1 or 2, not {unknown[0]:g}")
    units = stated((options.units.get("acc"), STUDY)) or fixed("mg")
    sensors = [
        Sensor(
            site,
            {"acc": Quantity(list(numbers.values.T[1 + 3 * at : 4 + 3 * at]), units)},
            Stamps(numbers.values[:, 0], fixed("ms")),
            labels=Labels((annotation == _FREEZE).astype(np.int16), ["0", "1"]),
            outside_protocol=annotation == _OUTSIDE,
        )
        for at, site in enumerate(SITES)
    ]
    return Recording(sensors, numbers.defects)
