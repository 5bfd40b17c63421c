"""Detectors of freezing that score every half second, and the pretrained ones. Freezing and measures share them."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.detectors import _evidence as evidence
    from pdbio.detectors import _features as features
    from pdbio.detectors._augmenting import copies_of
    from pdbio.detectors._calls import TOUCH_S, called_episodes, decision_spans_s, intersect
    from pdbio.detectors._classes import CLASSES, FREEZE, LABEL_WORDS, NONE, PRE
    from pdbio.detectors._describing import described_parts
    from pdbio.detectors._detector import Detector
    from pdbio.detectors._evidence import AnyDetector, condense, decide, predict
    from pdbio.detectors._features import CONTEXT_WINDOWS
    from pdbio.detectors._freeze_index import measure_windows
    from pdbio.detectors._grid import RANGES, RATE_HZ, STEP_S, WINDOW_S, Grid
    from pdbio.detectors._recalibrating import recalibrate_detector
    from pdbio.detectors._shipped import PRETRAINED_MODELS
    from pdbio.detectors._windows import Series, sensor_series
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
