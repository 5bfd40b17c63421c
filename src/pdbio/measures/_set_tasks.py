"""The measures of a task that a recording's name announces."""

import numpy as np

from pdbio.measures._site import Site
from pdbio.measures._spans import Span
from pdbio.measures._tables import Collector
from pdbio.motor import BACK, CHEST, POCKET, SHORTEST_STAND_S, repetition_measures, sway_measures, timed_up_and_go
from pdbio.signals import true_runs

_LONGEST_TASK_S = 300
_STEPPING_G, _SETTLING_S = 0.05, 1


def add_repetitions(site: Site, found: Collector) -> float | None:
    """Returns their rate."""
    rate_hz = None
    for span in _short_spans(site) if site.allows("repeated movements") else ():
        if own := repetition_measures(span.between(span.start_s, span.end_s)[0]):
            found.add("repetitions", site.keys, _on_the_clock(own, span))
            rate_hz = own["rate_hz"]
    return rate_hz


def add_tug(site: Site, found: Collector) -> bool:
    """Returns whether its phases gave the rising and the sitting down too."""
    if len(site.surveys) != 1:
        site.notes.add("Timed Up and Go is not timed, because the signal is broken")
        return False
    for span in _short_spans(site):
        timed = timed_up_and_go(span.between(span.start_s, span.end_s)[0], site.wearing)
        if isinstance(timed, str):
            site.notes.add(f"Timed Up and Go is not timed, because {timed}")
            return False
        found.add("tug", site.keys, test := _on_the_clock(timed, span))
        if "rise_s" in test:
            ends_s = [
                test["start_s"],
                test["start_s"] + test["rise_s"],
                test["end_s"] - test["sit_down_s"],
                test["end_s"],
            ]
            found.add_spans("transitions", site.keys, np.reshape(ends_s, (2, 2)), kind=["sit_to_stand", "stand_to_sit"])
            return True
    return False


def add_sway(site: Site, found: Collector) -> None:
    """Over the longest time without a step or a jolt."""
    if site.wearing.part not in (BACK, CHEST, POCKET) or not site.allows("sway"):
        return
    stands = [
        (one.span, one.spans_s(run + np.array([_SETTLING_S, -_SETTLING_S])).tolist())
        for one in site.surveys
        for run in true_runs((one.seconds.vigour_g < _STEPPING_G) & one.span.gravity)
    ]
    span, (start_s, end_s) = max(stands, key=lambda stand: stand[1][1] - stand[1][0], default=(None, (0, 0)))
    if span is None or end_s - start_s < SHORTEST_STAND_S - 2 * _SETTLING_S:
        site.notes.add(f"sway needs {SHORTEST_STAND_S} s of quiet standing, and an accelerometer that feels gravity")
        return
    end_s = min(end_s, start_s + _LONGEST_TASK_S)
    acc_g = span.between(start_s, end_s)[0].acc_g
    assert acc_g is not None
    found.add("sway", site.keys, sway_measures(acc_g) | {"start_s": start_s, "end_s": end_s})


def _short_spans(site: Site) -> list[Span]:
    spans = [one.span for one in site.surveys if one.span.end_s - one.span.start_s <= _LONGEST_TASK_S]
    if len(spans) < len(site.surveys):
        site.notes.add(f"its task is not measured, because it lasts over {_LONGEST_TASK_S} s")
    return spans


def _on_the_clock(row: dict[str, float], span: Span) -> dict[str, float]:
    return row | {name: span.start_s + row[name] for name in ("start_s", "end_s")}
