"""The learners of the screening analysis. Each ends in one score per person."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.screening.models._saliency import measure_saliency
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
