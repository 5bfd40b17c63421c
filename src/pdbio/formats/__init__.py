"""Readers of users' files. This package finds and opens them, and its subpackages know their contents."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats._download import download_zip
    from pdbio.formats._files import SIMULATED_MARKER, DataFile, DataRoot
    from pdbio.formats._patterns import WORD, PathPattern, body_sites_in
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
