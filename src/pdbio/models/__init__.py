"""The learners of features that several analyses offer."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.models import _forest as forest
    from pdbio.models._consensus import common_devices
    from pdbio.models._estimator import named
    from pdbio.models._feature_names import MOTOR, SENSORS, TOGETHER, WALKING, chosen_features
    from pdbio.models._importances import rank_features
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
