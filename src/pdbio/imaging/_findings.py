"""What `pdbio check` says of an imaging study."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import CASE_CONTROL, UNLABELLED
from pdbio.errors import InputError
from pdbio.imaging._sources import ScanSource
from pdbio.imaging.external import labels_in
from pdbio.workflow.configuration import Settings

_SHOWN, _OPENED = 3, 50


def findings_of(source: ScanSource, settings: Settings, labeller: str | None) -> Iterator[str]:
    """`labeller` is the toolchain for scans without ready-made labels, or None if the study needs no labels."""
    scans = source.scans.values()
    counts = Counter(truth for _, truth in {(one.visit.subject, one.truth) for one in scans})
    yield f"{source.path}: {counted(source.people, 'person')}, {counted(len(scans), 'visit')} with a T1"
    yield f"visits with diffusion: {sum(one.scan.may_have('diffusion') for one in scans)}"
    yield f"{(source.cohorts[0].label or CASE_CONTROL).counted(counts)}, neither: {counts[UNLABELLED]}"
    if settings["format"] in ("ppmi", "dicom") and "simulate" not in settings:
        series = (one for own in scans if own.cohort.format == settings["format"] for one in own.scan.series)
        kinds = Counter((one.kind, one.description) for one in series)
        yield from (f"{kind}: {name} ({count} series)" for (kind, name), count in sorted(kinds.items()))
    if lent := sum(any(one.lent_by is not None for one in own.scan.series) for own in scans):
        yield f"visits that get the T1 of another visit: {lent}"
    if source.left_out:
        yield f"left out: {len(source.left_out)}, such as {': '.join(filter(None, source.left_out[0]))}"
    if source.reviews:
        yield f"scans with a reviewer's verdict or note: {len(source.reviews)}"
    if labeller:
        yield from _mixed_labels(source, "builtin" if labeller == "builtin" else "desikan")
    if labeller and "cit168" not in settings:
        yield "regions.tsv will lack the substantia nigra and its neighbours; the key cit168 adds them"


def _mixed_labels(source: ScanSource, made: str) -> Iterator[str]:
    """Opening labels takes a moment each, so of many only an even sample is opened."""
    ready = {name: one.freesurfer for name, one in source.scans.items() if one.freesurfer}
    scans = {made: [name for name in source.scans if name not in ready]}
    for name in list(ready)[:: len(ready) // _OPENED + 1]:
        scans.setdefault(_protocol_in(Path(ready[name])), []).append(name)
    named = [f"{kind} ({', '.join(own[:_SHOWN])}{', ...' * (len(own) > _SHOWN)})" for kind, own in scans.items() if own]
    if len(named) > 1:
        yield f"WARNING: the labels are of {len(named)} kinds, which a model can tell apart: {'; '.join(named)}"


def _protocol_in(subject: Path) -> str:
    try:
        from pdbio.imaging._volume import load_volume  # they need the imaging extra
        from pdbio.imaging.external import protocol_of

        return protocol_of(load_volume(labels_in(subject) or subject))
    except (ImportError, InputError):
        return "unread"
