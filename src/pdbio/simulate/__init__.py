"""Seeded, simulated cohorts in the real input formats."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.simulate._activity import write_activity_cohort
    from pdbio.simulate._freezing_files import write_freezing_cohort
    from pdbio.simulate._imaging_files import write_imaging_cohort
    from pdbio.simulate._motor_files import write_motor_cohort
    from pdbio.simulate._screening_files import write_screening_cohort
    from pdbio.simulate._trial import write_trial
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
