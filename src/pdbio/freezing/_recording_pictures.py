"""Step: some shards' recordings as pictures, and their signals for the page."""

from itertools import groupby
from pathlib import Path

from pdbio._progress import progress
from pdbio.detectors import Grid
from pdbio.freezing._timeline import timeline
from pdbio.freezing._traces import Shown, add_recording, threshold_of
from pdbio.learning import MAIN
from pdbio.recordings import load_stretches, recording_name
from pdbio.report import Picture, numbered_name, save_figure, save_part, traces_for
from pdbio.storage import read_tsv

_KEYS = ["subject", "record", "segment"]


def draw_timelines(
    stretches: list[Path],
    predictions: Path,
    episodes: Path,
    detectors: list[Path],
    grids: dict[str, Grid],
    first_model: str,
    shares: int,
    simulated: bool,
    drawn: Path,
) -> None:
    """`detectors` are the `first_model` of each fold, or the one that was borrowed.

    These recordings have one of so many `shares` of the page.
    """
    drawn.mkdir()
    windows, found = read_tsv(predictions), read_tsv(episodes)
    models = sorted(windows["model"].unique(), key=lambda name: name != first_model)
    # What a clinician reads comes from models that never saw the person.
    lead = windows[windows["protocol"].isin(MAIN) & (windows["model"] == first_model)]
    found = found[found["protocol"].isin(MAIN)]
    thresholds = dict(enumerate(map(threshold_of, detectors), start=1))
    shown = Shown(first_model, grids[first_model], thresholds | {0: thresholds[1]})  # borrowed models score fold 0
    lead_rows, episode_rows = lead.groupby(_KEYS).indices, found.groupby(_KEYS).indices
    traces, pictures = traces_for(stretches, shares), list[Picture]()
    for path in progress(stretches if models else [], "shard"):
        for key, parts in groupby(load_stretches(path), lambda one: (one.subject, one.record, one.segment)):
            recording, title = list(parts), f"{key[0]}, {recording_name(*key[1:])}"
            scores, called = lead.iloc[lead_rows.get(key, [])], found.iloc[episode_rows.get(key, [])]
            add_recording(traces, recording, scores, called, models, shown)
            figure = timeline(recording, scores, shown.grid, called, models)
            figure.suptitle(title[:110], x=0.01, ha="left", size=10)
            name = numbered_name(str(len(pictures)), title)
            pictures.append(save_figure(figure, drawn / f"{name}.png", title, simulated))
    traces.save(drawn)
    save_part(drawn, timeline=pictures)
