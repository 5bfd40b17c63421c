"""From sensors on their own clocks to stretches, saying what was left out and why."""

import unicodedata
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pdbio._arrays import BoolArray, FloatArray, IntArray
from pdbio.errors import InputError
from pdbio.formats._checks import check_gravity, checked_rate_hz
from pdbio.formats._recording import Sensor
from pdbio.signals._resampling import even_clock, interpolate
from pdbio.signals._runs import merge_intervals, true_runs
from pdbio.stretches._stretch import UNLABELLED, Stretch

_DEAD_AFTER_S = 30.0  # a coarse sensor on a seated person can rest on one value for ten seconds


@dataclass(frozen=True)
class Piece:
    """One sensor's samples between two gaps."""

    site: str
    time_s: FloatArray
    acc_g: FloatArray
    label: IntArray

    @property
    def rate_hz(self) -> float:
        return round((len(self.time_s) - 1) / float(self.time_s[-1] - self.time_s[0]), 6)


def cut_pieces(
    where: str, sensor: Sensor, class_of: Callable[[str], int], max_gap_s: float, min_s: float
) -> tuple[list[Piece], list[str]]:
    """Split at gaps, dead spells and time outside the protocol. Raises InputError if the sensor is of no use."""
    if sensor.acc_g is None:
        raise InputError(f"{where}: has no acceleration (acc_x, acc_y, acc_z), which this analysis needs")
    timed = np.isfinite(sensor.time_s)
    time_s, acc_g = sensor.time_s[timed], sensor.acc_g[timed]
    label = _numbered_labels(where, sensor, class_of)[timed]
    outside = np.zeros(len(time_s), bool) if sensor.outside_protocol is None else sensor.outside_protocol[timed]
    rate_hz = checked_rate_hz(where, time_s)
    if len(time_s) < min_s * rate_hz - 0.5:
        raise InputError(f"{where}: too short, {len(time_s)} samples where a window needs {min_s:g} s")
    if outside.all():
        raise InputError(f"{where}: lies wholly outside the experiment (annotation 0)")
    missing, dead = np.isnan(acc_g).any(axis=1), _is_dead(acc_g, rate_hz)
    kept = np.flatnonzero(~(missing | dead | outside))
    if not len(kept):
        raise InputError(f"{where}: dead sensor; every sample is zero, constant or missing")
    check_gravity(where, acc_g[kept], sensor.declared_acc_unit)

    max_gap_s = max(max_gap_s, 1.5 / rate_hz)
    notes = [
        f"{where}: {mask.sum() / rate_hz:.2f} s {cause}"
        for mask, cause in (
            (outside, "outside the experiment (annotation 0)"),
            (dead & ~outside, "from a dead sensor (zero or constant)"),
            (missing & ~outside, "of missing values"),
        )
        if mask.any()
    ]
    if not timed.all():
        notes.append(f"{where}: {np.sum(~timed)} samples without a time")
    if not sensor.gaps_are_expected and len(jumps := np.flatnonzero(np.diff(time_s) > max_gap_s)):
        notes.append(f"{where}: {len(jumps)} gap(s) in time, the first at {time_s[jumps[0]]:.2f} s")
    breaks = (np.diff(time_s[kept]) > max_gap_s) | (np.diff(np.cumsum(outside)[kept]) > 0)
    parts = np.split(kept, np.flatnonzero(breaks) + 1)
    long_enough = [part for part in parts if np.ptp(time_s[part]) + 1.5 / rate_hz >= min_s]
    if not long_enough:
        raise InputError(f"{where}: too short; no {min_s:g} s pass without a gap of over {max_gap_s:.3g} s")
    if short_samples := len(kept) - sum(map(len, long_enough)):
        notes.append(f"{where}: {short_samples / rate_hz:.2f} s in pieces shorter than {min_s:g} s")
    pieces = []
    for part in long_enough:
        clock_s, first = np.unique(even_clock(time_s[part]), return_index=True)
        pieces.append(Piece(sensor.site, clock_s, acc_g[part[first]], label[part[first]]))
    return pieces, notes


def join_pieces(subject: str, record: str, segment: str, pieces: list[Piece]) -> list[Stretch]:
    """Put pieces that overlap in time on one clock, at the fastest of their rates, so that nothing aliases."""
    spans_s = np.array([(piece.time_s[0], piece.time_s[-1]) for piece in pieces]).reshape(-1, 2)
    stretches = []
    for start_s, last_s in merge_intervals(spans_s, 0):
        inside = [piece for piece in pieces if start_s <= piece.time_s[0] <= last_s]
        rate_hz = max(piece.rate_hz for piece in inside)
        sites = sorted({piece.site for piece in inside})
        time_s = start_s + np.arange(round((last_s - start_s) * rate_hz) + 1) / rate_hz
        acc_g = np.full((len(time_s), len(sites), 3), np.nan, dtype=np.float32)
        label = np.full(len(time_s), UNLABELLED, dtype=np.int8)
        for piece in inside:
            slack_s = 0.99 / piece.rate_hz
            span = slice(*np.searchsorted(time_s, (piece.time_s[0] - slack_s, piece.time_s[-1] + slack_s)))
            acc_g[span, sites.index(piece.site)] = interpolate(piece.time_s, piece.acc_g, time_s[span])
            nearest = np.searchsorted((piece.time_s[1:] + piece.time_s[:-1]) / 2, time_s[span])
            label[span] = np.maximum(label[span], piece.label[nearest])  # a label in any site's file counts
        stretches.append(Stretch(subject, record, segment, float(start_s), rate_hz, sites, acc_g, label))
    return stretches


def _is_dead(acc_g: FloatArray, rate_hz: float) -> BoolArray:
    dead = np.abs(acc_g).max(axis=1) == 0
    runs = true_runs(np.abs(np.diff(acc_g, axis=0)).max(axis=1) == 0)
    for start, stop in runs[runs[:, 1] - runs[:, 0] + 1.5 >= min(_DEAD_AFTER_S * rate_hz, len(acc_g))]:
        dead[start : stop + 1] = True
    return dead


def _numbered_labels(where: str, sensor: Sensor, class_of: Callable[[str], int]) -> IntArray:
    if sensor.label is None:
        return np.full(len(sensor.time_s), UNLABELLED, dtype=np.int8)
    written, at = np.unique(sensor.label, return_inverse=True)
    try:
        return np.array([class_of(_plain_label(str(one))) if one else UNLABELLED for one in written], np.int8)[at]
    except InputError as error:
        raise InputError(f"{where}: {error}") from error


def _plain_label(written: str) -> str:
    """`Walking upstairs` is `walking_upstairs`, and `1,0` is `1`."""
    written = unicodedata.normalize("NFKC", written)
    try:
        return f"{float(written.replace(',', '.')):.12g}"
    except ValueError:
        return "_".join(written.casefold().split())
