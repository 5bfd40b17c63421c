"""What a body does and how, from plain arrays. The analyses share these, and none reads a user's file."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.motor._arm_swing import arm_swing_measures
    from pdbio.motor._bouts import Bout, find_bouts
    from pdbio.motor._gaits import (
        CYCLING,
        EXERCISE,
        IDLE,
        RIDE,
        RUNNING,
        STAIRS,
        WALKING,
        decided_kinds,
        kind_chances,
        stepping_chance,
    )
    from pdbio.motor._heights import Heights, checked_height_m, read_heights
    from pdbio.motor._motion import RATE_HZ, Motion
    from pdbio.motor._movement import movement_measures
    from pdbio.motor._repetitions import repetition_measures
    from pdbio.motor._rest import LYING_BEYOND_DEG, angles_deg, asleep, at_work
    from pdbio.motor._seconds import Seconds, seconds_of
    from pdbio.motor._strikes import Strikes
    from pdbio.motor._sway import SHORTEST_STAND_S, sway_measures
    from pdbio.motor._thigh import UNPLACED_ADVICE, swings_as_a_thigh
    from pdbio.motor._timed_up_and_go import timed_up_and_go
    from pdbio.motor._transitions import Lift, Tilt, find_lifts, find_tilts
    from pdbio.motor._tremor import FRAME_STEP_S, tremor_frames, tremor_measures, without_rhythm
    from pdbio.motor._turns import TURN_COLUMNS
    from pdbio.motor._walking import strikes_of, turns_of
    from pdbio.motor._wearing import (
        BACK,
        CHEST,
        FOOT,
        HAND,
        POCKET,
        SITE_ADVICE,
        Wearing,
        is_guessed,
        site_in_name,
        wearing_of,
    )
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
