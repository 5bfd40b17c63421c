"""Walking, turns, tremor and repeated movements from plain arrays. The analyses share these, and none reads a file."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.motor._arm_swing import arm_swing_measures, walks_felt_by_the_wrist
    from pdbio.motor._bouts import find_bouts
    from pdbio.motor._motion import RATE_HZ, Motion
    from pdbio.motor._movement import movement_measures
    from pdbio.motor._repetitions import names_a_repeated_task, repetition_measures
    from pdbio.motor._strikes import Strikes
    from pdbio.motor._tremor import FRAME_STEP_S, tremor_frames, tremor_measures, without_rhythm
    from pdbio.motor._turns import TURN_COLUMNS
    from pdbio.motor._walking import feels_turns, strikes_of, turns_of, what_is_lacking
    from pdbio.motor._wearing import HAND, POCKET, SITE_ADVICE, Wearing, site_in_name, wearing_of
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
