"""Message passing for a hidden semi-Markov model with explicit durations, compiled.

All arguments are logarithms, with NEVER in place of minus infinity:
- `initial[k]`, and `transition[k, next]`;
- `duration[k, d]`: that a visit to state k lasts d + 1 samples;
- `survival[k, d]`: that it lasts at least so long, which is all that is known of the visit that the end cuts off;
- `emission[t, k]`.
A plain hidden Markov model is the case of one duration, with self-transitions.
"""

import math

import numpy as np
from numba import njit

from pdbio._arrays import FloatArray, IntArray

NEVER = -1e30
_POSSIBLE = NEVER / 2
_NEGLIGIBLE_NATS = -600.0
_SMALLEST, _SAFE_SUM = 1e-250, 1e-240
_BEST = -1.0  # in place of a uniform number
# No infinity or NaN ever occurs, so the compiler may reorder sums. Plain loops compile far faster than array
# expressions, which matters to the first job of a run.
_compiled = njit(cache=True, fastmath=True, error_model="numpy")


def forward(
    initial: FloatArray, transition: FloatArray, duration: FloatArray, emission: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """The log-likelihood, and the messages `begins[t, k]` and `ends[t, k]`.

    They are the log-probabilities of the samples before t with a visit to k beginning at t, and of those up to t with
    one ending at t.
    """
    begins, ends = _empty_messages(initial, emission)
    lasts, moves = (np.exp(one, where=one > _NEGLIGIBLE_NATS, out=np.zeros_like(one)) for one in (duration, transition))
    return float(np.logaddexp.reduce(_forward(transition, moves, lasts, emission, begins, ends))), begins, ends


def sample_visits(
    initial: FloatArray,
    transition: FloatArray,
    duration: FloatArray,
    survival: FloatArray,
    emission: FloatArray,
    random: np.random.Generator,
) -> IntArray:
    """(state, samples) of each visit, drawn from the posterior."""
    _, begins, ends = forward(initial, transition, duration, emission)
    return _trace_back(transition, duration, survival, emission, begins, ends, random.random((len(emission), 2)))


def viterbi(
    initial: FloatArray, transition: FloatArray, duration: FloatArray, survival: FloatArray, emission: FloatArray
) -> IntArray:
    """(state, samples) of each visit on the likeliest path."""
    begins, ends = _empty_messages(initial, emission)
    _best_messages(transition, duration[:, ::-1].copy(), emission, begins, ends)
    return _trace_back(transition, duration, survival, emission, begins, ends, np.full((len(emission), 2), _BEST))


def _empty_messages(initial: FloatArray, emission: FloatArray) -> tuple[FloatArray, FloatArray]:
    begins = np.full(emission.shape, NEVER)
    begins[0] = initial
    return begins, np.empty(emission.shape)


@_compiled
def _forward(
    transition: FloatArray,
    moves: FloatArray,
    lasts: FloatArray,
    emission: FloatArray,
    begins: FloatArray,
    ends: FloatArray,
) -> FloatArray:
    """Fill the messages, and return the log-probability of all samples with each last state.

    Each state holds its visits under way as plain shares by their last sample, with one logarithmic scale of its own.
    So the inner loop only multiplies and adds, and no state underflows because another is likelier.
    """
    samples, states = emission.shape
    longest = lasts.shape[1]
    under_way = np.zeros((states, 2 * longest))  # a window slides along it, so that nothing is shifted per sample
    scale, left, total, spare = np.zeros(states), np.zeros(states), np.zeros(states), np.zeros(states)
    for t in range(samples):
        at = t % longest
        for k in range(states):
            if at == 0:
                for d in range(longest):
                    under_way[k, d], under_way[k, longest + d] = under_way[k, longest + d], 0.0
            earlier = scale[k] + math.log(left[k]) if left[k] > _SMALLEST else NEVER
            gap = earlier - begins[t, k]
            lesser = math.exp(-abs(gap)) if -abs(gap) > _NEGLIGIBLE_NATS else 0.0
            kept = (1.0 if gap > 0 else lesser) / left[k] if left[k] > _SMALLEST else 0.0
            added = lesser if gap > 0 else 1.0
            ending = under_way[k, at] * kept + lasts[k, 0] * added
            later = 0.0
            for d in range(1, longest):
                # An unsigned index cannot wrap round, which lets the loop be vectorised.
                share = under_way[k, np.uint64(at + d)] * kept + lasts[k, np.uint64(d)] * added
                under_way[k, np.uint64(at + d)] = share
                later += share
            scale[k], left[k] = max(max(earlier, begins[t, k]) + emission[t, k], NEVER), later
            ends[t, k] = scale[k] + math.log(ending) if ending > 0 else NEVER
            if t == samples - 1:
                total[k] = scale[k] + math.log(ending + later) if ending + later > 0 else NEVER
        if t + 1 < samples:
            _move(ends[t], transition, moves, begins[t + 1], spare)
    return total


@_compiled
def _move(ends: FloatArray, transition: FloatArray, moves: FloatArray, begins: FloatArray, spare: FloatArray) -> None:
    """A sum of plain shares where that is safe, and of logarithms for a state that only unlikely ones lead to."""
    states = len(ends)
    best = NEVER
    for k in range(states):
        best, begins[k] = max(best, ends[k]), 0.0
    for k in range(states):
        if ends[k] - best > _NEGLIGIBLE_NATS:
            share = math.exp(ends[k] - best)
            for to in range(states):
                begins[to] += share * moves[k, to]
    for to in range(states):
        if begins[to] > _SAFE_SUM:
            begins[to] = best + math.log(begins[to])
        else:
            for k in range(states):
                spare[k] = ends[k] + transition[k, to]
            begins[to] = _log_sum(spare)


@_compiled
def _best_messages(
    transition: FloatArray, backwards: FloatArray, emission: FloatArray, begins: FloatArray, ends: FloatArray
) -> None:
    """The messages with maxima for sums. `backwards` holds the durations from the longest to the shortest."""
    samples, states = emission.shape
    longest = backwards.shape[1]
    # A visit's emissions are a difference of running sums, which leaves a plain maximum over its beginning.
    running, opened = np.zeros(states), np.zeros((states, samples))
    for t in range(samples):
        reach = min(t + 1, longest)
        for k in range(states):
            opened[k, t] = begins[t, k] - running[k]
            running[k] += emission[t, k]
            best = 4 * NEVER
            for d in range(reach):
                best = max(best, opened[k, np.uint64(t + 1 - reach + d)] + backwards[k, np.uint64(longest - reach + d)])
            ends[t, k] = end = running[k] + best
            for to in range(states if t + 1 < samples else 0):
                begins[t + 1, to] = max(begins[t + 1, to], end + transition[k, to])


@_compiled
def _trace_back(
    transition: FloatArray,
    duration: FloatArray,
    survival: FloatArray,
    emission: FloatArray,
    begins: FloatArray,
    ends: FloatArray,
    uniforms: FloatArray,
) -> IntArray:
    """From the last visit to the first, choose a state and then a length, each with one of the `uniforms`."""
    samples, states = emission.shape
    visits, by_state = np.zeros((samples, 2), np.int64), np.zeros(states)
    t, at = samples - 1, samples
    while t >= 0:
        for k in range(states):
            if at < samples:
                by_state[k] = ends[t, k] + transition[k, visits[at, 0]]
            else:
                lengths = _by_length(survival, emission, begins, t, k)
                by_state[k] = lengths[_choose(lengths, _BEST)] if uniforms[0, 0] == _BEST else _log_sum(lengths)
        lasting = duration if at < samples else survival
        at -= 1
        visits[at, 0] = _choose(by_state, uniforms[at, 0])
        visits[at, 1] = 1 + _choose(_by_length(lasting, emission, begins, t, visits[at, 0]), uniforms[at, 1])
        t -= visits[at, 1]
    return visits[at:]


@_compiled
def _by_length(lasting: FloatArray, emission: FloatArray, begins: FloatArray, t: int, state: int) -> FloatArray:
    """The log-probability of each length of a visit whose last sample is t."""
    scores = np.zeros(min(t + 1, lasting.shape[1]))
    emitted = 0.0
    for d in range(len(scores)):
        emitted += emission[t - d, state]
        scores[d] = begins[t - d, state] + lasting[state, d] + emitted
    return scores


@_compiled
def _choose(scores: FloatArray, uniform: float) -> int:
    """A draw in proportion to the scores' exponentials, or for _BEST the greatest."""
    best = 0
    for at in range(len(scores)):
        best = at if scores[at] > scores[best] else best
    if uniform != _BEST:
        total = _log_sum(scores)
        for at in range(len(scores)):
            uniform -= math.exp(scores[at] - total) if scores[at] - total > _NEGLIGIBLE_NATS else 0.0
            if uniform < 0:
                return at
    return best


@_compiled
def _log_sum(scores: FloatArray) -> float:
    best, total = NEVER, 0.0
    for score in scores:
        best = max(best, score)
    for score in scores:
        if score - best > _NEGLIGIBLE_NATS:
            total += math.exp(score - best)
    return best + math.log(total) if best > _POSSIBLE else NEVER
