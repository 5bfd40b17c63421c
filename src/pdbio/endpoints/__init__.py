"""Which measure is reliable, follows the disease, and needs the fewest people in a trial. It needs no training."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.endpoints._assessing import assess_measures
    from pdbio.endpoints._cells import USUAL_CONTROLS, USUAL_STATES, looks_like_time
    from pdbio.endpoints._design import SIMULATED_TABLE
    from pdbio.endpoints._gathering import gather_endpoints, judge_endpoints
    from pdbio.endpoints._interface import Endpoints, endpoints
    from pdbio.endpoints._pictures import draw_endpoints
    from pdbio.endpoints._plan import EndpointsPlan
    from pdbio.endpoints._reading import read_trial
    from pdbio.endpoints._selection import select_measures
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
