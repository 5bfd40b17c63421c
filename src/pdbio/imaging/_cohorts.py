"""A study's data sets as one listing, with each person's class. It imports nothing heavy."""

from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path

from pdbio.cohort import CLASSES, UNLABELLED
from pdbio.formats.scans import Listing, Scan, bids, ppmi
from pdbio.formats.text import Label, People, centre_of, plain_name

_MOST_DAYS_APART = 365


@dataclass(frozen=True)
class Cohort:
    """One data set. The ids of one with a `name` get it in front. `everyone` is the class of all its people.

    With `lends_t1s`, a visit that has only diffusion gets the T1 of the person's nearest other visit.
    """

    name: str
    format: str
    path: str
    overrides: dict[str, list[str]]
    label: Label | None = None
    everyone: str | None = None
    lends_t1s: bool = True

    def listing(self) -> Listing:
        return {"bids": bids.list_scans, "ppmi": ppmi.list_scans}[self.format](Path(self.path), self.overrides)

    def id_of(self, subject: str) -> str:
        return f"{self.name}.{subject}" if self.name and subject else subject

    def centre_of(self, person: dict[str, str]) -> str:
        """Each data set is a site, and may have several."""
        return f"{self.name or self.format} {centre_of(person)}".strip()

    def class_of(self, people: People, scans: list[Scan]) -> int:
        """Of one person's scans. Someone whose sessions disagree has no class."""
        if self.everyone or not self.label:
            return CLASSES.index(self.everyone) if self.everyone else UNLABELLED
        column = plain_name(self.label.column)
        written = [one.row[column] for one in scans if column in one.row]
        classes = set(map(self.label.class_of, written or [self.label.written(people, scans[0].subject)]))
        return classes.pop() if len(classes) == 1 else UNLABELLED


@dataclass
class Roster:
    """By the study's ids. `scans` holds each visit's data set, and the visit as that lists it."""

    scans: dict[tuple[str, str], tuple[Cohort, Scan]] = field(default_factory=dict)
    people: People = field(default_factory=dict)
    classes: dict[str, int] = field(default_factory=dict)
    left_out: list[tuple[str, str, str]] = field(default_factory=list)

    def add(self, cohort: Cohort, listing: Listing) -> None:
        self.people |= {cohort.id_of(subject): row for subject, row in listing.people.items()}
        self.left_out += [(cohort.id_of(subject), *rest) for subject, *rest in listing.left_out]  # type: ignore[misc]
        visits: dict[str, list[Scan]] = {}
        for scan in listing.scans:
            visits.setdefault(scan.subject, []).append(scan)
        for scan in listing.scans:
            subject = cohort.id_of(scan.subject)
            self.classes[subject] = cohort.class_of(listing.people, visits[scan.subject])
            scan = _with_a_t1(scan, visits[scan.subject]) if cohort.lends_t1s else scan
            wanted = scan.wanted()
            ignored = [one for one in scan.series if one not in wanted]
            reason = "{}: not used; by its name it is neither a 3D T1 nor raw diffusion, or series.ignore lists it"
            self.left_out += [(subject, one.name, reason.format(one.description)) for one in ignored]
            if scan.may_have("t1"):
                self.scans[subject, scan.session] = cohort, replace(scan, series=wanted)
            else:
                self.left_out.append((subject, scan.session, "the visit has no T1"))
        for subject in sorted(listing.people.keys() - visits.keys()):
            self.left_out.append((cohort.id_of(subject), "", "is in the table of people, and has no scan"))


def _with_a_t1(scan: Scan, visits: list[Scan]) -> Scan:
    """Nearness goes by dates, or else by the order of the sessions."""
    kinds = {one.kind for one in scan.series}
    lenders = [other for other in visits if any(one.kind == "t1" for one in other.series)]
    if "diffusion" not in kinds or kinds & {"t1", "unknown"} or not lenders:
        return scan
    nearest = min(lenders, key=lambda one: (_days_apart(one, scan), abs(visits.index(one) - visits.index(scan))))
    if _days_apart(nearest, scan) > _MOST_DAYS_APART:
        return scan
    lent = [replace(one, lent_by=nearest.session) for one in nearest.series if one.kind == "t1"]
    return replace(scan, series=scan.series + lent, stamp=scan.stamp + nearest.stamp)


def _days_apart(*scans: Scan) -> int:
    """0 where a date is unknown."""
    try:
        first, second = (date.fromisoformat((one.series[0].date or one.row["acq_time"])[:10]) for one in scans)
    except (KeyError, ValueError):
        return 0
    return abs((first - second).days)


def list_cohorts(cohorts: list[Cohort]) -> Roster:
    roster = Roster()
    for cohort in cohorts:
        roster.add(cohort, cohort.listing())
    return roster
