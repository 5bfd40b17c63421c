"""The few tags that sort DICOM files. Planning and the jobs that list scans must do without the imaging extra."""

import io
import struct
from typing import IO

from pdbio.errors import InputError

_KEYWORDS = {
    0x00020010: "TransferSyntaxUID",
    0x00080020: "StudyDate",
    0x00080060: "Modality",
    0x0008103E: "SeriesDescription",
    0x00100010: "PatientName",
    0x00100020: "PatientID",
    0x00100030: "PatientBirthDate",
    0x00100040: "PatientSex",
    0x00101010: "PatientAge",
    0x00181030: "ProtocolName",
    0x0020000D: "StudyInstanceUID",
    0x0020000E: "SeriesInstanceUID",
    0x00200011: "SeriesNumber",
}
_LAST_TAG, _MARK_AT, _MAX_TEXT_BYTES = max(_KEYWORDS), 128, 1024
_ITEM_GROUP, _ITEM, _OPEN_ENDED = 0xFFFE, 0xE000, 0xFFFFFFFF
_IMPLICIT, _BIG_ENDIAN, _DEFLATED = "1.2.840.10008.1.2", "1.2.840.10008.1.2.2", "1.2.840.10008.1.2.1.99"
_WITH_LONG_LENGTH = set(b"OB OD OF OL OV OW SQ SV UC UN UR UT UV".split())


def is_dicom(start: bytes) -> bool:
    return start[_MARK_AT : _MARK_AT + 4] == b"DICM"


def read_tags(file: IO[bytes]) -> dict[str, str] | None:
    """By their keywords, and empty where absent. None for another kind of file. Tags within sequences are skipped."""
    if not is_dicom(file.read(_MARK_AT + 4)):
        return None
    tags, depth = dict.fromkeys(_KEYWORDS.values(), ""), 0
    while len(head := file.read(8)) == 8:
        syntax = "" if head[:2] == b"\x02\x00" else tags["TransferSyntaxUID"]
        if syntax == _DEFLATED:
            raise InputError("has a deflated header; unpack it, as with dcmconv")
        order = ">" if syntax == _BIG_ENDIAN else "<"
        group, element, length = struct.unpack(f"{order}HHI", head)
        # A sequence of unknown type holds elements without types, whatever the file's syntax.
        if group != _ITEM_GROUP and syntax != _IMPLICIT and head[4:6].isalpha() and head[4:6].isupper():
            length_bytes = file.read(4) if head[4:6] in _WITH_LONG_LENGTH else head[6:]
            length = int.from_bytes(length_bytes, "big" if order == ">" else "little")
        tag = group << 16 | element
        if depth == 0 and tag > _LAST_TAG:
            return tags
        if length == _OPEN_ENDED:
            depth += 1
        elif group == _ITEM_GROUP and element != _ITEM:
            depth -= 1
        elif depth == 0 and tag in _KEYWORDS and length <= _MAX_TEXT_BYTES:
            tags[_KEYWORDS[tag]] = _text(file.read(length))
        else:
            file.seek(length, io.SEEK_CUR)
    if tags["Modality"] == "MR" or not tags["TransferSyntaxUID"]:
        raise InputError("is damaged")
    return tags  # such as the index DICOMDIR


def _text(value: bytes) -> str:
    try:
        return value.decode().strip(" \0")
    except UnicodeDecodeError:
        return value.decode("latin-1").strip(" \0")
