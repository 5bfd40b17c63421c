"""A search over any network's settings, with Optuna's TPE."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.learning.search._choosing import choose_settings
    from pdbio.learning.search._tables import tabulate_trials
    from pdbio.learning.search._worker import run_worker
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
