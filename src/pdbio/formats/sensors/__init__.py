"""The formats of sensors: a file in, columns and stated units out. `recordings` checks them."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats.sensors import _daphnet as daphnet
    from pdbio.formats.sensors import _uci_har as uci_har
    from pdbio.formats.sensors._events import Event, open_events
    from pdbio.formats.sensors._headers import quantity_named
    from pdbio.formats.sensors._layout import declared_columns
    from pdbio.formats.sensors._pads import people_tables
    from pdbio.formats.sensors._recording import (
        DEFAULT,
        FORMAT,
        LISTING,
        NO_LABEL,
        STORED_MODELS,
        STUDY,
        Entry,
        Labels,
        Offsets,
        Pedometer,
        ReadOptions,
        Recording,
        Sensor,
        Stamps,
        Stated,
        Visit,
        Zone,
        import_format,
    )
    from pdbio.formats.sensors._sites import (
        is_on_the_body,
        is_selected,
        other_side,
        place_of,
        segment_name,
        site_name,
        site_words,
    )
    from pdbio.formats.sensors._table import list_entries, shows_labels
    from pdbio.formats.sensors._uci_har import ACTIVITIES, SITE
    from pdbio.formats.sensors._units import G_PER_UNIT, RAD_S_PER_UNIT, SECONDS_PER_UNIT, STANDARD_GRAVITY_M_S2
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
