"""Format `dicom`: files in any layout, sorted into people, visits and series by their headers."""

import hashlib
import re
import zlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from zipfile import BadZipFile

from pdbio.errors import InputError
from pdbio.formats._files import MAX_RECORDING_BYTES, DataFile, DataRoot
from pdbio.formats._patterns import PathPattern
from pdbio.formats.scans._listing import Listing, Place, Scan, Series, described_kind, forced_kind
from pdbio.formats.scans.plain._dicom_tags import read_tags
from pdbio.formats.scans.plain._folder import FIELDS, add_series, listing_of
from pdbio.formats.text import Table

_NOBODY = re.compile(r"anon\w*?\D|anon|unknown|none|n/?a|removed|de-?identified|patient|subject|id|0+|x+|\W*", re.I)
_BY_FOLDER = "put each person's files in a folder that is named after them, and set files: '{subject}'"


@dataclass(frozen=True)
class _Header:
    """`name` is the series', and no other has it. `traits` should be the same in all of a person's files."""

    name: str
    description: str
    patient: str
    study: str
    date: str
    age: str
    sex: str
    traits: tuple[str, ...]


def list_scans(path: Path, overrides: Mapping[str, list[str]], files: str | None) -> Listing:
    """`files` is a pattern of the leading folders, whose names then overrule the headers' ids."""
    root = DataRoot(path)
    pattern, depth = PathPattern("files", files or "{subject}", FIELDS), (files or "").count("/") + 1
    found: dict[tuple[str, str, _Header], list[DataFile]] = defaultdict(list)
    left_out: list[tuple[str, str, str]] = []
    for file, header in _headers(root.all_files(), left_out):
        leading = "/".join(file.name.split("/")[:-1][:depth])
        if fields := pattern.fields(leading) if files else {"subject": header.patient}:
            found[fields["subject"], fields.get("session", header.date), header].append(file)
        elif (loss := ("", header.name, "does not fit the pattern in files")) not in left_out:
            left_out.append(loss)
    if not found:
        raise InputError(f"{path}: holds no MR images in DICOM files{f' that fit {files}' if files else ''}")
    if not files:
        _refuse_shared_ids(path, [header for *_, header in found])
    scans: dict[tuple[str, str], Scan] = {}
    visits: dict[tuple[str, str], dict[str, str]] = {}
    for (subject, session, header), series_files in found.items():
        forced = forced_kind(header.name, header.description, overrides)
        places = [Place(str(path), folder) for folder in sorted({_folder(file) for file in series_files})]
        kind = forced or described_kind(header.description)
        series = Series(header.name, header.description, kind, bool(forced), places)
        add_series(scans, subject, session, series, series_files)
        day = re.sub(r"(\d{4})(\d\d)(\d\d)", r"\1-\2-\3", header.date)
        row = {"subject": subject, "record": session, "acq_time": day}
        visits.setdefault((subject, session), row | {"age": header.age, "sex": header.sex})
    listing = listing_of(root, scans)
    listing.left_out += left_out
    # Anonymising programs make up ages and sexes, so the clinic's own tables are trusted more.
    known = {name for name in ("age", "sex") for table in listing.described if table.named(name)}
    rows = [{name: cell for name, cell in row.items() if name not in known} for row in visits.values()]
    listing.described.append(Table.of_rows("the DICOM headers", rows, "subject"))
    return listing


def series_files(series: Series) -> list[DataFile]:
    files = DataRoot(Path(series.places[0].container)).files_in([place.folder for place in series.places])
    return [file for file, header in _headers(files, []) if header.name == series.name]


def _folder(file: DataFile) -> str:
    return file.name.rpartition("/")[0]


def _headers(files: Iterable[DataFile], left_out: list[tuple[str, str, str]]) -> Iterator[tuple[DataFile, _Header]]:
    """Of the MR images. It fills `left_out`."""
    for file in files:
        try:
            with file.open(MAX_RECORDING_BYTES) as content:
                tags = read_tags(content)
        except (InputError, BadZipFile, zlib.error) as error:
            left_out.append(("", file.name, str(error)))
            continue
        if tags and tags["Modality"] == "MR":
            yield file, _header(tags, _folder(file))


def _header(tags: dict[str, str], folder: str) -> _Header:
    series = f"{tags['SeriesInstanceUID'] or folder} {tags['PatientID']}"
    years = re.fullmatch(r"0*([1-9]\d*)Y", tags["PatientAge"])
    return _Header(
        name=f"{tags['SeriesNumber'] or 0}-{hashlib.sha256(series.encode()).hexdigest()[:8]}",
        description=tags["SeriesDescription"] or tags["ProtocolName"],
        patient=tags["PatientID"],
        study=tags["StudyInstanceUID"],
        date=tags["StudyDate"],
        age=years[1] if years else "",
        sex=tags["PatientSex"],
        traits=(tags["PatientName"], tags["PatientBirthDate"], tags["PatientSex"]),
    )


def _refuse_shared_ids(path: Path, headers: list[_Header]) -> None:
    """Anonymising often gives everyone the same id, and their scans would pass for repeats."""
    by_patient: dict[str, list[_Header]] = defaultdict(list)
    for header in headers:
        by_patient[header.patient].append(header)
    if "" in by_patient:
        raise InputError(f"{path}: the series {by_patient[''][0].description} has no PatientID; {_BY_FOLDER}")
    for patient, series in by_patient.items():
        traits_differ = any(len(set(values) - {""}) > 1 for values in zip(*(one.traits for one in series), strict=True))
        if len({header.study for header in series}) > 1 and (traits_differ or _NOBODY.fullmatch(patient)):
            raise InputError(f"{path}: the PatientID {patient} seems to stand for several people; {_BY_FOLDER}")
