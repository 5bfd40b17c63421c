"""How a run of stamps advances, in their own unit: the step between samples, and where samples were lost."""

from dataclasses import dataclass

import numpy as np

from pdbio._arrays import FloatArray, IntArray
from pdbio.signals import quick_quantiles

# A clock is judged this many samples at a time, whatever the size of the chunks in which signals are worked on.
SPAN_ROWS = 2**16
_LARGEST_PACKET = 64  # longer bursts with time between their samples are samples between gaps
_CROWDED = 0.45  # a usual step below this share of the mean one lies within a packet
_CATCH_UP_SAMPLES = 256  # within which late samples are back on time


@dataclass(frozen=True)
class Pace:
    """`anchors` are the rows whose stamps tell the time: all, or the last of each packet, or the first of each tick.

    `excess` is how much later each anchor comes after the one before than `step` says. `noise` is its usual size, and
    beyond `tolerance` it is a pause.
    """

    step: float
    anchors: IntArray
    excess: FloatArray
    noise: float
    tolerance: float
    grouping: str  # "packets", "coarse" or empty

    @property
    def samples_per_anchor(self) -> float:
        return float(self.anchors[-1] - self.anchors[0]) / (len(self.anchors) - 1)


def pace_of(ticks: FloatArray) -> Pace | None:
    """None if the stamps hardly advance."""
    steps = np.diff(ticks)
    grouping, anchors = _anchors(steps)
    if len(anchors) < 2:
        return None
    spans, counts = (np.diff(ticks[anchors]), np.diff(anchors)) if grouping else (steps, np.ones(len(steps)))
    (step,) = quick_quantiles(spans / counts, 0.5)
    least = {"": 0.6, "coarse": 1.5, "packets": max(0.6, float(counts.mean()) / 2)}[grouping]
    for _ in range(2):
        if step <= 0:
            return None
        excess = spans - counts * step
        # Lost samples only ever make a stamp late, so the early ones show the noise.
        noise = max(-quick_quantiles(excess, 0.05)[0], 0.0)
        tolerance = max(least * step, 2.5 * noise)
        is_plain = np.abs(excess) <= tolerance
        step += (correction := float(excess @ is_plain) / max(float(counts @ is_plain), 1))
        if abs(correction) < 1e-6 * step:
            break
    return Pace(step, anchors, spans - counts * step, noise, tolerance, grouping) if step > 0 else None


def pauses(pace: Pace) -> tuple[IntArray, FloatArray, bool]:
    """The anchors after which samples were lost, how many, and whether any other pause was made up for.

    A radio that stalls and then hurries loses nothing.
    """
    late = np.flatnonzero(pace.excess > pace.tolerance)
    if not len(late):
        return late, np.empty(0), False
    from scipy.ndimage import minimum_filter1d  # slow to import, and most files have no pause

    # On a steady clock, slight drift must not pass for hurrying.
    is_steady = not pace.grouping and pace.noise < 0.15 * pace.step
    delay = np.r_[0, np.cumsum(np.where(np.abs(pace.excess) < 0.3 * pace.step * is_steady, 0, pace.excess))]
    reach = max(round(_CATCH_UP_SAMPLES / pace.samples_per_anchor), 4)
    lasting = minimum_filter1d(delay, reach, origin=-(reach // 2), mode="nearest")[late + 1] - delay[late]
    is_lost = lasting > 0.8 * pace.tolerance
    lost = np.minimum(pace.excess[late], lasting + pace.noise)[is_lost] / pace.step
    is_whole = np.abs(lost - lost.round()) <= max(1.5 * pace.noise / pace.step, 0.02)
    return late[is_lost], np.where(is_whole, lost.round(), lost), not is_lost.all()


def _anchors(steps: FloatArray) -> tuple[str, IntArray]:
    if not np.any(steps > 0):
        return "", np.empty(0, int)
    every = np.arange(len(steps) + 1)
    forward = steps if steps.min() >= 0 else steps[steps >= 0]
    (usual,) = quick_quantiles(forward, 0.4)
    if usual >= _CROWDED * forward.mean():
        return "", every
    # The mean step, but for a few long gaps.
    longest = np.quantile(forward, 0.995, method="lower") or np.median(forward[forward > 0])
    mean = np.minimum(forward, longest).mean()
    ends = np.flatnonzero(steps > mean / 2)
    if usual >= _CROWDED * mean or (usual >= mean / 100 and len(steps) > _LARGEST_PACKET * len(ends)):
        return "", every
    multiples = steps[ends] / steps[ends].min()
    if usual == 0 and np.mean(np.abs(multiples - multiples.round()) < 1e-3) > 0.9:
        return "coarse", ends + 1
    return "packets", np.r_[ends, len(steps)]
