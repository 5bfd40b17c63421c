"""A study's data sets as one listing, with each person's class. It imports nothing heavy."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from pdbio.cohort import CLASSES, CohortSettings, Outcome, Register, class_of_record, refuse_respelt
from pdbio.formats.scans import Listing, Scan, bids, ppmi
from pdbio.formats.scans.plain import dicom, nifti

_MOST_DAYS_APART = 365


@dataclass(frozen=True)
class DataSet:
    """One data set. The ids of one with a `name` get it in front. `everyone` is the class of all its people.

    With `lends_t1s`, a visit that has only diffusion gets the T1 of the person's nearest other visit.
    """

    name: str
    format: str
    path: str
    overrides: dict[str, list[str]]
    label: Outcome | None = None
    everyone: str | None = None
    lends_t1s: bool = True
    files: str | None = None

    def listing(self) -> Listing:
        path = Path(self.path)
        if self.format in ("dicom", "nifti"):
            list_scans = dicom.list_scans if self.format == "dicom" else nifti.list_scans
            return list_scans(path, self.overrides, self.files)
        return {"bids": bids.list_scans, "ppmi": ppmi.list_scans}[self.format](path, self.overrides)

    @property
    def prefix(self) -> str:
        return self.name and f"{self.name}."

    def id_of(self, subject: str) -> str:
        return subject and self.prefix + subject


@dataclass
class Roster:
    """By the study's ids. `scans` holds each visit's data set, and the visit as that lists it."""

    register: Register
    scans: dict[tuple[str, str], tuple[DataSet, Scan]] = field(default_factory=dict)
    left_out: list[tuple[str, str, str]] = field(default_factory=list)
    _listed: list[tuple[str, str]] = field(default_factory=list)

    def class_of(self, subject: str, session: str) -> tuple[int, str]:
        """And why there is none."""
        data_set, _ = self.scans[subject, session]
        if data_set.everyone:
            return CLASSES.index(data_set.everyone), ""
        return class_of_record(self.register, data_set.label, subject, session)

    def centre(self, subject: str, session: str) -> str:
        """Each data set is a site, and may have several."""
        data_set, _ = self.scans[subject, session]
        return f"{data_set.name or data_set.format} {self.register.centre(subject, session)}".strip()

    def losses(self) -> list[tuple[str, str, str]]:
        return [*self.left_out, *self.register.without_data(self._listed, "scan")]

    def add(self, data_set: DataSet, listing: Listing) -> None:
        refuse_respelt(data_set.path, (scan.subject for scan in listing.scans))
        for table in listing.described:
            self.register.add(table, data_set.prefix)
        self._listed += [(data_set.id_of(scan.subject), scan.session) for scan in listing.scans]
        self.left_out += [(data_set.id_of(subject), *rest) for subject, *rest in listing.left_out]  # type: ignore[misc]
        visits: dict[str, list[Scan]] = {}
        for scan in listing.scans:
            visits.setdefault(scan.subject, []).append(scan)
        for scan in listing.scans:
            subject = data_set.id_of(scan.subject)
            dates = {own.session: self._date(subject, own) for own in visits[scan.subject]}
            scan = _with_a_t1(scan, visits[scan.subject], dates) if data_set.lends_t1s else scan
            wanted = scan.wanted()
            ignored = [one for one in scan.series if one not in wanted]
            reason = "{}: not used; by its name it is neither a 3D T1 nor raw diffusion, or series.ignore lists it"
            self.left_out += [(subject, one.name, reason.format(one.description)) for one in ignored]
            if scan.may_have("t1"):
                self.scans[subject, scan.session] = data_set, replace(scan, series=wanted)
            else:
                self.left_out.append((subject, scan.session, "the visit has no T1"))

    def _date(self, subject: str, scan: Scan) -> str:
        return scan.series[0].date or self.register.row(subject, scan.session).get("acq_time", "")


def _with_a_t1(scan: Scan, visits: list[Scan], dates: dict[str, str]) -> Scan:
    """Nearness goes by dates, or else by the order of the sessions."""
    kinds = {one.kind for one in scan.series}
    lenders = [other for other in visits if any(one.kind == "t1" for one in other.series)]
    if "diffusion" not in kinds or kinds & {"t1", "unknown"} or not lenders:
        return scan
    days = {other.session: _days_apart(dates[other.session], dates[scan.session]) for other in lenders}
    nearest = min(lenders, key=lambda other: (days[other.session], abs(visits.index(other) - visits.index(scan))))
    if days[nearest.session] > _MOST_DAYS_APART:
        return scan
    lent = [replace(one, lent_by=nearest.session) for one in nearest.series if one.kind == "t1"]
    return replace(scan, series=scan.series + lent, stamp=scan.stamp + nearest.stamp)


def _days_apart(*dates: str) -> int:
    """0 where a date is unknown."""
    try:
        first, second = (date.fromisoformat(written[:10]) for written in dates)
    except ValueError:
        return 0
    return abs((first - second).days)


def list_data_sets(data_sets: list[DataSet], settings: CohortSettings) -> Roster:
    roster = new_roster(settings)
    for data_set in data_sets:
        roster.add(data_set, data_set.listing())
    return roster


def new_roster(settings: CohortSettings) -> Roster:
    register = Register(settings.notation)
    if visits := settings.named_visits():
        register.add_visits(visits)
    return Roster(register)
