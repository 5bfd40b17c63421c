"""JSON sidecars, with the fields that pdbio uses in their standard types, however they were written."""

import json
import math
import re
from typing import Any

from pdbio.errors import InputError
from pdbio.formats.text import as_number, decode

Sidecar = dict[str, Any]
_SECONDS = ("EchoTime", "EchoTime1", "EchoTime2", "TotalReadoutTime", "EffectiveEchoSpacing")
_NUMBERS = (*_SECONDS, "MagneticFieldStrength", "ReconMatrixPE")
_LISTS = ("ImageType", "IntendedFor", "B0FieldIdentifier", "B0FieldSource")
_AXES = ("PhaseEncodingDirection", "PhaseEncodingAxis", "SliceEncodingDirection")


def read_sidecar(name: str, content: bytes) -> Sidecar:
    """A field that is null, or no number where one is due, is dropped."""
    try:
        written = {key: one for key, one in json.loads(decode(content), strict=False).items() if one is not None}
    except (ValueError, AttributeError, RecursionError) as error:
        raise InputError(f"{name} is not a JSON object") from error
    for key in written.keys() & _NUMBERS:
        written[key] = as_number(str(written[key]).strip())
        written[key] /= 1000 if key in _SECONDS and written[key] > 1 else 1  # some write milliseconds
        if not math.isfinite(written[key]) or written[key] <= 0:
            del written[key]
    for key in written.keys() & _LISTS:
        own = written[key]
        written[key] = list(map(str, own)) if isinstance(own, list) else re.split(r"\\", str(own))
    for key in written.keys() & _AXES:
        text = str(written.pop(key)).strip().lower().replace("\u2212", "-").translate(str.maketrans("xyz", "ijk"))
        if found := re.fullmatch(r"(-?)([ijk])(-?)", text.strip("+")):
            written[key] = found[2] + (found[1] or found[3])
    return written


def seconds_of_day(sidecar: Sidecar) -> float:
    """0 where it is not stated."""
    stated = str(sidecar.get("AcquisitionTime") or sidecar.get("AcquisitionDateTime", "")).rpartition("T")[2]
    found = re.match(r"(\d\d?):?(\d\d?):?(\d\d?(?:\.\d+)?)?", stated)
    return sum(float(one) * 60**power for power, one in enumerate(reversed(found.groups("0")))) if found else 0
