"""What the text of a table means: its encoding, its rows, and each number, date and id in it."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats.text._dates import read_dates
    from pdbio.formats.text._features import Cells, column_named, read_cells, subject_names
    from pdbio.formats.text._labels import (
        CENTRE_NAMES,
        NAMES_A_CONFOUND,
        TABLE_LABEL,
        USUAL_CONFOUNDS,
        Label,
        as_number,
        centre_of,
        medication_of,
        plain_value,
        sex_of,
    )
    from pdbio.formats.text._numbers import MISSING, parse_numbers, read_numbers, without_broken_end
    from pdbio.formats.text._text import (
        COMMENT,
        DELIMITERS,
        MAX_SMALL_FILE_BYTES,
        SUMMARY_ROWS,
        TABLE_SUFFIXES,
        People,
        Sheet,
        check_legible,
        decode,
        find_header,
        plain_name,
        read_people_table,
        read_rows,
        split_line,
        table_text,
        unicode_encoding,
        whole_number,
        with_ids_of,
    )
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
