"""From diffusion scans to streamlines and connectomes."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.diffusion._corrected import rough_mask, save_corrected
    from pdbio.imaging.diffusion._correcting import correct_diffusion
    from pdbio.imaging.diffusion._counting import count_streamlines
    from pdbio.imaging.diffusion._dropout import dropout_share, find_dropout
    from pdbio.imaging.diffusion._gradients import load_diffusion, with_gradients
    from pdbio.imaging.diffusion._motion import framewise_displacement_mm
    from pdbio.imaging.diffusion._runs import joined, load_groups, opposite_of
    from pdbio.imaging.diffusion._series import MAX_B0, Diffusion
    from pdbio.imaging.diffusion._tensors import fit_tensors, load_tensors, tensor_volumes
    from pdbio.imaging.diffusion._tracking import Tracking, track_fibres
    from pdbio.imaging.diffusion._trk import copy_with_place, read_trk, trk_to_world
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
