"""The compiled kernels against enumeration and hmmlearn."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import logsumexp

from pdbio.screening.gait import _messages
from pdbio.screening.gait._chain import Chain, logarithm


def tiny_case(seed, states, longest, samples, spread=1.0):
    random = np.random.default_rng(seed)
    transition = random.random((states, states)) * (1 - np.eye(states))
    duration = random.dirichlet(np.ones(longest), states)
    survival = np.cumsum(duration[:, ::-1], axis=1)[:, ::-1]
    chances = random.dirichlet(np.ones(states)), transition / transition.sum(axis=1, keepdims=True), duration, survival
    return *map(logarithm, chances), spread * random.normal(size=(samples, states))


def every_path(initial, transition, lasting, last_lasting, emission):
    """The log-probability of each sequence of (state, samples) that covers the samples."""

    def extend(path, score, t):
        for state in range(len(initial)):
            entered = score + (transition[path[-1][0], state] if path else initial[state])
            for length in range(1, min(lasting.shape[1], len(emission) - t) + 1) if entered > -1e20 else ():
                longer, emitted = (*path, (state, length)), entered + emission[t : t + length, state].sum()
                if t + length == len(emission):
                    yield longer, emitted + last_lasting[state, length - 1]
                else:
                    yield from extend(longer, emitted + lasting[state, length - 1], t + length)

    return dict(extend((), 0.0, 0))


@given(st.integers(0, 999), st.integers(2, 3), st.integers(1, 4), st.integers(1, 6), st.sampled_from([1, 40]))
def test_messages_and_the_viterbi_path_equal_enumeration(seed, states, longest, samples, spread):
    initial, transition, duration, _, emission = case = tiny_case(seed, states, longest, samples, spread)
    paths = every_path(*case)
    likelihood, _, ends = _messages.forward(initial, transition, duration, emission)
    assert likelihood == pytest.approx(logsumexp(list(paths.values())))
    for t in range(samples):
        closed = every_path(initial, transition, duration, duration, emission[: t + 1])
        for state in range(states):
            assert ends[t, state] == pytest.approx(logsumexp([p for path, p in closed.items() if path[-1][0] == state]))
    assert tuple(map(tuple, _messages.viterbi(*case))) == max(paths, key=paths.get)


def test_paths_are_drawn_as_often_as_they_are_probable():
    case, random = tiny_case(1, 3, 3, 4), np.random.default_rng(0)
    paths = every_path(*case)
    drawn = Counter(tuple(map(tuple, _messages.sample_visits(*case, random))) for _ in range(20_000))
    expected = 20_000 * np.exp(np.array(list(paths.values())) - logsumexp(list(paths.values())))
    common = expected > 10
    observed = np.array([drawn[path] for path in paths])
    assert set(drawn) <= set(paths)
    assert stats.chisquare(*(np.r_[one[common], one[~common].sum()] for one in (observed, expected))).pvalue > 0.001


@pytest.mark.parametrize("explicit", [True, False])
def test_geometric_durations_give_hmmlearns_answers_on_a_long_series(explicit):
    hmm = pytest.importorskip("hmmlearn.hmm")
    random = np.random.default_rng(2)
    reference = hmm.GaussianHMM(4, "full")
    staying, leaving = np.array([0.5, 0.7, 0.8, 0.85]), random.random((4, 4)) * (1 - np.eye(4))
    leaving /= leaving.sum(axis=1, keepdims=True)
    reference.startprob_, reference.transmat_ = np.full(4, 0.25), np.diag(staying) + (1 - staying[:, None]) * leaving
    reference.means_ = random.normal(size=(4, 3))
    reference.covars_ = covariance = stats.wishart(5, np.eye(3) / 5).rvs(4, random)
    walk, _ = reference.sample(30_000, random_state=3)
    geometric = (1 - staying[:, None]) * staying[:, None] ** np.arange(300)
    timing = (leaving, geometric) if explicit else (reference.transmat_, np.ones((4, 1)))
    chain = Chain(reference.startprob_, *timing, reference.means_, covariance)
    assert chain.likelihood(walk) == pytest.approx(reference.score(walk), rel=1e-10)
    assert np.array_equal(np.repeat(*chain.likeliest_visits(walk).T), reference.predict(walk))


def test_a_state_that_fell_far_behind_can_still_win():
    """Two states that never meet. The second loses 5000 nats, and then wins 6000."""
    emission = np.array([[0.0, -50]] * 100 + [[-60, 0]] * 100)
    initial, transition, once = logarithm(np.full(2, 0.5)), logarithm(np.eye(2)), np.zeros((2, 1))
    assert _messages.forward(initial, transition, once, emission)[0] == pytest.approx(np.log(0.5) - 5000)
    assert set(_messages.viterbi(initial, transition, once, once, emission)[:, 0]) == {1}
