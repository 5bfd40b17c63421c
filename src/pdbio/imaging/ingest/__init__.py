"""From a user's files to one T1 and its diffusion runs per visit."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.ingest._exporting import export_bids
    from pdbio.imaging.ingest._ingesting import ingest_scan
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
