import numpy as np
import pytest
from scipy import stats
from scipy.optimize import linear_sum_assignment

from pdbio.screening.gait._chain import moments
from pdbio.screening.gait._gibbs import gaussians, gibbs
from pdbio.screening.gait._hmm import StrideHmm, allowed_moves
from pdbio.screening.gait._hsmm import HdpHsmm
from pdbio.simulate._screening import simulate_person, simulate_stroll

PLANTED_SAMPLES = np.array([12, 20, 35, 50])
PLANTED_MEANS_G = np.array([[0.6, 0, 0], [0, 0.6, 0], [0, 0, 0.6], [-0.3, -0.3, 0]])


def planted_walk(random, visits=120):
    state = np.cumsum(random.integers(1, 4, visits)) % 4
    truth = np.repeat(state, 1 + random.poisson(PLANTED_SAMPLES[state] - 1))
    return random.normal(PLANTED_MEANS_G[truth], 0.25), truth


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("states", [8, 25])
def test_the_sampler_recovers_planted_states_and_durations_without_knowing_their_number(seed, states):
    random = np.random.default_rng(seed)
    walks, truths = zip(*(planted_walk(random) for _ in range(2)), strict=True)
    prior = HdpHsmm(states, 100, 6, 6, 4, 60, 2, 1)
    chain = gibbs(walks, prior, prior.start(walks, random), 30, random)
    found = np.concatenate([np.repeat(*chain.likeliest_visits(walk).T) for walk in walks])
    confusion = np.zeros((4, states))
    np.add.at(confusion, (np.concatenate(truths), found), 1)
    planted, matched = linear_sum_assignment(confusion, maximize=True)
    assert confusion[planted, matched].sum() / len(found) >= 0.95
    np.testing.assert_allclose(chain.duration[matched] @ np.arange(1, 101), PLANTED_SAMPLES, rtol=0.12)


def test_emissions_are_drawn_from_the_normal_inverse_wishart_posterior():
    random = np.random.default_rng(0)
    x = random.normal([1, 2, 3], [1, 2, 0.5], (12, 3))
    centre = x.mean(axis=0)
    scale = np.eye(3) + (x - centre).T @ (x - centre) + 0.3 * 12 / 12.3 * np.outer(centre, centre)
    reference = stats.invwishart(8 + 12, scale)
    mean, covariance = gaussians(np.tile(moments(x).sum(axis=0), (20_000, 1)), 1, random)
    np.testing.assert_allclose(covariance.mean(axis=0), reference.mean(), atol=0.03)
    np.testing.assert_allclose(covariance.var(axis=0), reference.var(), rtol=0.15)
    np.testing.assert_allclose(mean.mean(axis=0), centre * 12 / 12.3, atol=0.02)
    np.testing.assert_allclose(np.cov(mean.T), reference.mean() / 12.3, atol=0.01)


def test_the_22_states_are_two_cycles_with_four_starts_and_two_rests():
    following = [set(np.flatnonzero(row)) for row in allowed_moves()]
    assert (following[0], following[21]) == ({0, 1, 6, 11, 16}, {21})
    assert (following[3], following[10], following[20]) == ({3, 4}, {10, 1, 21}, {20, 11, 21})


def test_the_22_state_chain_rests_and_then_turns_once_a_stride():
    random = np.random.default_rng(1)
    person = simulate_person(random, 0)
    walk = simulate_stroll(random, person, np.arange(2000) / 100, 0).acc_g
    padded = np.vstack([random.normal(0, 0.005, (200, 3)), walk, random.normal(0, 0.005, (200, 3))])
    prior = StrideHmm(0.1)
    state, samples = gibbs([padded], prior, prior.start([padded], random), 10, random).likeliest_visits(padded).T
    assert (state[0], state[-1]) == (0, 21)
    assert min(samples[0], samples[-1]) > 180
    assert allowed_moves()[state[:-1], state[1:]].all()
    assert len(state) - 2 == pytest.approx(5 * person.step_hz * 19, rel=0.08)
