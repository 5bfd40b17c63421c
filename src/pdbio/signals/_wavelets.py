"""Smoothing by wavelets."""

import numpy as np
import pywt

from pdbio._arrays import FloatArray

# The best of each family in the mPower study by pedroig, with its level.
LEVEL_OF_WAVELET = {"haar": 3, "db9": 4, "sym9": 4, "coif3": 4, "bior6.8": 4, "rbio6.8": 4}


def denoise(values: FloatArray, wavelet: str) -> FloatArray:
    """Only the approximation is kept, along the first axis. At 100 Hz, level 4 removes all above 3 Hz, tremor too."""
    approximation, *details = pywt.wavedec(values, wavelet, level=LEVEL_OF_WAVELET[wavelet], axis=0)
    return pywt.waverec([approximation, *map(np.zeros_like, details)], wavelet, axis=0)[: len(values)]
