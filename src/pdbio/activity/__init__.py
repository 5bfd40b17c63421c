"""What is this person doing?"""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.activity._pictures import draw_activity
    from pdbio.activity._plan import ActivityPlan
    from pdbio.activity._scoring import score_activity
    from pdbio.activity._windows import cut_windows, gather_windows
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
