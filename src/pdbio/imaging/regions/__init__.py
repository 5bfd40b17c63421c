"""A table of each region's volume and diffusion, with the midbrain."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.regions._measuring import measure_regions
    from pdbio.imaging.regions._midbrain import place_midbrain
    from pdbio.imaging.regions._table import tabulate_regions
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
