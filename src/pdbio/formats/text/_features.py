"""Format `features`: one table with a row per record. Its cells are handed over as text."""

from collections import Counter
from collections.abc import Collection, Iterable
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import DataFile
from pdbio.formats.text._text import SUMMARY_ROWS, check_legible, find_header, plain_name, table_text

Cells = dict[str, list[str]]  # by a column's name as written
_SUBJECT_NAMES = ("subject", "subject_id", "participant_id")
_BLOCK_BYTES = 2**24
_OF_REGIONS = ("scan", "region", "volume_ml")
_REGIONS_MEASURES = ("volume_ml", "fa", "md", "free_water", "thickness_mm")


def subject_names(named: str | None) -> tuple[str, ...]:
    return (plain_name(named),) if named else _SUBJECT_NAMES


def column_named(names: Iterable[str], *wanted: str) -> str | None:
    """The first of `wanted` that is there, as written or else in any letter case and spacing."""
    names = list(names)
    plain = dict(zip(map(plain_name, reversed(names)), reversed(names), strict=True))
    return next(filter(None, (one if one in names else plain.get(plain_name(one)) for one in wanted)), None)


def read_cells(path: Path, subject: str | None, only: Collection[str] | None = None) -> Cells:
    """With `only`, the column of people and those with these plain names."""
    if not path.is_file():
        raise InputError(f"{path}: {'is a folder' if path.is_dir() else 'no such file'}; one table is needed")
    wanted = subject_names(subject)
    kept = None if only is None else {*only, *wanted, *_OF_REGIONS}
    cells = _of_parquet(path, kept) if path.suffix.lower() == ".parquet" else _of_text(path, subject, kept)
    return _row_per_scan(cells, str(path)) if cells.keys() >= set(_OF_REGIONS) else cells


def _row_per_scan(cells: Cells, source: str) -> Cells:
    """Imaging's regions.tsv has a row per scan and region. Its measures become columns such as `Left-Putamen.fa`."""
    rows: dict[str, dict[str, int]] = {}
    for at, (scan, region) in enumerate(zip(cells["scan"], cells["region"], strict=True)):
        if rows.setdefault(scan, {}).setdefault(region, at) != at:
            raise InputError(f"{source}: has two rows for {region} of {scan}")
    wide: Cells = {}
    for name, own in ((name, own) for name, own in cells.items() if name not in ("scan", "region")):
        if name not in _REGIONS_MEASURES and all(len({own[at] for at in one.values()}) == 1 for one in rows.values()):
            wide[name] = [own[next(iter(one.values()))] for one in rows.values()]
            continue
        for region in dict.fromkeys(cells["region"]):
            if any(column := [own[one[region]] if region in one else "" for one in rows.values()]):
                wide[f"{region}.{name}"] = column
    return wide


def _of_text(path: Path, subject: str | None, kept: set[str] | None) -> Cells:
    wanted = subject_names(subject)
    text = table_text(str(path), b"".join(DataFile(str(path), path).blocks(_BLOCK_BYTES)))
    needs = f"the column {subject}" if subject else "a column subject, or its name in columns.subject"
    sheet = find_header(str(path), text, lambda names: len(names) > 1 and not set(wanted).isdisjoint(names), needs)
    rows = [(line, cells) for line, cells in sheet.rows() if _is_record(cells, sheet.header)]
    if not rows:
        raise InputError(f"{path}: has no rows under its header")
    # R leaves the column of row names without a heading.
    has_row_names = all(len(cells) == len(sheet.header) + 1 for _, cells in rows) and any(own[-1] for _, own in rows)
    names = [name or f"unnamed {at}" for at, name in enumerate([""] * has_row_names + sheet.header, start=1)]
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise InputError(f"{path}: has more than one column named {twice[0]}")
    person = names.index(column_named(names, *wanted) or "")
    is_units_row = not any(rows[0][1][person : person + 1]) and not any(cell[:1].isdigit() for cell in rows[0][1])
    rows = rows[1:] if is_units_row and len(rows) > 1 else rows
    whole = max(len(cells) for _, cells in rows)
    for line, cells in rows:
        if any(cells[len(names) :]):
            raise InputError(f"{path}, line {line}: has more cells than the header has names")
        if line == rows[-1][0] and len(cells) < whole and not text.endswith("\n"):
            raise InputError(f"{path}, line {line}: the file is cut off")
        cells += [""] * (len(names) - len(cells))
        if not cells[person]:
            raise InputError(f"{path}, line {line}: {names[person]} is empty")
        check_legible(f"{path}, line {line}", cells[person])
    chosen = [at for at, name in enumerate(names) if kept is None or plain_name(name) in kept]
    return {names[at]: [cells[at] for _, cells in rows] for at in chosen}


def _is_record(cells: list[str], header: list[str]) -> bool:
    is_comment = cells[0].startswith("#") and not any(cells[1:])
    return not (cells == header or is_comment or cells[0].casefold() in SUMMARY_ROWS)


def _of_parquet(path: Path, kept: set[str] | None) -> Cells:
    import pyarrow  # slow to import, and most tables are text
    from pyarrow import parquet

    try:
        names = [name for name in parquet.read_schema(path).names if kept is None or plain_name(name) in kept]
        table = parquet.read_table(path, columns=names)
    except (pyarrow.ArrowException, OSError) as error:
        raise InputError(f"{path}: not a readable Parquet file ({error})") from error
    return {name: ["" if one is None else str(one) for one in table[name].to_pylist()] for name in names}
