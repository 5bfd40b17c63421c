"""What the plain formats share: a visit's series, and the tables at the top of the folder."""

import hashlib
from collections.abc import Iterable
from dataclasses import replace

from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
from pdbio.formats.scans._listing import Listing, Scan, Series
from pdbio.formats.text import Table, find_table, read_table

FIELDS = ("subject", "session")
_SUBJECT_NAMES = ["participant_id", "subject", "subject_id"]
_RECORD_NAMES = ["record", "session", "session_id", "visit", "visit_id"]


def add_series(
    scans: dict[tuple[str, str], Scan], subject: str, session: str, series: Series, files: Iterable[DataFile]
) -> None:
    scan = scans.setdefault((subject, session), Scan(subject, session))
    scan.series.append(series)
    scan.stamp = hashlib.sha256(f"{scan.stamp} {[file.stamp() for file in files]}".encode()).hexdigest()[:16]


def listing_of(root: DataRoot, scans: dict[tuple[str, str], Scan]) -> Listing:
    is_simulated = any(file.name == SIMULATED_MARKER for file in root.top_files())
    listing = Listing([scans[key] for key in sorted(scans)], [], [], [], is_simulated)
    if file := find_table(root, "participants"):
        listing.described.append(read_table(file, _SUBJECT_NAMES))
        listing.tables.append(file)
    if file := find_table(root, "visits"):
        listing.described.append(_visits(file))
        listing.tables.append(file)
    return listing


def _visits(file: DataFile) -> Table:
    record = read_table(file, _RECORD_NAMES).key
    table = read_table(file, _SUBJECT_NAMES)
    columns = {("record" if name == record else name): cells for name, cells in table.columns.items()}
    return replace(table, columns=columns)
