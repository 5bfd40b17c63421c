"""Who takes part: one table by person and record, the roles of its columns, and the label."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.cohort._classes import CASE, CLASSES, CONTROL, UNLABELLED
    from pdbio.cohort._inventory import MIN_PEOPLE, MIN_PEOPLE_PER_CLASS, Inventory, load_inventories
    from pdbio.cohort._table import record_item
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
