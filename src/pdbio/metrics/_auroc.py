"""AUROC for choices made in fitting. It is apart from the reported metrics, so that editing those refits nothing."""

import numpy as np

from pdbio._arrays import BoolArray, FloatArray


def auroc(is_positive: BoolArray, score: FloatArray) -> float:
    """Ties count half. Both classes must occur. scikit-learn's takes 100 times as long, and this runs per feature."""
    negatives = np.sort(score[~is_positive])
    below, up_to = negatives.searchsorted(score[is_positive]), negatives.searchsorted(score[is_positive], "right")
    return float(np.mean(below + up_to) / (2 * len(negatives)))
