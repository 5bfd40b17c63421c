"""A user's `read`, which turns one file into a table, as a format. All else is as in the `table` format."""

import io

from pdbio import _plugins
from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile, DataRoot
from pdbio.formats.sensors import _table
from pdbio.formats.sensors._containers import open_parquet
from pdbio.formats.sensors._layout import declared_columns, label_columns
from pdbio.formats.sensors._raw_table import RawTable
from pdbio.formats.sensors._recording import Entry, ReadOptions, Recording
from pdbio.formats.sensors._sensor_table import read_sensors


class PluggedFormat:
    def __init__(self, name: str) -> None:
        self._name = name

    def list_entries(self, root: DataRoot, options: ReadOptions) -> list[Entry]:
        return _table.list_entries(root, options)

    def has_labels(self, entries: list[Entry], options: ReadOptions) -> bool:
        """By the first file that can be read, since a plugin reads each whole."""
        if not options.label_words or any(entry.events for entry in entries):
            return bool(options.label_words)
        _plugins.load(self._name)
        for entry in entries:
            try:
                table = self._open(entry.file)
                return bool(label_columns(table, declared_columns(options, entry.site), options.label_words)[0])
            except InputError:
                continue
        return True

    def read(self, entry: Entry, options: ReadOptions) -> Recording:
        return read_sensors(self._open(entry.file), entry, options)

    def _open(self, file: DataFile) -> RawTable:
        """By way of Parquet, so that dates and texts mean what they mean there."""
        import pandas as pd  # kept out of Snakemake's parsing

        read, stored = _plugins.load(self._name).read, io.BytesIO()
        with file.open(MAX_RECORDING_BYTES) as opened:
            try:
                table = pd.DataFrame(read(opened)).rename(columns=str)
                table.to_parquet(stored, index=table.index.name is not None, compression=None)
            except (MemoryError, ImportError):
                raise
            except Exception as error:  # one bad file must not stop a cohort
                raise InputError(f"{file.name}: plugin {self._name} could not read it: {error!r}") from error
        return open_parquet(file.name, lambda: io.BytesIO(stored.getvalue()))
