"""The thesis's programs. A step prepares their files, a script runs them in their own image, and a step reads back."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.imaging.external._anatomy import adopt_parcellation, protocol_of
    from pdbio.imaging.external._correction import adopt_correction, prepare_correction
    from pdbio.imaging.external._maps import adopt_maps
    from pdbio.imaging.external._programs import (
        RULES_OF_STEP,
        freesurfer_build,
        freesurfer_licence,
        lacking,
        script_path,
    )
    from pdbio.imaging.external._subjects import build_behind, labels_in, last_edit, ready_made
    from pdbio.imaging.external._toolkit import adopt_tracks, prepare_tracking
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
