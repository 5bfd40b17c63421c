"""The formats of MRI: which visits and series there are. No image is opened."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats.scans import _bids as bids
    from pdbio.formats.scans import _ppmi as ppmi
    from pdbio.formats.scans._connectomes import Matrices, MatrixFile, list_matrices
    from pdbio.formats.scans._listing import Listing, Scan, ScanFormat, Series
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
