import numpy as np
import pandas as pd
from scipy.signal import resample_poly

from pdbio.motor._motion import Motion
from pdbio.motor._repetitions import repetition_measures
from support.data import real_data


def test_a_thumb_and_its_finger_tap_at_one_rate():
    folder = real_data("belgrade-tapping")
    listed = pd.read_csv(folder / "recordings.tsv", sep="\t")
    signals = (resample_poly(pd.read_csv(folder / path).iloc[:, -3:], 1, 2) for path in listed["path"])
    listed["rate_hz"] = [(repetition_measures(Motion(None, one)) or {}).get("rate_hz") for one in signals]
    thumb, finger = listed.pivot_table("rate_hz", "record", "site").dropna().to_numpy().T
    assert len(thumb) >= 135
    assert np.mean(np.abs(np.log(thumb / finger)) < 0.1) > 0.85
