"""One Gibbs sweep with 25 states and durations up to 100, beside the same sweep with its messages in NumPy.

OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 python benchmarks/gibbs_speed.py
"""

import time
from collections.abc import Callable
from unittest.mock import patch

import numpy as np

from pdbio._arrays import FloatArray
from pdbio.screening.gait import _messages
from pdbio.screening.gait._gibbs import gibbs
from pdbio.screening.gait._hsmm import HdpHsmm
from pdbio.simulate._screening import simulate_person, simulate_stroll


def numpy_forward(
    initial: FloatArray, transition: FloatArray, duration: FloatArray, emission: FloatArray
) -> tuple[float, FloatArray, FloatArray]:
    """Vectorised over states and durations; only time is a loop. It leaves out the likelihood, which no sweep uses."""

    def log_sum(scores: FloatArray) -> FloatArray:
        best = scores.max(axis=0)
        return best + np.log(np.exp(scores - best).sum(axis=0))

    running = np.vstack([np.zeros_like(initial), np.cumsum(emission, axis=0)])
    opened, ends = np.empty_like(running), np.empty_like(emission)
    opened[0], backwards = initial, duration.T[::-1].copy()
    for t in range(len(emission)):
        reach = min(t + 1, len(backwards))
        ends[t] = running[t + 1] + log_sum(opened[t + 1 - reach : t + 1] + backwards[-reach:])
        opened[t + 1] = log_sum(ends[t][:, None] + transition) - running[t + 1]
    return np.nan, (opened + running)[:-1], ends


def least_seconds(work: Callable[..., object], *arguments: object) -> float:
    times = []
    for _ in range(5):
        started = time.process_time()
        work(*arguments)
        times.append(time.process_time() - started)
    return min(times)


if __name__ == "__main__":
    random = np.random.default_rng(1)
    walk = simulate_stroll(random, simulate_person(random, 0), np.arange(300_000) / 100, 0).acc_g
    prior = HdpHsmm(25, 100, 6, 6, 4, 60, 2, 0.1)
    chain = gibbs([walk[:10_000]], prior, prior.start([walk], random), 10, random)
    for samples in (3_000, 30_000, 300_000):
        sweep = ([walk[:samples]], prior, chain, 1, random)
        ours_s = least_seconds(gibbs, *sweep)
        line = f"{samples:7} samples: {1e6 * ours_s / samples:.2f} µs each"
        if samples <= 30_000:
            with patch.object(_messages, "forward", numpy_forward):
                line += f", {least_seconds(gibbs, *sweep) / ours_s:.1f} times as fast as NumPy"
        print(line)
    decoding_s = sum(least_seconds(step, walk[:3000]) for step in (chain.likelihood, chain.likeliest_visits))
    print(f"likelihood and Viterbi path: {1e6 * decoding_s / 3000:.2f} µs per sample")
