"""Who takes part: one table by person and record, the roles of its columns, and the label."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.cohort._calls import chance_limits
    from pdbio.cohort._coding import INTERVAL_SHARE, Aim
    from pdbio.cohort._inventory import MIN_PEOPLE, MIN_PEOPLE_PER_CLASS, Inventory, load_inventories
    from pdbio.cohort._near_copies import find_near_copies
    from pdbio.cohort._outcome import (
        CASE,
        CASE_CONTROL,
        CLASSES,
        CONTROL,
        TABLE_LABEL,
        UNLABELLED,
        Outcome,
        OutcomeKind,
        level_key,
        written_outcome,
    )
    from pdbio.cohort._register import Extract, Origin, Register, person_key, refuse_respelt
    from pdbio.cohort._relatives import relatives_among
    from pdbio.cohort._roles import (
        AGE,
        CONFOUND,
        CONFOUND_ROLES,
        DATE,
        GROUP,
        ID,
        LABEL,
        OF_THE_DISEASE,
        ORDER,
        RECORD_NAMES,
        SITE,
        SUBJECT_NAMES,
        is_years_of_disease,
        names_a_rating,
        role_of,
        role_of_words,
    )
    from pdbio.cohort._scoring import Contrasts
    from pdbio.cohort._scorings import scoring_of
    from pdbio.cohort._settings import (
        CohortSettings,
        check_label,
        class_of_person,
        class_of_record,
        has_values_of,
        register_of_sensors,
        require_column,
    )
    from pdbio.cohort._table import Cohort, build_cohort, load_cohort, per_person, record_item
    from pdbio.cohort._typed import levels_of, typed
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
