"""Users' tables with a row for each record and a column for each measure: how they are read and joined."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.wide._features import Features, features_of
    from pdbio.wide._given import Given, listed
    from pdbio.wide._ids import find_ids
    from pdbio.wide._joining import joined_table
    from pdbio.wide._layout import FEATURE, IGNORED, Columns, layout_of, matching
    from pdbio.wide._long import refuse_long
    from pdbio.wide._people import (
        Joined,
        People,
        Reading,
        assumptions_in,
        open_features,
        people_beside_sources,
        people_in,
        units_in,
    )
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
