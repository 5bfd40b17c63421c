"""gait.tsv, against planted walks and motion capture."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from pdbio.cohort._inventory import load_inventories
from pdbio.screening._gait_table import gather_gait, measure_walks, walk_measures
from pdbio.screening._series import RATE_HZ, Series, save_series
from pdbio.simulate._motor import Walker, simulate_walk
from pdbio.storage._result_tables import read_tsv
from support.data import real_data


def test_each_walk_has_its_planted_pace_and_standing_has_no_row(tmp_path):
    random = np.random.default_rng(0)
    signals = simulate_walk(random, Walker(110, 1.1), 30).signals
    walks = [Series("p", "1", "walk", site, {"acc": axes[:, :3], "gyr": axes[:, 3:]}) for site, axes in signals.items()]
    standing = Series("q", "1", "walk", "lower_back", {"acc": random.normal((0, 0, 1), 0.003, (2000, 3))})
    for name, series in (("walks", walks), ("standing", [standing])):
        save_series(tmp_path / name, series)
        wanted = [("walk", "left_foot"), ("walk", "lower_back")]
        measure_walks(tmp_path / name, wanted, False, tmp_path / f"{name}.parquet", tmp_path / f"{name}.json")
    gather_gait([tmp_path / "standing.parquet", tmp_path / "walks.parquet"], tmp_path / "gait.tsv")

    gait = read_tsv(tmp_path / "gait.tsv")
    assert gait["site"].tolist() == ["left_foot", "lower_back"]
    assert gait["cadence_per_min"].tolist() == pytest.approx([110, 110], rel=0.02)
    assert gait["speed_m_s"].tolist() == [pytest.approx(1.1 * 110 / 120, rel=share) for share in (0.03, 0.15)]
    assert gait["steps"].tolist() == pytest.approx(gait["walking_s"] * 110 / 60, abs=2)
    ((subject, _, reason),) = load_inventories([tmp_path / "standing.json"]).exclusions
    assert subject == "q"
    assert "no walking found" in reason


@pytest.mark.parametrize("gravity_points_down", [False, True])
def test_a_quaternion_stands_in_for_gravity(gravity_points_down):
    axes = simulate_walk(np.random.default_rng(0), Walker(110, 1.1), 30).signals["lower_back"]
    acc_g, gyr_rad_s = axes[:, :3], axes[:, 3:]
    up = acc_g.mean(axis=0) / np.linalg.norm(acc_g.mean(axis=0))
    attitude = np.tile(Rotation.align_vectors([0, 0, 1], up)[0].as_quat(scalar_first=True), (len(axes), 1))
    own_g = up - acc_g if gravity_points_down else acc_g - up
    phone = Series("p", "1", "walk", "lower_back", {"acc": own_g, "gyr": gyr_rad_s, "quat": attitude})
    expected = walk_measures(Series("p", "1", "walk", "lower_back", {"acc": acc_g, "gyr": gyr_rad_s}), False)
    assert expected["walking_s"] > 10
    assert walk_measures(phone, gravity_points_down) == pytest.approx(expected, rel=1e-4)


def test_the_bouts_of_motion_capture_are_measured():
    """Each is cut at its first and last heel strike, and the walker's height is not known."""
    folder = real_data("mobilised-gait")
    paths = pd.read_csv(folder / "recordings.tsv", sep="\t")
    bouts = pd.read_csv(folder / "reference_bouts.csv").query("system == 'Stereophoto'").merge(paths)
    errors_m_s = []
    for bout in bouts.itertuples():
        axes = pd.read_csv(folder / bout.path).to_numpy()[round(bout.start_s * RATE_HZ) : round(bout.end_s * RATE_HZ)]
        walk = Series("", "", "", bout.site, {"acc": axes[:, :3], "gyr": np.radians(axes[:, 3:])})
        errors_m_s.append(walk_measures(walk, False).get("speed_m_s", np.nan) - bout.speed_mps)
    assert len(bouts) == 11
    assert np.isfinite(errors_m_s).sum() >= 10
    assert np.nanmean(np.abs(errors_m_s)) < 0.13
