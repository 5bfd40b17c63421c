"""Binary files that pdbio knows and does not read as a table of samples."""

from pdbio.errors import InputError

_EXPORT = "export the raw samples as CSV"
_KINDS = {
    b"\x89HDF": "an HDF5 file, of which only APDM's are read, by the format apdm or on their own",
    b"SQLite": "an SQLite database",
    b"%PDF": "a PDF document",
    b"\xd0\xcf\x11\xe0": "a file of Microsoft Office from before 2007",
    b"ARROW1": "an Arrow file",
    b"TDSm": "a file of LabVIEW",
    b"XDF:": "a file of the Lab Streaming Layer",
    b"RIFF": "a sound or a video",
    b"7z\xbc\xaf": "a 7-Zip archive",
    b"Rar!": "a RAR archive",
    b"BZh9": "a bzip2 archive",
    b"\xfd7zXZ": "an xz archive",
}
_MOST_CONTROLS = 10


def refuse_known_binary(name: str, start: bytes) -> None:
    if kind := next((kind for mark, kind in _KINDS.items() if start.startswith(mark)), None):
        raise InputError(f"{name}: is no table of text, but {kind}; {_EXPORT}")


def refuse_binary_text(name: str, text: str) -> None:
    """`text` is the file's start, decoded. A binary file may begin with pages of text, and a table may have a blot."""
    controls = len(text) - len(text.translate(dict.fromkeys([*range(1, 9), *range(14, 26), *range(27, 32)])))
    is_foreign = 2 * len(text.encode("ascii", "ignore")) < len(text)
    if "\0" in text[:1000].strip("\0") or controls > max(_MOST_CONTROLS, len(text) / 200) or is_foreign:
        raise InputError(f"{name}: is no table of text, and no other kind of file that pdbio reads; {_EXPORT}")
