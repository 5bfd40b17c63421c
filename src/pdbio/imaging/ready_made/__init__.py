"""Connectomes that were made elsewhere."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.ready_made._plan import ReadyMadePlan
    from pdbio.imaging.ready_made._reading import read_connectomes
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
