"""A fitted estimator as bytes, by skops. Unlike a pickle, they can build only the classes that are trusted."""

import io
import zipfile
from typing import Any

import numpy as np

from pdbio._arrays import Array, FloatArray
from pdbio.learning import has_rows_of

_TRUSTED_PACKAGES = {"sklearn", "numpy", "scipy", "collections"}


def state_without_rows(fitted: Any, x: FloatArray) -> Array | None:
    """None if it cannot be stored, or holds rows of `x`, as support vectors and neighbours do."""
    from skops import io as skops  # slow to import, and only a final model needs it

    try:
        state = np.frombuffer(skops.dumps(fitted), np.uint8)
        restored(state, type(fitted[-1]))
    except (skops.exceptions.UnsupportedTypeException, TypeError, ValueError):
        return None
    with zipfile.ZipFile(io.BytesIO(state.tobytes())) as packed:
        arrays = (np.load(io.BytesIO(packed.read(name))) for name in packed.namelist() if name.endswith(".npy"))
        return None if has_rows_of(x, arrays) else state


def restored(state: Array, estimator: type) -> Any:
    from skops import io as skops

    packages = {*_TRUSTED_PACKAGES, estimator.__module__.partition(".")[0]}
    needed = skops.get_untrusted_types(data=state.tobytes())
    return skops.loads(state.tobytes(), trusted=[name for name in needed if name.partition(".")[0] in packages])
