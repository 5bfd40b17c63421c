"""What the rules ask of a study: its data, models, folds and files."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.workflow.plans import _audits as audits
    from pdbio.workflow.plans import _searches as searches
    from pdbio.workflow.plans._cohort_keys import cohort_settings_of, notation_of, written_label
    from pdbio.workflow.plans._folds import FINAL, SHUFFLED
    from pdbio.workflow.plans._lender import Lender
    from pdbio.workflow.plans._more_data import data_set_of, id_prefix
    from pdbio.workflow.plans._person_plan import PeoplePlan, SharedPlan
    from pdbio.workflow.plans._plan import Files, Plan
    from pdbio.workflow.plans._protocols import aim_of, centres_to_leave_out, check_adjustment, check_aim, further_folds
    from pdbio.workflow.plans._questions import Unwatched, ask, setting, wildcard
    from pdbio.workflow.plans._sensor_plan import SensorPlan
    from pdbio.workflow.plans._shards import Shard, shard_per_person, shards_by_hash
    from pdbio.workflow.plans._sources import Source
    from pdbio.workflow.plans._studies import Planner, plan_studies
    from pdbio.workflow.plans._study import ESTIMATOR, ESTIMATOR_KIND, PLUGIN, RESIDUALS_OF, Kind
    from pdbio.workflow.plans._wide_plan import WidePlan, WideSource
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
