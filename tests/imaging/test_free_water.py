"""Free water, against planted shares and DIPY."""

import numpy as np
import pytest
from dipy.core.gradients import gradient_table
from dipy.reconst.fwdti import FreeWaterTensorModel

from pdbio.imaging._volume import Volume
from pdbio.imaging.diffusion._free_water import free_water
from pdbio.imaging.diffusion._series import Diffusion

SHARES = np.linspace(0, 0.7, 8)


def voxels(shells, tissue_md, snr):
    """25 simulated voxels for each share, whose fibres point anywhere."""
    random = np.random.default_rng(0)
    b_values = np.array([0] * 4 + [one for one in shells for _ in range(32)], float)
    directions, fibres = (random.normal(size=(*shape, 3)) for shape in (b_values.shape, (len(SHARES), 25, 1)))
    directions, fibres = (one / np.linalg.norm(one, axis=-1, keepdims=True) for one in (directions, fibres))
    tissue = np.exp(-b_values / 1000 * tissue_md * (0.55 + 1.35 * (fibres @ directions.T) ** 2))
    signal = (1 - SHARES[:, None, None, None]) * tissue + SHARES[:, None, None, None] * np.exp(-b_values * 3e-3)
    signal = np.hypot(signal + random.normal(0, 1 / snr, signal.shape), random.normal(0, 1 / snr, signal.shape))
    return Diffusion(Volume(500 * signal.astype("f"), np.eye(4)), b_values, directions * (b_values > 0)[:, None])


def shares_in(series, tissue_md=0.6):
    return free_water(series, np.ones(series.volume.shape, bool), tissue_md)[..., 0]


@pytest.mark.parametrize(("shells", "tissue_md"), [([1000], 0.6), ([500, 1500], 0.6), ([700, 2000, 3000], 0.9)])
def test_a_planted_share_is_recovered(shells, tissue_md):
    np.testing.assert_allclose(shares_in(voxels(shells, tissue_md, 60)).mean(axis=1), SHARES, atol=0.03)


def test_one_shell_takes_freer_tissue_for_water_unless_it_is_told():
    series = voxels([1000], 0.8, 60)
    assert 0.1 < (shares_in(series).mean(axis=1) - SHARES)[:3].min() < 0.25
    np.testing.assert_allclose(shares_in(series, 0.8).mean(axis=1), SHARES, atol=0.03)


def test_two_shells_give_what_dipy_gives():
    series = voxels([500, 1500], 0.75, 40)
    theirs = FreeWaterTensorModel(gradient_table(series.b_values, bvecs=series.directions)).fit(series.volume.data).f
    differences = np.abs(shares_in(series) - theirs[..., 0])
    print(f"free water against DIPY's: mean difference {differences.mean():.4f}")
    assert differences.mean() < 0.01
    assert differences.max() < 0.06


def test_pure_water_is_all_water():
    series = voxels([500, 1500], 0.6, 1e4)
    water = series.volume.like(np.broadcast_to(np.exp(-series.b_values * 3e-3), series.volume.data.shape))
    assert shares_in(Diffusion(water, series.b_values, series.directions)).min() == 1
