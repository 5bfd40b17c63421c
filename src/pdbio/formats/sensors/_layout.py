"""Which of a table's columns hold what: as the study's `columns` say, or else by their names."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePosixPath
from typing import Any, TypeVar

from pdbio.errors import InputError
from pdbio.formats.sensors._clock_columns import ClockColumn, clock_at, find_clock
from pdbio.formats.sensors._delsys import own_clock
from pdbio.formats.sensors._headers import meaning_of, quantity_named
from pdbio.formats.sensors._raw_table import HEAD_ROWS, RawTable
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.formats.sensors._sites import site_name, site_words
from pdbio.formats.sensors._units import KIND_OF_UNIT, unit_named
from pdbio.formats.text import is_number, plain_name, words_of

AXES = {"acc": "xyz", "gyr": "xyz", "quat": "wxyz"}
MOST_SENSORS = 32
_OWN_NAMES = {f"{kind}_{axis}" for kind in ("acc", "gyr") for axis in "xyz"}
_SENSOR_WORDS = {"sensor", "device", "imu", "node", "mac", "address", "serial"}
_SENSOR_FILLERS = {"id", "name", "number", "no", "nr", "index", "type", "location", "position", "placement", "site"}
_SENSOR_FILLERS |= {"side", "source", "tag", "body", "label"}
_OTHER_QUANTITIES = re.compile("magnet|gravity|orientation|compass|barometer|location", re.IGNORECASE)
_OF_APPLE = re.compile("(accelerometer|user)Acceleration", re.IGNORECASE)  # Core Motion's gravity points down
_COUNT_WORDS = {"counts", "steps", "vm", "enmo", "svm"}
_LABEL_FILLERS = {
    "label",
    "labels",
    "event",
    "events",
    "flag",
    "of",
    "gait",
    "id",
    "code",
    "name",
    "type",
    "annotation",
}
_ADVICE = "name the columns, as with columns: {time: 0, acc: [1, 2, 3]}"

T = TypeVar("T")


@dataclass(frozen=True)
class Vector:
    """A quantity's columns. `has_own_names` says that they are pdbio's, for which gravity is first tried in g.

    Columns with a clock or a rate of their own are `apart`: their rows are not those of the rest of the table.
    """

    columns: list[int]
    unit: str | None
    clock: ClockColumn | None = None
    has_own_names: bool = False
    apart: bool = False
    rate_hz: float | None = None
    is_reversed: bool = False


@dataclass(frozen=True)
class Layout:
    """`sensor_column` may tell sensors apart, and `kind_column` says which quantity a row holds."""

    vectors: dict[str, Vector]
    label_columns: list[int]
    label_is_unasked: bool
    sensor_column: int | None
    kind_column: int | None


def declared_columns(options: ReadOptions, site: str) -> dict[str, Any]:
    """The study's, with those that it gives for this site."""
    by_site = {site_name(name, {}): own for name, own in options.columns.get("sites", {}).items()}
    return {key: one for key, one in options.columns.items() if key != "sites"} | by_site.get(site_name(site, {}), {})


def is_header(cells: list[str], declared: Mapping[str, Any]) -> bool:
    names = {plain_name(cell) for cell in cells}
    wanted = {plain_name(one) for kind in AXES for one in declared.get(kind) or () if isinstance(one, str)}
    if len(cells) < 2 or sum(map(is_number, cells)) > len(cells) / 2:
        return False
    return bool(names & (wanted | _OWN_NAMES)) or len({meaning_of(cell).axis for cell in cells} - {""}) > 1


def find_layout(table: RawTable, site: str, options: ReadOptions) -> Layout:
    declared = declared_columns(options, site)
    kind_column = None
    found = {kind: _vector(table, kind, site, declared) for kind in AXES if kind in options.kinds}
    vectors = {kind: one for kind, one in found.items() if one}
    if not {"acc", "gyr"} & vectors.keys():
        kind_column = _kind_column(table)
        vectors |= _bare_vectors(table, options, kind_column)
    labels, unasked = label_columns(table, declared, options.label_words)
    taken = {at for one in vectors.values() for at in one.columns} | set(labels)
    for kind, one in vectors.items():
        own, rate_hz = own_clock(table.header, one.columns), table.rates_hz.get(one.columns[0])
        if "time" in declared:
            clock = None if declared["time"] is False else clock_at(table, _position(table, "time", declared["time"]))
        elif own is not None:
            clock = clock_at(table, own)
        elif len(set(table.rates_hz.values())) > 1 and rate_hz:
            clock = None
        else:
            clock = find_clock(table, kind, taken)
        is_apart, is_reversed = own is not None or bool(rate_hz), bool(_OF_APPLE.search(table.header[one.columns[0]]))
        vectors[kind] = replace(one, clock=clock, apart=is_apart, rate_hz=rate_hz, is_reversed=is_reversed)
    return Layout(vectors, labels, unasked, _sensor_column(table, declared, taken | {kind_column}), kind_column)


def label_columns(table: RawTable, declared: Mapping[str, Any], words: Collection[str]) -> tuple[list[int], bool]:
    """And whether they were found by their name alone. An analysis without label words reads no labels."""
    if not words or declared.get("label") is False:
        return [], False
    if "label" in declared:
        wanted = declared["label"] if isinstance(declared["label"], list) else [declared["label"]]
        return [_position(table, "label", one) for one in wanted], False
    if own := _named(table, "label"):
        return own, False
    names = [set(words_of(cell)) for cell in table.header]
    found = [at for at, own in enumerate(names) if own & {*words, "labels"} and own <= {*words, *_LABEL_FILLERS}]
    return found * (len(found) == 1), True


def for_site(options: Mapping[T, Collection[str]], site: str) -> T | None:
    """The one option, given with the words of its name, that a site means."""
    wanted = site_words(site)
    words = {key: site_words(" ".join(own)) for key, own in options.items()}
    common = set.intersection(*words.values())
    fitting = [key for key, own in words.items() if wanted <= own or (own - common and own - common <= wanted)]
    fitting = [key for key in fitting if words[key] == wanted] or fitting
    return fitting[0] if len(fitting) == 1 else None


def _named(table: RawTable, name: str) -> list[int]:
    found = [at for at, cell in enumerate(table.header) if plain_name(cell) == name]
    if len(found) > 1:
        raise InputError(
            f"{table.name}: has {len(found)} columns named {name}; choose by position with columns: {{...}}"
        )
    return found


def _position(table: RawTable, key: str, wanted: str | int) -> int:
    if isinstance(wanted, int):
        if wanted >= len(table.header):
            raise InputError(
                f"{table.name}: columns.{key} asks for position {wanted}, but positions count from 0 and the last is "
                f"{len(table.header) - 1}"
            )
        return wanted
    if table.header.count(wanted.strip()) == 1:
        return table.header.index(wanted.strip())
    if not (found := _named(table, plain_name(wanted))):
        raise InputError(f"{table.name}: has no column {wanted!r}, which columns.{key} names; {_shown(table)}")
    return found[0]


def _shown(table: RawTable) -> str:
    if any(table.header):
        return f"its header is {', '.join(table.header)[:150]!r}"
    return f"it has no header, and starts with {', '.join((table.head(1) or [[table.title]])[0])[:100]!r}"


def _unit(table: RawTable, kind: str, columns: Sequence[int]) -> str | None:
    named = {unit_named(table.units[at]) or meaning_of(table.header[at]).unit for at in columns}
    units = {unit for unit in named if unit and KIND_OF_UNIT[unit] == kind}
    if len(units) > 1:
        raise InputError(f"{table.name}: the axes of {kind} are in different units, {' and '.join(sorted(units))}")
    return units.pop() if units else None


def _vector(table: RawTable, kind: str, site: str, declared: Mapping[str, Any]) -> Vector | None:
    if declared.get(kind) is False:
        return None
    if kind in declared:
        columns = [_position(table, kind, one) for one in declared[kind]]
        return Vector(columns, _unit(table, kind, columns))
    own = {f"{kind}_{axis}": _named(table, f"{kind}_{axis}") for axis in AXES[kind]}
    if all(own.values()):
        columns = [found[0] for found in own.values()]
        return Vector(columns, _unit(table, kind, columns), has_own_names=True)
    given = {_position(table, key, one) for key in AXES for one in declared.get(key) or ()}
    if columns := _by_meaning(table, kind, site, given):
        return Vector(columns, _unit(table, kind, columns))
    if any(own.values()):
        raise InputError(f"{table.name}: lacks the column {next(name for name, found in own.items() if not found)}")
    return None


def _by_meaning(table: RawTable, kind: str, site: str, taken: Collection[int] = ()) -> list[int]:
    meanings = [meaning_of(cell) for cell in table.header]
    groups: dict[tuple[Any, ...], list[int]] = {}
    for at, one in enumerate(meanings):
        if one.kind == kind and at not in taken:
            groups.setdefault((one.vector, one.unit), []).append(at)
    whole = [sorted(own, key=lambda at: meanings[at].axis) for own in groups.values() if len(own) >= 3]
    whole = [own for own in whole if any(map(table.first_cells, own))] or whole
    owners = {meanings[own[0]].owner: meanings[own[0]].owner for own in whole}
    if not whole:
        return []
    owner = next(iter(owners)) if len(owners) == 1 else for_site(owners, site)
    best = min(
        (own for own in whole if meanings[own[0]].owner == owner), key=lambda own: meanings[own[0]].rank, default=[]
    )
    if len(best) > 3 and len({table.header[at] for at in best}) == 3:
        first = [
            next(at for at in best if meanings[at].axis == axis) for axis in sorted({meanings[at].axis for at in best})
        ]
        raise InputError(
            f"{table.name}: holds {len(best) // 3} sensors, whose columns repeat the same names; choose one by "
            f"position, as with columns: {{{kind}: {first}}}"
        )
    if len({meanings[at].axis for at in best}) != 3 or len(best) != 3:
        names = ", ".join(dict.fromkeys(table.header[own[0]] for own in whole))[:150]
        raise InputError(f"{table.name}: holds several sensors ({names}), and none is named {site}; {_ADVICE}")
    return best


def _bare_vectors(table: RawTable, options: ReadOptions, kind_column: int | None) -> dict[str, Vector]:
    """Columns named only x, y and z. What they hold is in a column, a row of units or the file's name."""
    _refuse_counts(table)
    if not (columns := _by_meaning(table, "axis", "")):
        if "gyr" not in options.kinds and _by_meaning(table, "gyr", ""):
            raise InputError(f"{table.name}: has no acceleration (acc_x, acc_y, acc_z), which this analysis needs")
        if "acc" not in options.kinds and _by_meaning(table, "acc", ""):
            raise InputError(f"{table.name}: has no gyroscope (gyr_x, gyr_y, gyr_z), which the study's sensors ask for")
        raise InputError(
            f"{table.name}: needs the columns acc_x, acc_y, acc_z or gyr_x, gyr_y, gyr_z, or others that say as much; "
            f"{_shown(table)}; {_ADVICE}"
        )
    name = PurePosixPath(table.name).name
    if kind_column is not None:
        return {kind: Vector(columns, None) for kind in ("acc", "gyr") if kind in options.kinds}
    by_unit = KIND_OF_UNIT.get(unit_named(table.units[columns[0]]) or "")
    if not (kind := by_unit or quantity_named(name)) and (other := _OTHER_QUANTITIES.search(name)):
        raise InputError(f"{table.name}: by its name it holds {other[0]}, and no accelerometer or gyroscope; {_ADVICE}")
    kind = kind or ("gyr" if "gyr" in options.units and "acc" not in options.units else "acc")
    if kind not in options.kinds:
        raise InputError(f"{table.name}: has no acceleration (acc_x, acc_y, acc_z), which this analysis needs")
    return {kind: Vector(columns, _unit(table, kind, columns))}


def refuse_epochs(table: RawTable) -> None:
    """ActiLife's title gives an epoch of 00:00:00 for raw samples."""
    if re.search(r"Epoch Period.*?\)\W*(?!00:00:00)\d\d:\d\d:\d\d", table.title):
        raise counts_error(table.name)


def counts_error(name: str) -> InputError:
    return InputError(
        f"{name}: holds activity counts per epoch, not raw acceleration; export the raw samples, or list the device's "
        "own file"
    )


def _refuse_counts(table: RawTable) -> None:
    words = {word for cell in table.header for word in words_of(cell)}
    is_named = bool(words & _COUNT_WORDS) or "axis1" in map(plain_name, table.header)
    if is_named and not any(cell.startswith("-") for row in table.head(HEAD_ROWS) for cell in row):
        raise counts_error(table.name)


def _kind_column(table: RawTable) -> int | None:
    for at in range(len(table.header)):
        cells = table.first_cells(at)
        if (
            cells
            and not is_number(cells[0])
            and len(set(cells)) <= MOST_SENSORS
            and any(map(quantity_named, set(cells)))
        ):
            return at
    return None


def _sensor_column(table: RawTable, declared: Mapping[str, Any], taken: Collection[int | None]) -> int | None:
    """One named after a sensor, or one with a vaguer name whose values take turns."""
    if "sensor" in declared:
        return None if declared["sensor"] is False else _position(table, "sensor", declared["sensor"])
    found = []
    for at, cell in enumerate(table.header):
        words = set(words_of(cell))
        if at not in taken and words and words <= _SENSOR_WORDS | _SENSOR_FILLERS:
            cells = table.first_cells(at)
            turns = sum(map(str.__ne__, cells, cells[1:]))
            if len(set(cells)) <= min(MOST_SENSORS, len(cells) / 4) and (words & _SENSOR_WORDS or turns > 5):
                found.append((-turns, at))
    return min(found)[1] if found else None
