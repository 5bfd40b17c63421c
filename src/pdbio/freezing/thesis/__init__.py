"""The freezing thesis: magnitude windows, six views of them, and a network for each."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.freezing.thesis._costs import row_s
    from pdbio.freezing.thesis._magnitude import cut_magnitude_windows
    from pdbio.freezing.thesis._views import view_windows
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
