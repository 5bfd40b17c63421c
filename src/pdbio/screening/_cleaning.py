"""Step: read one shard's files and put them on an even clock. It knows no labels, so new ones redo none of it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from pdbio.errors import InputError
from pdbio.formats.sensors import Pedometer, is_selected, segment_name, site_name
from pdbio.models import SENSORS
from pdbio.recordings import Needs, Notes, Reader, Reading, Worn, longest_part
from pdbio.screening._series import RATE_HZ, Series, save_series
from pdbio.signals import sketch

NEEDS = Needs((*SENSORS, "quat"), shortest_s=3.0, rate_hz=RATE_HZ)


def clean_records(
    reader: str,
    subjects: list[str] | None,
    reading: Reading,
    segments: list[str] | None,
    model_series: list[tuple[str, str]] | None,
    signals: Path,
    inventory: Path,
    findings: Path,
) -> None:
    """Without `subjects`, everyone is read. `model_series` are the segments and sites that borrowed models know."""
    source = Reader(reader, reading, NEEDS)
    entries = []
    for entry in source.entries(subjects):
        segment, site = segment_name(entry.segment), site_name(entry.site, reading.site_names)
        if (segments is not None and segment not in segments) or (site and not is_selected(site, reading.sites)):
            continue
        if site and model_series is not None and (segment, site) not in model_series:
            reason = f"{entry.file.name}: the models know no segment {segment} at site {site}"
            source.found.exclude(entry.subject, f"{entry.record}/{segment}", reason)
        else:
            entries.append(entry if entry.segment == segment else replace(entry, segment=segment))
    save_series(signals, (series for worn in source.recordings(entries) for series in series_of(worn, source)))
    source.save(inventory, findings)


def pedometer_features(pedometer: Pedometer | None) -> dict[str, float]:
    if pedometer is None or pedometer.distance_m is None:
        return {}
    divisors = {"distance_m": 1, "speed_m_s": pedometer.duration_s, "step_length_m": pedometer.steps}
    return {name: pedometer.distance_m / divisor for name, divisor in divisors.items() if divisor}


def series_of(worn: Worn, source: Reader) -> Iterator[Series]:
    for site, pieces in worn.pieces.items():
        notes = Notes()
        try:
            values = longest_part(pieces, NEEDS, notes)
        except InputError as error:
            notes.losses.append(str(error))
        else:
            source.found.add_person(worn.subject, [], [site])
            mark = sketch(next(iter(values.values()))[:, 0])
            source.found.add_sketch(worn.subject, f"{worn.record}/{worn.segment}", mark)
            yield Series(worn.subject, worn.record, worn.segment, site, values, pedometer_features(worn.pedometer))
        worn.note(worn.files[site], site, notes)
