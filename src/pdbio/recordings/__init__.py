"""The one way in for sensors: from what a file says to a true signal, and a record of what was found on the way.

`_reading` leads each file through `_rows` (their order), `_ticks` and `_clock` (when each sample was taken), `_units`,
`_defects` and `_pieces` (what lies between gaps). `_joining` then puts the sensors that were worn together on one
clock. Long columns stay on disk throughout.
"""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.recordings._advice import in_options
    from pdbio.recordings._cleaning import Needs
    from pdbio.recordings._findings import Findings, load_findings
    from pdbio.recordings._given import GivenRecording, reader_of
    from pdbio.recordings._joining import longest_part, read_stretches, stretches_of
    from pdbio.recordings._labels import Vocabulary
    from pdbio.recordings._listing import list_signals
    from pdbio.recordings._reading import Reader, Reading, Worn
    from pdbio.recordings._stretch import (
        DATES_S,
        UNITS,
        UNLABELLED,
        Stretch,
        load_stretches,
        recording_name,
        save_stretches,
        time_label,
    )
    from pdbio.recordings._ticks import check_rate
    from pdbio.recordings._track import Notes
    from pdbio.recordings._units import check_gravity
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
