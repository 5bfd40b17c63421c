"""Pictures of scans and of cohorts. The person's left is on the left."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.pictures._review_page import write_review
    from pdbio.imaging.pictures._scan import draw_scan
    from pdbio.imaging.pictures._sections import draw_imaging
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
