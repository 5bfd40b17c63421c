"""Step: one shard's recordings and weeks as pictures, and its signals for the page."""

from collections.abc import Iterator
from itertools import groupby, islice, tee
from pathlib import Path

from pdbio.measures._columns import EVENTS, KEYS
from pdbio.measures._outline import LONGEST_TRACE_S, outline_of
from pdbio.measures._recording_picture import colours_of, events_of, recording_picture
from pdbio.measures._tables import Tables, load_tables
from pdbio.measures._week_picture import week_picture
from pdbio.recordings import Stretch, load_stretches, recording_name
from pdbio.report import Drawn, numbered_name, pieces_of, save_part, saving_in, traces_for

_SHORTEST_WEAR_S = 3600

Recording = tuple[str, str, list[Stretch], Tables]


def draw_recordings(stretches: Path, tables: Path, shares: int, pictures: int, simulated: bool, drawn: Path) -> None:
    """The shard has one of so many `shares` of the page, and room for so many `pictures` of each kind."""
    saved, traces = saving_in(drawn, simulated), traces_for([stretches], shares)
    for_pictures, for_traces = tee(_recordings(stretches, tables))
    timelines = saved(islice(_timelines(for_pictures), pictures))
    save_part(drawn, timeline=timelines, week=saved(islice(_weeks(tables), pictures)))
    for subject, name, parts, events in for_traces:
        if traces.is_full:
            break
        spans_s = events_of(events)
        traces.add(subject, name, pieces_of(parts), events=spans_s, colours=colours_of(spans_s))
    traces.save(drawn)


def _recordings(stretches: Path, tables: Path) -> Iterator[Recording]:
    found = load_tables(tables, EVENTS)
    rows = {name: table.groupby(KEYS[:3]).indices for name, table in found.items()}
    for ids, parts in groupby(load_stretches(stretches), lambda one: (one.subject, one.record, one.segment)):
        events = {name: table.iloc[rows[name].get(ids, [])] for name, table in found.items()}
        yield ids[0], recording_name(*ids[1:]), list(parts), events


def _timelines(recordings: Iterator[Recording]) -> Drawn:
    """A longer recording is drawn as days."""
    for number, (subject, name, parts, events) in enumerate(recordings):
        if parts[-1].end_s - parts[0].start_s <= LONGEST_TRACE_S:
            title = f"{subject}, {name}"
            yield recording_picture(outline_of(parts), events, title), numbered_name(f"t{number}", title), title


def _weeks(tables: Path) -> Drawn:
    minutes = load_tables(tables, ["minutes"])["minutes"]
    undated = minutes["record"].where(minutes["time"] == "", "")
    for number, ((subject, record), own) in enumerate(minutes[minutes["day"] != ""].groupby(["subject", undated])):
        if own.groupby("site")["worn_s"].sum().max() >= _SHORTEST_WEAR_S:
            title = f"{subject} {record}".strip()
            caption = f"What {title} did, minute by minute. A bar of tremor is as high as its share of the minute."
            yield week_picture(own, title), numbered_name(f"w{number}", title), caption
