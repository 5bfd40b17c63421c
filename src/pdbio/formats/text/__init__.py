"""What the text of a table means: its encoding, its rows, and each number, date and id in it."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

if TYPE_CHECKING:
    from pdbio.formats.text._codes import codes_among, may_be_coded
    from pdbio.formats.text._dates import looks_like_a_date, read_dates
    from pdbio.formats.text._decoding import decode
    from pdbio.formats.text._ids import id_key, refuse_rounded, whole_number
    from pdbio.formats.text._notation import UNSTATED, DateOrder, Decimal, Notation
    from pdbio.formats.text._numbers import (
        as_number,
        decimal_shown_by,
        is_number,
        plain_value,
        read_numbers,
        refuse_doubt,
    )
    from pdbio.formats.text._sheets import (
        COMMENT,
        DELIMITERS,
        MAX_SMALL_FILE_BYTES,
        SUMMARY_ROWS,
        TABLE_SUFFIXES,
        WORKBOOK_MARK,
        NoHeader,
        Sheet,
        find_header,
        split_line,
        table_text,
        usual_decimal,
    )
    from pdbio.formats.text._tables import Column, Table, find_table, read_rows, read_table, read_whole, table_of_sheet
    from pdbio.formats.text._words import NO_VALUE, plain_name, plain_word, words_of
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)
