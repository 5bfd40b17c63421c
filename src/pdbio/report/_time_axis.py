"""The axis of time in the picture of a recording."""

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from pdbio.report._wall_clock import Offsets, time_origin

_LONGEST_IN_SECONDS = 600  # as in signals.js
_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200)
_MOST_TICKS, _DAY_S = 9, 86_400


def set_time_axis(axes: Axes, start_s: float, end_s: float, zone_offsets_s: Offsets) -> None:
    """For what was drawn on the recording's own clock. A long one is in hours, minutes and seconds."""
    zero_s, label = time_origin(start_s, zone_offsets_s)
    first_s, last_s = start_s - zero_s, end_s - zero_s
    if last_s <= _LONGEST_IN_SECONDS:
        ticks = {time_s: f"{time_s:g}" for time_s in MaxNLocator(_MOST_TICKS).tick_values(first_s, last_s)}
    else:
        least_s = (last_s - first_s) / _MOST_TICKS
        step_s = next((step_s for step_s in _STEPS_S if step_s >= least_s), _DAY_S * (int(least_s) // _DAY_S + 1))
        times_s = range(int(first_s) // step_s * step_s, int(last_s) + 1, step_s)
        ticks = {time_s: f"{time_s // 3600}:{time_s // 60 % 60:02}:{time_s % 60:02}" for time_s in times_s}
        label = label.replace("(s)", "(h:min:s)")
    axes.set_xticks([zero_s + time_s for time_s in ticks], list(ticks.values()))
    axes.set(xlabel=label, xlim=(start_s, end_s))
