"""What `recommended` and `causal` see of each sensor: a window, its neighbours, and the person's own walking.

`own_` is a feature less its value in the walking nearby, or in the most vigorous movement where there is no walking.
After `@` stands the time that a feature sums up, or `change` for how it stands out from that around it.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.detectors._grid import STEP_S
from pdbio.detectors._signs import level_of
from pdbio.detectors._window import window_features
from pdbio.signals import mean_between

__all__ = ["CAUSAL_HISTORY_WINDOWS", "CONTEXT_WINDOWS", "SENSORS", "window_features", "with_context"]

SENSORS = ("acc", "gyr")
_REFERENCE_S = 60  # how far away a person's own walking is looked for
_CONTEXT_S = {"now": (-1.5, 1.5), "before": (-3, -1), "after": (1, 3), "around": (-5, 5)}
_CAUSAL_CONTEXT_S = {"now": (-3, 0), "before": (-3, -1), "around": (-8, 0)}
_EXTREMES_S = {"before": (-5, 0), "after": (0, 5)}
CONTEXT_WINDOWS = round(_REFERENCE_S / STEP_S)
CAUSAL_HISTORY_WINDOWS = 1 + CONTEXT_WINDOWS
_SIGNS = ("trembling_1s_t", "haste_2s_t", "reach_2s_t", "smoothstrideecho_4s_t")
_FOLLOWED = (
    *_SIGNS,
    *("index_2s_t", "index_2s_v", "index_2s_h", "reach_2s_v", "reach_2s_h", "turn_2s_t", "entropy_2s_t"),
    *("peak_2s_t", "strideecho_4s_t", "smoothtrembleecho_4s_t", "locomotion_1s_t", "turn_1s_t"),
)


@dataclass(frozen=True)
class _Layout:
    """Which columns go where, and the names of all that comes out."""

    kept: IntArray
    compared: IntArray
    followed: IntArray
    followed_of_compared: IntArray
    up: IntArray
    vigour: int
    names: list[str]


def with_context(
    names: list[str], values: FloatArray, site: str, sensor: str, causal: bool, wanted: slice
) -> tuple[list[str], FloatArray]:
    """The `wanted` ones of a sensor's consecutive windows, with what the others say. If `causal`, earlier ones only."""
    layout, rows = _layout(tuple(names), causal), np.arange(len(values))[wanted]

    def mean(columns: FloatArray, first_s: float, last_s: float) -> FloatArray:
        return mean_between(columns, round(first_s / STEP_S), round(last_s / STEP_S), rows)

    # Weighting by locomotion makes the reference a person's walking, however long they stand or freeze.
    weighted = np.exp(values[:, layout.vigour, None]) * np.column_stack(
        [values[:, layout.compared], values[:, layout.up], np.ones(len(values))]
    )
    sums = mean(weighted, -_REFERENCE_S, 0 if causal else _REFERENCE_S)
    walking, walking_up = np.hsplit(sums[:, :-1] / sums[:, -1:], [-3])
    walking_up /= np.maximum(np.linalg.norm(walking_up, axis=1, keepdims=True), 1e-9)
    here, followed = values[wanted], values[:, layout.followed]
    lean = np.log(np.linalg.norm(here[:, layout.up] - walking_up, axis=1, keepdims=True) + 0.02)
    blocks = [here[:, layout.kept], here[:, layout.compared] - walking, lean]
    for span_s in (_CAUSAL_CONTEXT_S if causal else _CONTEXT_S).values():
        near = mean(followed, *span_s)
        blocks += [near, near - walking[:, layout.followed_of_compared]]
    blocks.append(followed[wanted] - near)  # the last span is the widest
    for first_s, last_s in list(_EXTREMES_S.values())[: 1 if causal else 2]:
        steps = np.arange(round(first_s / STEP_S), round(last_s / STEP_S) + 1)
        near = followed[:, : len(_SIGNS)][np.clip(steps[:, None] + rows, 0, len(values) - 1)]
        blocks += [near.min(axis=0), near.max(axis=0)]
    blocks.append(np.broadcast_to([level_of(site), sensor == "gyr"], (len(rows), 2)))
    return layout.names, np.concatenate(blocks, axis=1, dtype=np.float32)


@cache
def _layout(names: tuple[str, ...], causal: bool) -> _Layout:
    up = [name for name in names if name[:3] in ("up0", "up1", "up2")]
    kept = [name for name in names if name not in up]
    compared = [name for name in kept if name.endswith("_t") or "_2s_" in name]
    result = [*kept, *(f"own_{name}" for name in compared), "own_lean"]
    for context in _CAUSAL_CONTEXT_S if causal else _CONTEXT_S:
        result += [f"{own}{name}@{context}" for own in ("", "own_") for name in _FOLLOWED]
    result += [f"{name}@change" for name in _FOLLOWED]
    for context in list(_EXTREMES_S)[: 1 if causal else 2]:
        result += [f"{name}@{extreme}_{context}" for extreme in ("least", "most") for name in _SIGNS]
    at = [np.array(list(map(names.index, some))) for some in (kept, compared, _FOLLOWED, up)]
    followed_of_compared = np.array(list(map(compared.index, _FOLLOWED)))
    vigour = names.index("locomotion_4s_t")
    return _Layout(at[0], at[1], at[2], followed_of_compared, at[3], vigour, [*result, "level", "is_gyroscope"])
