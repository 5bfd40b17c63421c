"""Tables with a row for each measure of a record. pdbio's own are made wide, and any other is refused."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from typing import Any

from pdbio.errors import InputError
from pdbio.formats.text import Table, is_number, plain_value, words_of

_OF_REGIONS, _OF_SUMMARY = (
    {"scan", "region", "volume_ml"},
    {"record", "site", "level", "measure", "value", "based_on_s"},
)
_OF_DAYS = {"record", "site", "day", "valid", "worn_daytime_h"}
_REGIONS_MEASURES = ("volume_ml", "fa", "md", "free_water", "thickness_mm")
_NAMES_A_MEASURE = set(
    "measure measurement variable var feature parameter param paramcd metric analyte biomarker marker key name region "
    "roi structure item question test testname gene protein outcome".split()
)
_NAMES_A_VALUE = {"value", "values", "val", "result", "aval", "testvalue", "concentration", "level", "score"}
_FEW_MEASURES = 2


def made_wide(table: Table) -> Table:
    if table.columns.keys() >= _OF_DAYS:
        return _of_days(table)
    if table.columns.keys() >= _OF_REGIONS:
        return _of_regions(table)
    return _of_summary(table) if table.columns.keys() >= _OF_SUMMARY else table


def refuse_long(table: Table, features: list[str], named: Iterable[str]) -> None:
    """Its values would be averaged over different measures. A column that the study has `named` is meant as it is."""
    texts = [name for name in features if isinstance(cells := table.columns[name], Sequence) and _are_words(cells)]
    others = set(features) - set(texts)
    has_values = len(others) <= _FEW_MEASURES or any(_NAMES_A_VALUE.issuperset(words_of(name)) for name in others)
    subjects = table.text(table.key)
    for name in sorted(set(texts) - set(named)) if has_values else ():
        pairs = set(zip(subjects, table.text(name), strict=True))
        is_everyones = 2 * len(set(table.text(name))) <= len(pairs) > len(set(subjects))
        if is_everyones and _NAMES_A_MEASURE.intersection(words_of(name)):
            raise InputError(
                f"{table.name}: is a long table, with a row for each {name}; give each {name} a column of its own, or "
                f"name {name} as columns.record if its rows repeat the same measures"
            )


def _are_words(cells: Sequence[str]) -> bool:
    return not any(map(is_number, cells[:20]))


def _of_regions(table: Table) -> Table:
    """Imaging's regions.tsv has a row per scan and region. Its measures become columns such as `Left-Putamen.fa`."""
    scans, regions = table.text("scan"), table.text("region")
    first = {scan: row for row, scan in reversed(list(enumerate(scans)))}
    rows = {scan: place for place, scan in enumerate(dict.fromkeys(scans))}
    wide: dict[str, list[str]] = {}
    for name in (name for name in table.columns if name not in ("scan", "region")):
        cells = table.text(name)
        if name not in _REGIONS_MEASURES and len(set(zip(scans, cells, strict=True))) == len(rows):
            wide[name] = [cells[first[scan]] for scan in rows]
        else:
            wide |= _spread(table, rows, zip(scans, (f"{region}.{name}" for region in regions), cells, strict=True))
    return replace(table, columns=wide, lines=(), notation=replace(table.notation, decimal=table.decimal))


def _of_summary(table: Table) -> Table:
    """The summary.tsv of measures gives a row per record, and columns such as `lower_back.speed_m_s`."""
    names = [table.key, "record", "segment", "site", "level", "measure", "value"]
    wanted = [row for row in table.rows(names) if row["level"] in ("visit", "task")]
    if not wanted:
        raise InputError(f"{table.name}: is a summary of measures without its rows of the level visit")
    rows = {key: place for place, key in enumerate(dict.fromkeys((row[table.key], row["record"]) for row in wanted))}
    cells = (((row[table.key], row["record"]), _column_name(row), row["value"]) for row in wanted)
    wide = {table.key: [subject for subject, _ in rows], "record": [record for _, record in rows]}
    notation = replace(table.notation, decimal=table.decimal)
    return replace(table, columns=wide | _spread(table, rows, cells), lines=(), notation=notation)


def _of_days(table: Table) -> Table:
    """The days.tsv of measures gives a row per valid day, under its record's name. `repetition` counts those."""
    measures = [name for name in table.columns if name not in (table.key, "assumed", *_OF_DAYS)]
    valid = [row for row in table.rows(table.columns) if plain_value(row["valid"]) == "1"]
    if not valid:
        raise InputError(f"{table.name}: has no day on which a sensor was worn for long enough")
    keys = [(row[table.key], row["record"], row["day"]) for row in valid]
    in_order = sorted(set(keys), key=lambda key: (*key[:2], len(key[2]), key[2]))  # day 9 comes before day 10
    subjects, records, days = map(list, zip(*in_order, strict=True))
    counts = [str(count) for _, own in groupby(in_order, lambda key: key[:2]) for count, _ in enumerate(own, start=1)]
    cells = (
        (key, f"{row['site']}.{name}", row[name]) for key, row in zip(keys, valid, strict=True) for name in measures
    )
    wide = {table.key: subjects, "record": records, "day": days, "repetition": counts}
    wide |= _spread(table, {key: place for place, key in enumerate(in_order)}, cells)
    return replace(table, columns=wide, lines=(), notation=replace(table.notation, decimal=table.decimal))


def units_of(table: Table) -> dict[str, str]:
    """Of the columns that a summary of measures gives."""
    if not table.columns.keys() >= _OF_SUMMARY:
        return {}
    return {_column_name(row): row["unit"] for row in table.rows(["segment", "site", "measure", "unit"])}


def assumptions_of(table: Table) -> Iterator[tuple[str, str, str]]:
    """A wide column, a person, and what was assumed for their value, from pdbio's summary or days."""
    if "assumed" not in table.columns:
        return
    if table.columns.keys() >= _OF_SUMMARY:
        for row in table.rows([table.key, "segment", "site", "measure", "assumed"]):
            yield _column_name(row), row[table.key], row["assumed"]
    elif table.columns.keys() >= _OF_DAYS:
        lengths = [name for name in table.columns if name.endswith(("_m", "_m_s"))]
        for row in table.rows([table.key, "site", "assumed"]):
            yield from ((f"{row['site']}.{name}", row[table.key], row["assumed"]) for name in lengths)


def _column_name(row: Mapping[str, str]) -> str:
    return ".".join(filter(None, (row["segment"], row["site"], row["measure"])))


def _spread(table: Table, rows: Mapping[Any, int], cells: Iterable[tuple[Any, str, str]]) -> dict[str, list[str]]:
    """From each cell's row, column and text. A column without any text is left out."""
    wide: dict[str, list[str]] = {}
    seen = set()
    for row, name, cell in cells:
        if (row, name) in seen:
            raise InputError(f"{table.name}: has two rows for {name} of {row}")
        seen.add((row, name))
        if name not in wide:
            wide[name] = [""] * len(rows)
        wide[name][rows[row]] = cell
    return {name: column for name, column in wide.items() if any(column)}
