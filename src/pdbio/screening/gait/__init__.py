"""The gait model of Bukkittu et al.: the walking frame, steps, and hidden states."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.screening.gait._rhythm import find_steps, step_frequency_hz
    from pdbio.screening.gait._states import POOLED, chain_of
    from pdbio.screening.gait._tables import tabulate_gait
    from pdbio.screening.gait._walks import frame_walks, holds_gravity, upright_g
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
