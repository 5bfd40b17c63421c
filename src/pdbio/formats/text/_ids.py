"""Ids are text. A spreadsheet or a typist may respell one, and it still names the same person or record."""

import re
import unicodedata
from functools import lru_cache

from pdbio.errors import InputError

_SCIENTIFIC = re.compile(r"(\d)[.,](\d+)[eE]\+?(\d\d?)")
_ROUNDED = re.compile(r"\d([.,]\d+)?E\+\d\d")
_WHOLE = re.compile(r"(\d{1,3}(?:[,. '\u2019]\d{3})+|\d+)(?:[.,]0*)?")


def whole_number(cell: str) -> str:
    """Undo a spreadsheet's `2300007.0`, `2,300,007` or `2.300007E+06`. `2.3E+06` has lost digits, and stays."""
    if cell.isascii() and cell.isdecimal():
        return cell
    cell = unicodedata.normalize("NFKC", cell)
    if (found := _SCIENTIFIC.fullmatch(cell)) and len(found[2]) >= int(found[3]):
        return found[1] + found[2][: int(found[3])]
    if found := _WHOLE.fullmatch(cell):
        return re.sub(r"\D", "", found[1])
    return cell


@lru_cache(maxsize=2**17)
def id_key(written: str) -> str:
    """What all spellings of an id share: `P07`, `p 7`, `P-007` and `sub-P07` give `p7`. No digit is ever rounded."""
    text = re.sub(r"^(sub|ses)-", "", whole_number(written.strip().lstrip("'")).casefold())
    # After a full stop, zeros tell `1.01` from `1.1`.
    text = re.sub(r"(?<!\d)(?<!\d\.)0+(?=\d)", "", text)
    text = re.sub(r"[-_\s]+", "-", text)
    return re.sub(r"(?<=\D)-|-(?!\d)", "", text) or written


def refuse_rounded(where: str, written: str) -> None:
    if _ROUNDED.fullmatch(written) and whole_number(written) == written:
        raise InputError(f"{where}: a spreadsheet has rounded the id {written}; save the column as text")
