"""From a table of samples to sensors."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np

from pdbio._arrays import Array
from pdbio.errors import InputError
from pdbio.formats.sensors._clock_columns import ClockColumn
from pdbio.formats.sensors._delsys import without_padding
from pdbio.formats.sensors._headers import quantity_named
from pdbio.formats.sensors._layout import (
    MOST_SENSORS,
    Layout,
    Vector,
    declared_columns,
    find_layout,
    for_site,
    refuse_epochs,
)
from pdbio.formats.sensors._raw_table import TEXT, TICKS, VALUES, RawTable
from pdbio.formats.sensors._recording import (
    DEFAULT,
    HEADER,
    LISTING,
    NO_LABEL,
    STORED_MODELS,
    STUDY,
    Entry,
    Labels,
    Listed,
    Quantity,
    ReadOptions,
    Recording,
    Sensor,
    Stamps,
    Stated,
    Zone,
    stated,
)
from pdbio.formats.sensors._text_stamps import StampReader
from pdbio.formats.sensors._units import KIND_OF_UNIT, unit_named
from pdbio.formats.text import DateOrder, as_number, plain_value, plain_word, words_of
from pdbio.storage import LongArray, Spool, rebuilt

_MOST_NAMES = 1000
_UNDATED = (
    "the date {} could have the day or the month first, so only its time of day is used; set dates to day_first or "
    "month_first"
)
_RATE_IN_TITLE = re.compile(
    r"(?:(?:sampl\w*|update|output|acquisition|measurement|data|^\W*)[ _]?(?:rate|freq\w*)|\bfs\b|\bat(?= [\d.]+ ?Hz))"
    r"(?:[ _]?\(?hz\)?)?\W{0,6}?(\d+(?:\.\d+|,\d+(?= ?Hz))?)",
    re.IGNORECASE | re.MULTILINE,
)
_START_IN_TITLE = re.compile(r"^\W*Start Time\W+([\d:.]+).*\n\W*Start Date\W+([\d/.-]+)", re.IGNORECASE | re.MULTILINE)


class _Names:
    """Numbers the values of a column of text in the order in which they appear."""

    def __init__(self) -> None:
        self.names: list[str] = []

    def codes(self, cells: Any) -> Array:
        encoded = cells.dictionary_encode()
        codes = [self._code(cell.strip()) for cell in encoded.dictionary.to_pylist()]
        return np.array(codes, np.int16)[encoded.indices.to_numpy()]

    def _code(self, name: str) -> int:
        if not plain_word(name):
            return NO_LABEL
        if name not in self.names and len(self.names) < _MOST_NAMES:
            self.names.append(name)
        return self.names.index(name) if name in self.names else _MOST_NAMES - 1


def read_sensors(table: RawTable, entry: Entry, options: ReadOptions) -> Recording:
    refuse_epochs(table)
    layout, declared = find_layout(table, entry.site, options), declared_columns(options, entry.site)
    clocks = {one.clock for one in layout.vectors.values() if one.clock}
    texts = {*layout.label_columns, layout.sensor_column, layout.kind_column}
    names = {at: _Names() for at in texts if at is not None}
    numeric = {at: VALUES for one in layout.vectors.values() for at in one.columns} | {one.at: TICKS for one in clocks}
    order = _order_in_title(table.title) or options.notation.dates
    stamp_readers = {one.at: StampReader(order) for one in clocks if one.is_text}
    readers: dict[int, Callable[[Any], Array]] = {at: one.seconds for at, one in stamp_readers.items()}
    readers |= {at: one.codes for at, one in names.items()}
    columns = read_columns(table, numeric | dict.fromkeys(names, "int16"), readers)
    remarks, why_undated, dropped_days_s = [], "", []
    for place, reader in stamp_readers.items():
        if shift_s := reader.shift_s:
            columns[place] = rebuilt(columns[place], lambda _, ticks_s, by_s=shift_s: ticks_s + by_s)  # type: ignore[misc]
        if reader.doubtful_date:
            why_undated = f"{table.name}: {_UNDATED.format(reader.doubtful_date)}"
            dropped_days_s = reader.first_days_s
    if (at := layout.sensor_column) is not None and 1 < len(names[at].names) <= MOST_SENSORS:
        own = _own_name(table, at, names[at].names, str(declared.get("sensor_name", entry.site)))
        columns = _rows_with(columns, at, [names[at].names.index(own)])
        remarks.append(f"only the rows whose {table.called(at)} is {own} were read")
    zones = {**table.zones, **{at: reader.zone for at, reader in stamp_readers.items()}}
    sensors = []
    for kinds in _by_rows(layout):
        own_columns = columns
        if (at := layout.kind_column) is not None:
            if not (codes := _codes_of_kind(names[at].names, kinds[0])):
                continue
            own_columns = _rows_with(columns, at, codes)
        first = layout.vectors[kinds[0]]
        clock = first.clock
        if first.apart:
            own_columns = without_padding(own_columns, first.columns)
        sensor = Sensor(
            entry.site,
            {kind: _quantity(kind, layout.vectors[kind], own_columns, entry, options) for kind in kinds},
            _stamps(table, clock, own_columns, options) if clock else None,
            _rates_hz(table, first, entry, options),
            _labels(table, layout, own_columns, names),
            start_s=None if clock else _start_in_title_s(table.title, order),
            may_be_several="sensor" not in declared,
            columns=_explained(table, layout, kinds),
            zone=zones.get(clock.at) if clock else Zone("device"),
        )
        sensors.append(sensor)
    if not sensors:
        raise InputError(f"{table.name}: has no rows of {' or '.join(layout.vectors)}, which this analysis needs")
    return Recording(sensors, table.defects, remarks, why_undated=why_undated, dropped_days_s=dropped_days_s)


def read_columns(
    table: RawTable, types: dict[int, str], text_readers: dict[int, Callable[[Any], Array]]
) -> dict[int, LongArray]:
    """Whole columns of these types. Those with a reader are text in the file."""
    spools = {at: Spool(kind) for at, kind in types.items()}
    for block in table.blocks(types | dict.fromkeys(text_readers, TEXT)):
        for at, spool in spools.items():
            spool.append(text_readers[at](block[at]) if at in text_readers and len(block[at]) else block[at])
    return {at: spool.finish() for at, spool in spools.items()}


def listed_rate_hz(entry: Entry) -> float | None:
    written = (entry.listed or Listed()).rate_hz
    if not plain_value(written):
        return None
    if not (rate_hz := as_number(written.lower().removesuffix("hz").strip())) > 0:
        raise InputError(f"{entry.file.name}: its rate_hz in {LISTING} is {written!r}, which is no rate")
    return rate_hz


def _rates_hz(table: RawTable, vector: Vector, entry: Entry, options: ReadOptions) -> list[Stated[float]]:
    in_title = as_number(found[1]) if (found := _RATE_IN_TITLE.search(table.title)) else None
    in_file = vector.rate_hz if vector.apart else table.rate_hz or in_title
    return stated((listed_rate_hz(entry), LISTING), (in_file, HEADER), (options.rate_hz, STUDY))


def _order_in_title(title: str) -> DateOrder | None:
    """As ActiLife states it."""
    found = re.search(r"date format (d+\W*M|M+\W*d)", title)
    return found and ("day_first" if found[1].startswith("d") else "month_first")


def _start_in_title_s(title: str, order: DateOrder | None) -> float | None:
    import pyarrow as pa  # kept out of Snakemake's parsing

    if not (found := _START_IN_TITLE.search(title)):
        return None
    reader = StampReader(order)
    start_s = float(reader.seconds(pa.array([f"{found[2]} {found[1]}"]))[0]) + reader.shift_s
    return start_s if np.isfinite(start_s) else None


def _own_name(table: RawTable, at: int, names: list[str], site: str) -> str:
    if (own := for_site({name: words_of(name) for name in names}, site)) is None:
        raise InputError(
            f"{table.name}: holds {len(names)} sensors, told apart by {table.called(at)} ({', '.join(names)[:80]}); "
            f"choose one with columns: {{sensor_name: {names[0]}}}, or give each that name as its site"
        )
    return own


def _rows_with(columns: dict[int, LongArray], key: int, codes: list[int]) -> dict[int, LongArray]:
    return {
        at: rebuilt(column, lambda rows, values: values[np.isin(columns[key][rows], codes)])
        for at, column in columns.items()
    }


def _codes_of_kind(names: list[str], kind: str) -> list[int]:
    """Of `Accelerometer` and `Linear Accelerometer`, the plainer name."""
    return sorted((at for at, name in enumerate(names) if quantity_named(name) == kind), key=lambda at: len(names[at]))[
        :1
    ]


def _by_rows(layout: Layout) -> list[list[str]]:
    """The kinds that share rows and a clock."""
    groups: dict[Any, list[str]] = {}
    for kind, vector in layout.vectors.items():
        groups.setdefault((vector.clock, vector.rate_hz) if layout.kind_column is None else kind, []).append(kind)
    return [kinds for kinds in groups.values() if kinds != ["quat"]]


def _quantity(kind: str, vector: Vector, columns: dict[int, LongArray], entry: Entry, options: ReadOptions) -> Quantity:
    units = stated_units(kind, vector, entry, options)
    return Quantity([columns[at] for at in vector.columns], units, vector.is_reversed)


def stated_units(kind: str, vector: Vector, entry: Entry, options: ReadOptions) -> list[Stated[str]]:
    written = getattr(entry.listed, f"{kind}_unit", "")
    listed = unit_named(written)
    if plain_value(written) and KIND_OF_UNIT.get(listed or "") != kind:
        known = ", ".join(unit for unit, of in KIND_OF_UNIT.items() if of == kind)
        raise InputError(f"{entry.file.name}: its {kind}_unit in {LISTING} is {written!r}, which is none of {known}")
    units = stated((listed, LISTING), (vector.unit, HEADER), (options.units.get(kind), STUDY))
    if units or not vector.has_own_names:
        return units
    if options.for_stored_models:
        return stated(({"acc": "g", "gyr": "rad/s"}.get(kind), STORED_MODELS))
    return stated(("g" if kind == "acc" else None, DEFAULT))


def _stamps(table: RawTable, clock: ClockColumn, columns: dict[int, LongArray], options: ReadOptions) -> Stamps:
    of_study = None if clock.is_text or clock.counts_samples else options.units.get("time")
    return Stamps(
        columns[clock.at],
        stated((clock.unit, HEADER), (of_study, STUDY)),
        table.called(clock.at),
        unnamed=clock.unnamed,
        counts_samples=clock.counts_samples,
        period=clock.period,
    )


def _labels(table: RawTable, layout: Layout, columns: dict[int, LongArray], names: dict[int, _Names]) -> Labels | None:
    """Several columns are flags. A sample's label is then 1 if any is set, and 0 if all are 0."""
    if not layout.label_columns:
        return None
    first, *others = layout.label_columns
    called = ", ".join(map(table.called, layout.label_columns))
    if not others:
        return Labels(columns[first], names[first].names, called, layout.label_is_unasked)
    flags = {at: np.array([*(plain_value(one) != "0" for one in names[at].names), NO_LABEL]) for at in (first, *others)}
    codes = rebuilt(
        columns[first], lambda rows, _: np.max([own[columns[at][rows]] for at, own in flags.items()], axis=0)
    )
    return Labels(codes, ["0", "1"], called)


def _explained(table: RawTable, layout: Layout, kinds: list[str]) -> str:
    clock = layout.vectors[kinds[0]].clock
    roles = {"time": [clock.at] if clock else []} | {kind: layout.vectors[kind].columns for kind in kinds}
    roles |= {"label": layout.label_columns}
    roles["sensor"] = [at for at in (layout.sensor_column, layout.kind_column) if at is not None]
    used = {at for own in roles.values() for at in own}
    roles["not used"] = [at for at, name in enumerate(table.header) if at not in used and name]
    return "; ".join(f"{role}: {', '.join(map(table.called, own))[:200]}" for role, own in roles.items() if own)
