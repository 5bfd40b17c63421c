"""`pdbio.read` and `pdbio.measure`."""

import json
import os
import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import pandas as pd

from pdbio.detectors import PRETRAINED_MODELS
from pdbio.errors import InputError
from pdbio.formats.text import DateOrder, Decimal, Notation
from pdbio.learning import model_file
from pdbio.measures._folder import FILES, TABLES, Origin, origin_of, why_taken
from pdbio.measures._one_recording import opened
from pdbio.measures._outline import LONGEST_TRACE_S, Outline, outline_of
from pdbio.measures._tables import DECIMALS, Tables
from pdbio.motor import SITE_ADVICE, Heights, checked_height_m, wearing_of
from pdbio.recordings import GivenRecording, Stretch
from pdbio.storage import whole, write_tsv, written_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Path = str | os.PathLike[str]
_Data: TypeAlias = _Path | pd.DataFrame | np.ndarray


@dataclass(frozen=True)
class Measures:
    """The tables are the result files of the same names. `notes` say what was mended, left out or assumed.

    `figure` is a Matplotlib figure of the recording and its events, or of its days if it is long.
    """

    summary: pd.DataFrame
    notes: list[str]
    bouts: pd.DataFrame = field(repr=False)
    steps: pd.DataFrame = field(repr=False)
    turns: pd.DataFrame = field(repr=False)
    tremor: pd.DataFrame = field(repr=False)
    arm_swing: pd.DataFrame = field(repr=False)
    repetitions: pd.DataFrame = field(repr=False)
    freezes: pd.DataFrame = field(repr=False)
    signals: pd.DataFrame = field(repr=False)
    timeline: pd.DataFrame = field(repr=False, kw_only=True)
    transitions: pd.DataFrame = field(repr=False, kw_only=True)
    tremor_episodes: pd.DataFrame = field(repr=False, kw_only=True)
    tug: pd.DataFrame = field(repr=False, kw_only=True)
    sway: pd.DataFrame = field(repr=False, kw_only=True)
    minutes: pd.DataFrame = field(repr=False, kw_only=True)
    hours: pd.DataFrame = field(repr=False, kw_only=True)
    days: pd.DataFrame = field(repr=False, kw_only=True)
    _draw: Callable[[], "Figure"] = field(repr=False)
    origin: Origin = field(default=Origin(), repr=False)

    @cached_property
    def figure(self) -> "Figure":
        return self._draw()

    def save(self, folder: _Path) -> None:
        """Write each table as a TSV file, and the figure as recording.png. A failure leaves earlier files as they were.

        It replaces only the results of the same recording, and never the recording itself.
        """
        folder = Path(folder)
        if reason := why_taken(folder, self.origin):
            raise InputError(f"{folder}: {reason}; name another folder")
        with written_whole(*(folder / name for name in FILES)) as (*of_tables, picture, note):
            for name, path in zip(TABLES, of_tables, strict=True):
                write_tsv(path, getattr(self, name).round(DECIMALS))
            self.figure.savefig(picture, format="png", dpi=130)
            note.write_text(json.dumps(asdict(self.origin)))


def read(
    data: _Data,
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: Mapping[str, str] | None = None,
    columns: Mapping[str, Any] | None = None,
    decimal: Decimal | None = None,
    dates: DateOrder | None = None,
    timezone: str | None = None,
) -> pd.DataFrame:
    """A device's file as a clean, evenly sampled table: `site`, `time_s`, and `acc_x` to `gyr_z` in g and rad/s.

    `data` is a path, a data frame, or an array of three axes of acceleration and perhaps three of rotation. The other
    arguments are a study's keys of the same names. Whatever was mended or left out gives a warning.
    """
    given = GivenRecording(data, site, rate_hz, units or {}, columns or {}, Notation(decimal, dates), timezone=timezone)
    with opened(given, is_used_once=True) as recording:
        parts = {(site, one.start_s): part for one in recording.stretches for site, part in _samples(one)}
    for note in recording.notes:
        warnings.warn(note, stacklevel=2)
    table = pd.concat([parts[key] for key in sorted(parts)], ignore_index=True)
    return table[["site", "time_s", *sorted(table.columns[2:])]]


def _samples(stretch: Stretch) -> Iterator[tuple[str, pd.DataFrame]]:
    """By site, without the sensors and the times that it has nothing of."""
    time_s = np.arange(len(stretch.label), dtype=float)
    time_s /= stretch.rate_hz
    time_s += stretch.start_s
    signals = {name: whole(signal, float, order="F") for name, signal in stretch.signals.items()}
    for at, site in enumerate(stretch.sites):
        columns, is_blank = {"site": site, "time_s": time_s}, np.ones(len(time_s), bool)
        for name, signal in signals.items():
            if not (is_missing := np.isnan(signal[:, at, 0])).all():
                columns |= {f"{name}_{axis}": signal[:, at, number] for number, axis in enumerate("xyz")}
                is_blank &= is_missing
        part = pd.DataFrame(columns, copy=False)
        yield site, part[~is_blank] if is_blank.any() else part


def measure(
    data: _Data,
    *,
    site: str | None = None,
    rate_hz: float | None = None,
    units: Mapping[str, str] | None = None,
    columns: Mapping[str, Any] | None = None,
    decimal: Decimal | None = None,
    dates: DateOrder | None = None,
    timezone: str | None = None,
    height_m: float | None = None,
    sensor_height_m: float | None = None,
    task: str = "",
    freezing: bool = True,
) -> Measures:
    """What the person does in one recording, and the measures of that. It takes all that `read` takes or gives.

    `site` says where the device was worn, unless the file's name or content does. `task` is what a study calls the
    segment, such as "finger_tapping". `sensor_height_m` is that of a sensor on the lower back.
    """
    from pdbio.measures._measuring import People, measure_stretches  # slow to import, and `read` does without

    heights = Heights(checked_height_m("height_m", height_m), checked_height_m("sensor_height_m", sensor_height_m))
    given = GivenRecording(data, site, rate_hz, units or {}, columns or {}, Notation(decimal, dates), task, timezone)
    with opened(given) as recording:
        stretches = recording.stretches
        if not any(wearing_of(one).part for stretch in stretches for one in stretch.sites):
            raise InputError(f"{recording.name}: say with site (or --site) where it was worn: {SITE_ADVICE}")
        detector = model_file(PRETRAINED_MODELS, "recommended") if freezing else None
        people = People({stretches[0].subject: heights})
        tables, said = measure_stretches(stretches, recording.findings, people, detector)
        is_long = stretches[-1].end_s - stretches[0].start_s > LONGEST_TRACE_S and len(tables["days"]) > 0
        draw = partial(_figure, None if is_long else outline_of(stretches), tables, recording.name)
    notes = [*recording.notes, *(note for *_, note in said)]
    notes += [f"assumed: {one}" for one in tables["bouts"]["assumed"].unique() if one]
    tables["summary"] = tables["summary"][tables["summary"]["level"] != "visit"].reset_index(drop=True)
    tables["signals"] = pd.DataFrame(map(vars, recording.findings))
    return Measures(notes=notes, _draw=draw, origin=origin_of(data), **{name: tables[name] for name in TABLES})


def _figure(outline: Outline | None, tables: Tables, title: str) -> "Figure":
    from pdbio.measures._recording_picture import recording_picture  # slow to import, and many want no picture
    from pdbio.measures._week_picture import week_picture

    return recording_picture(outline, tables, title) if outline else week_picture(tables["minutes"], title)
