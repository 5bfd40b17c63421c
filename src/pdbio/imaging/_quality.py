"""Whether a scan passes. Limits apply to each scan alone, so changing one reruns no image."""

from collections.abc import Mapping
from pathlib import Path

from pdbio.imaging._stages import measures_of, rejection

Limits = Mapping[str, float]
# A limit's key is `min_` or `max_` and the measure's name.
_MEASURES_OF_BRANCH = {
    "raw": (),
    "anatomy": ("brain_ml", "template_correlation", "regions_found"),
    "connectomes": ("brain_ml", "template_correlation", "regions_found", "motion_mm", "mask_overlap", "streamlines"),
    "maps": ("brain_ml", "template_correlation", "grey_correlation"),
}


def fault(branch: str, folder: Path, limits: Limits) -> str | None:
    """Why the scan is of no use, going by the last folder of a branch."""
    if reason := rejection(folder):
        return reason
    measures = measures_of(folder)
    if mended := measures.get("gradient_fault"):
        return f"its gradient axes are flipped or swapped; they fit as {mended} (repair_gradients mends this)"
    for name in filter(measures.__contains__, _MEASURES_OF_BRANCH[branch]):
        for bound, sign in (("min", -1), ("max", 1)):
            if (limit := limits.get(f"{bound}_{name}")) is not None and sign * measures[name] > sign * limit:
                return f"failed QC; {name} is {round(measures[name], 2):g}, and qc.{bound}_{name} is {limit:g}"
    return None
