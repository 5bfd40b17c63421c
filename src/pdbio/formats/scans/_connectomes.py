"""Format `connectomes`: where the ready-made matrices of each person, visit and view are. No matrix is opened."""

import re
from dataclasses import dataclass
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats._patterns import PathPattern
from pdbio.formats.text import Table, find_table, id_key, read_rows, read_table

_SUFFIXES = (".csv", ".tsv", ".txt", ".npy", ".npz", ".mat")
_NO_MATRIX = re.compile(
    r"(^|[/_])(participants|visits|sessions|scans|coordinates|regions|labels|readme|assignments)\b", re.I
)
_ENTITY = r"(?:^|[/_]){}-([A-Za-z0-9]+)"


@dataclass(frozen=True)
class MatrixFile:
    """A file may hold several views. `row` is the person's place in a file that holds everyone."""

    subject: str
    session: str
    view: str
    name: str
    row: int | None = None


@dataclass(frozen=True)
class Matrices:
    files: list[MatrixFile]
    people: Table | None
    visits: Table | None
    tables: list[DataFile]
    simulated: bool


def list_matrices(path: Path, pattern: str | None) -> Matrices:
    root = DataRoot(path)
    if path.is_file() and path.suffix.lower() != ".zip":
        raise InputError(f"{path}: name the folder that holds it and participants.tsv")
    top = {file.name.lower(): file for file in root.top_files()}
    table, of_visits = find_table(root, "participants"), find_table(root, "visits")
    people = read_table(table, ["participant_id", "subject"]) if table else None
    ids = list(map(_plain, people.text(people.key))) if people else []
    listing = None if pattern else top.get("connectomes.tsv")
    if listing:
        files = _listed(listing)
    else:
        names = [one.name for one in root.all_files() if one.name.lower().endswith(_SUFFIXES)]
        names = [name for name in names if name != SIMULATED_MARKER]
        files = (
            _by_pattern(names, pattern)
            if pattern
            else _by_name([one for one in names if not _NO_MATRIX.search(one)], ids)
        )
    if not files:
        raise InputError(f"{path}: holds no matrices{f' that fit {pattern}' if pattern else ', such as sub-01.csv'}")
    seen: dict[tuple[str, str, str], str] = {}
    for one in files:
        if seen.setdefault((one.subject, one.session, one.view), one.name) != one.name:
            other = seen[one.subject, one.session, one.view]
            raise InputError(f"{path}: {other} and {one.name} are the same view of {one.subject}; set files to choose")
    visits = read_table(of_visits, ["participant_id", "subject"]) if of_visits else None
    return Matrices(
        files, people, visits, list(filter(None, (table, of_visits, listing))), SIMULATED_MARKER.lower() in top
    )


def _plain(subject: str) -> str:
    return re.sub("(?i)^sub-", "", subject)


def _listed(table: DataFile) -> list[MatrixFile]:
    """As an imaging study writes it."""
    return [
        MatrixFile(
            _plain(row["subject"]), row["session"], row["view"] or row["algorithm"], row["counts"] or row["path"]
        )
        for row in read_rows(table, ("subject", "path"), ("session", "view", "algorithm", "counts"))
    ]


def _by_pattern(names: list[str], written: str) -> list[MatrixFile]:
    pattern = PathPattern("files", written, ("subject", "session", "view"))
    found = ((name, pattern.fields(name)) for name in names)
    return [
        MatrixFile(_plain(own["subject"]), own.get("session", ""), own.get("view", ""), name)
        for name, own in found
        if own
    ]


def _by_name(names: list[str], people: list[str]) -> list[MatrixFile]:
    """By BIDS's `sub-` and `ses-`; or a folder or a file per person; or one array in the order of the participants."""
    if in_bids := [name for name in names if re.search(_ENTITY.format("sub"), name)]:
        files = []
        for name in in_bids:
            subject, session = ("".join(re.findall(_ENTITY.format(key), name)[-1:]) for key in ("sub", "ses"))
            files.append(
                MatrixFile(
                    subject, session, re.sub(_ENTITY.format("(?:sub|ses)"), "", Path(name).stem).strip("_"), name
                )
            )
        return files
    if len(names) == 1 and names[0].endswith(".npy") and len(people) > 1:
        if len(set(map(id_key, people))) < len(people):
            raise InputError(f"{names[0]}: has a matrix for each row of the table of people, which lists someone twice")
        return [MatrixFile(subject, "", "", names[0], row) for row, subject in enumerate(people)]
    plain = [
        MatrixFile(name.partition("/")[0], "", Path(name).stem, name)
        if "/" in name
        else MatrixFile(Path(name).stem, "", "", name)
        for name in names
    ]
    are_listed = {id_key(one.subject) for one in plain} & set(map(id_key, people))
    return _by_id(plain, people) if people and not are_listed else plain


def _by_id(files: list[MatrixFile], people: list[str]) -> list[MatrixFile]:
    """Where an id of the table of people stands somewhere in each path, the rest of the path is the view."""
    ids = re.compile(rf"(?<![^\W_])({'|'.join(map(re.escape, sorted(people, key=len, reverse=True)))})(?![^\W_])")
    found = []
    for file in files:
        stem = file.name.rpartition(".")[0]
        if len(named := set(ids.findall(stem))) > 1:
            raise InputError(f"{file.name}: could belong to {' or '.join(sorted(named))}; set files to say which")
        view = re.sub(r"[\W_]+", "_", ids.sub("", stem)).strip("_")
        found.append(MatrixFile(named.pop(), "", view, file.name) if named else file)
    return found
