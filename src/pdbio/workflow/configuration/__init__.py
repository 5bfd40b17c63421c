"""From what a user wrote to each study's checked and complete settings."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.workflow.configuration._analyses import methods_of, plan_class
    from pdbio.workflow.configuration._config import Settings, merge, read_configurations, resolve, settings_of_call
    from pdbio.workflow.configuration._extras import lacking_extra
    from pdbio.workflow.configuration._places import identity, locate, spellings
    from pdbio.workflow.configuration._plugged import ESTIMATORS
    from pdbio.workflow.configuration._saved_split import read_saved_split
    from pdbio.workflow.configuration._schema import check_sites
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
