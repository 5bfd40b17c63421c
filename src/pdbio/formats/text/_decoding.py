"""From bytes to text."""

from json import detect_encoding

from bs4.dammit import UnicodeDammit


def decode(raw: bytes) -> str:
    """Unicode, or else Windows-1252, with `\\n` line ends and without the padding that an interrupted write leaves."""
    # In this order, and not by statistics, which take short UTF-8 tables for Windows-1252. Latin-1 fits any bytes.
    text = UnicodeDammit(raw, [detect_encoding(raw), "windows-1252", "latin-1"]).unicode_markup or ""
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a\x00")
