"""The command line."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.commands._cli import main
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
