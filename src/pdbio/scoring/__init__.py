"""One person's score from a stored model, without a study."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.scoring._interface import Score, score
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
