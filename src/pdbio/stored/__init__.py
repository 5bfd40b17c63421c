"""Frozen code that models of earlier formats need. Their scores depend on it, so it must not change."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.stored import _first_detector as first_detector
    from pdbio.stored import _first_features as first_features
    from pdbio.stored._kernel_of_rows import scores_by_rows
    from pdbio.stored._mean_readout import MeanReadout
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
