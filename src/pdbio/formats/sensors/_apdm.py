"""APDM Opal recordings: a folder of raw CSV exports or HDF5 files, which carry no labels."""

from pathlib import PurePosixPath

from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.sensors._apdm_csv import read_csv_export
from pdbio.formats.sensors._apdm_hdf5 import read_hdf5
from pdbio.formats.sensors._recording import Entry, ReadOptions, Recording
from pdbio.formats.text import find_table, read_rows

_HDF5_SUFFIXES = (".h5", ".hdf5", ".hdf")


def list_entries(root: DataRoot, options: ReadOptions) -> list[Entry]:
    """People come from recordings.tsv if there is one, else from a file's top folder, else from its name."""
    if table := find_table(root, "recordings"):
        rows = read_rows(table, ("subject", "path"), ("record", "segment"))
        entries = [
            Entry(row["subject"], row["record"] or row["path"], row["segment"], "", root.file(row["path"]))
            for row in rows
        ]
    else:
        files = {PurePosixPath(file.name): file for file in root.all_files()}
        entries = [
            Entry(name.parts[0] if len(name.parts) > 1 else name.stem, file.name, "", "", file)
            for name, file in files.items()
            if name.suffix.lower() in (".csv", *_HDF5_SUFFIXES) and name.stem.lower() not in ("participants", "visits")
        ]
    if not entries:
        raise InputError(f"{root.path}: holds no APDM recordings (.csv or .h5 files)")
    return entries


def has_labels(entries: list[Entry], options: ReadOptions) -> bool:
    return False


def read(entry: Entry, options: ReadOptions) -> Recording:
    """Times count from the file's first sample."""
    reader = read_hdf5 if entry.file.name.lower().endswith(_HDF5_SUFFIXES) else read_csv_export
    return reader(entry.file, options.kinds)
