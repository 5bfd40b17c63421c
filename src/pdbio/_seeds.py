"""Seeds that depend on what is computed, never on the order in which jobs run."""

import hashlib
import json


def derive_seed(*parts: int | float | str) -> int:
    """A 31-bit seed, which every library accepts, from a study's seed and the names of a piece of work."""
    return int.from_bytes(hashlib.sha256(json.dumps(parts).encode()).digest()[:4]) >> 1
