"""How a person walks, turns, trembles and freezes, in real units. It needs no labels and no training."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.measures._columns import RESULTS
    from pdbio.measures._command import measure_file
    from pdbio.measures._gathering import gather_measures
    from pdbio.measures._interface import Measures, measure, read
    from pdbio.measures._measuring import measure_people
    from pdbio.measures._pictures import draw_measures
    from pdbio.measures._plan import MeasuresPlan
    from pdbio.measures._reading import read_motion
    from pdbio.measures._shard_pictures import draw_recordings
    from pdbio.measures._tasks import task_named
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
