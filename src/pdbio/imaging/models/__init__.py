"""Models of connectomes and of maps. Their rows are scans, and each scores a person by the mean of theirs."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.models._attention import rank_regions
    from pdbio.imaging.models._matrices import by_largest
    from pdbio.imaging.models._occlusion import occlude_maps
    from pdbio.imaging.models._weights import fetch_weights
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
