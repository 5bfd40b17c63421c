"""Does this person's movement look like Parkinson's?"""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.screening._cleaning import clean_records
    from pdbio.screening._cohort import select_cohort
    from pdbio.screening._denoising import denoise_records
    from pdbio.screening._describing import describe_records
    from pdbio.screening._drivers import find_drivers
    from pdbio.screening._gait_table import gather_gait, measure_walks
    from pdbio.screening._motor_features import describe_movement
    from pdbio.screening._one_person import rows_of_person
    from pdbio.screening._plan import ScreeningPlan
    from pdbio.screening._profile import Profile, profile_recordings
    from pdbio.screening._record_scores import score_records
    from pdbio.screening._rotating import rotate_records
    from pdbio.screening._simulated_layout import SERIES_OF_FORMAT
    from pdbio.screening._tables import gather_features, index_series, tabulate_features
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
