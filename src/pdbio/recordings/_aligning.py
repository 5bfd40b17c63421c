"""Whether the clocks of sensors that were worn together can be held against each other."""

from dataclasses import replace

from pdbio.recordings._findings import Findings
from pdbio.recordings._pieces import Piece
from pdbio.recordings._stretch import DATES_S

_SAME_LENGTH_S = 0.5


def align(pieces: dict[str, list[Piece]], findings: dict[str, Findings]) -> list[str]:
    """Move the pieces of files without a clock so that the recording starts at 0. Both are by site, and are changed.

    Counters, or the starts in the files' titles, keep their distances if they overlap, and else are unrelated.
    Titles then keep their dates too. The result is what there is to remark.
    """
    spans_s = {
        (site, piece.kinds): (piece.origin_s, max(one.last_s for one in own if one.kinds == piece.kinds))
        for site, own in pieces.items()
        for piece in own[:1] + own[-1:]
        if piece.clock.is_loose
    }
    if not spans_s:
        return []
    starts_s, ends_s = zip(*spans_s.values(), strict=True)
    lengths_s = [end_s - start_s for start_s, end_s in spans_s.values()]
    are_related = min(ends_s) - max(starts_s) > min(lengths_s) / 2
    is_dated = all(
        DATES_S[0] < one.origin_s < DATES_S[1] and one.clock.ticks is None for own in pieces.values() for one in own
    )
    for site, own in pieces.items():
        common_s = 0.0 if is_dated else min(starts_s)
        shift_s = [(common_s if are_related else one.origin_s) * one.clock.is_loose for one in own]
        pieces[site] = [replace(one, origin_s=one.origin_s - by_s) for one, by_s in zip(own, shift_s, strict=True)]
        findings[site].start_s = (findings[site].start_s or 0) - shift_s[0]
    is_doubtful = max(lengths_s) - min(lengths_s) > _SAME_LENGTH_S and not (are_related and len(set(starts_s)) > 1)
    return ["the recording's files share no clock and differ in length; they are taken to start together"] * is_doubtful
