"""How far a run is: a bar on a terminal, and elsewhere a new line now and then."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from pdbio.commands._events import Events
from pdbio.commands._transcript import Transcript

_TICK_S, _LINE_EVERY_S = 0.2, 20.0
_OF_A_JOB = "[logs/"  # how a long job begins a line about its own progress


@contextmanager
def showing_progress(events: Events, transcript: Transcript) -> Iterator[None]:
    """From a thread, so that the clock goes on while a long job is silent."""
    has_ended = threading.Event()
    thread = threading.Thread(target=_show, args=(events, transcript, has_ended))
    thread.start()
    try:
        yield
    finally:
        has_ended.set()
        thread.join()


def _show(events: Events, transcript: Transcript, has_ended: threading.Event) -> None:
    screen, started_s, next_line_s = transcript.screen, time.monotonic(), 0.0
    layout = {"bar_format": "|{bar:24}| {desc}", "dynamic_ncols": True, "leave": False}
    with tqdm(desc="planning", total=1, file=screen, disable=not screen.isatty(), **layout) as bar:
        while not has_ended.wait(_TICK_S):
            if not events.has_started_jobs:
                continue
            for line in transcript.new_lines():
                if line.startswith(_OF_A_JOB):
                    events.doing = line.removeprefix(_OF_A_JOB).replace("]", ":", 1)
            elapsed_s = time.monotonic() - started_s
            text = f"{events.done} of {events.total} jobs done, {clock(elapsed_s)}, {events.doing}"
            if screen.isatty():
                bar.n, bar.total = events.done, events.total
                bar.set_description_str(text)
            elif elapsed_s >= next_line_s:
                print(text, file=screen, flush=True)
                next_line_s = elapsed_s + _LINE_EVERY_S


def clock(seconds: float) -> str:
    minutes, rest = divmod(int(seconds), 60)
    if minutes >= 60:
        return f"{minutes // 60} h {minutes % 60} min"
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
