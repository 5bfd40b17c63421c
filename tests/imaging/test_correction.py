"""Planted motion and distortion are undone."""

import json

import numpy as np
import pytest
from nibabel.affines import apply_affine, from_matvec
from scipy.spatial.transform import Rotation

from pdbio.imaging._stages import measures_of, rejection
from pdbio.imaging._template import template
from pdbio.imaging._volume import correlation
from pdbio.imaging.diffusion._correcting import correct_diffusion
from pdbio.imaging.diffusion._series import Diffusion, load_diffusion
from pdbio.simulate._imaging import Head

NOD = from_matvec(Rotation.from_euler("x", 4, degrees=True).as_matrix(), [0, 1, 2])
TABLE_MOVE = from_matvec(Rotation.from_euler("z", 6, degrees=True).as_matrix(), [5, -8, 3])


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    """The head nods for volumes 5 and 9, the front is squeezed by 6 mm, and it all lies elsewhere than the T1."""
    folder, random = tmp_path_factory.mktemp("correction"), np.random.default_rng(0)
    head = Head.draw(random, 0, 0)
    t1, true = head.t1(random), head.diffusion(random)
    points = true.volume.points_mm()
    points[..., 1] += 6 * np.exp(-np.sum((points - (0, 45, 0)) ** 2, axis=-1) / 35**2)
    data = true.volume.at(points, 3)
    for at in (5, 9):
        data[..., at] = true.volume.like(data[..., at]).at(apply_affine(NOD, true.volume.points_mm()), 3)
    for name in ("raw", "anatomy"):
        (folder / name).mkdir()
    seen = Diffusion(true.volume.like(data.clip(0)), true.b_values, true.directions)
    seen.moved(TABLE_MOVE).save(folder / "raw", "dwi-01")
    (folder / "raw/dwi-01.json").write_text(json.dumps({"PhaseEncodingDirection": "j"}))
    t1.like(t1.data / 1000 * (template("t1").at(head.in_template(t1)) > 0.15)).save(folder / "anatomy/brain.nii.gz")
    correct_diffusion(raw=folder / "raw", anatomy=folder / "anatomy", iterations=[30, 20], folder=folder / "out")
    assert not rejection(folder / "out")
    return folder / "out", true, seen


def test_motion_is_measured_and_the_gradients_turn_with_it(corrected):
    folder, true, _ = corrected
    displacement_mm = np.loadtxt(folder / "motion.txt")
    centre = true.volume.points_mm(true.mean_b0().data > 300).mean(axis=0)
    nod_mm = 50 * np.radians(4) + np.linalg.norm(apply_affine(NOD, centre) - centre)
    np.testing.assert_allclose(displacement_mm[[5, 6, 9, 10]], nod_mm, atol=0.5)
    assert np.delete(displacement_mm, [5, 6, 9, 10]).max() < 1
    assert measures_of(folder)["motion_mm"] == pytest.approx(displacement_mm[1:].mean(), abs=1e-3)
    expected = true.directions.copy()
    expected[[5, 9]] = expected[[5, 9]] @ NOD[:3, :3].T
    errors = np.linalg.norm(load_diffusion(folder).directions - expected, axis=1)
    assert errors.max() < np.radians(2)


def test_the_series_comes_to_lie_undistorted_on_the_t1(corrected):
    folder, true, seen = corrected
    front = np.linalg.norm(true.volume.points_mm() - (0, 45, 0), axis=-1) < 30
    truth = true.mean_b0().data[front]
    after = correlation(load_diffusion(folder).mean_b0().onto(true.volume).data[front], truth)
    assert after > 0.75
    assert after > correlation(seen.mean_b0().data[front], truth) + 0.15
