"""Studies of one ready-made table of features, and the same from Python."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.tables._interface import Evaluation, audit_scores, evaluate
    from pdbio.tables._pictures import draw_features
    from pdbio.tables._plan import KINDS, TablePlan
    from pdbio.tables._reading import read_features
    from pdbio.tables._scoring import rows_to_score
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
