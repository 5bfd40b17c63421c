"""gait.tsv, against planted walks and motion capture."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

import pdbio
from pdbio.cohort._inventory import load_inventories
from pdbio.motor import Heights
from pdbio.screening._gait_table import gather_gait, measure_walks, walk_measures
from pdbio.screening._series import RATE_HZ, Series, save_series
from pdbio.simulate._motor import Walker, simulate_walk
from pdbio.simulate._screening import simulate_person, simulate_stroll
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
        measure_walks(tmp_path / name, wanted, False, {}, tmp_path / f"{name}.parquet", tmp_path / f"{name}.json")
    gather_gait([tmp_path / "standing.parquet", tmp_path / "walks.parquet"], tmp_path / "gait.tsv")

    gait = read_tsv(tmp_path / "gait.tsv")
    assert gait["site"].tolist() == ["left_foot", "lower_back"]
    assert gait["cadence_per_min"].tolist() == pytest.approx([110, 110], rel=0.02)
    assert gait["speed_m_s"].tolist() == [pytest.approx(1.1 * 110 / 120, rel=share) for share in (0.03, 0.15)]
    assert gait["steps"].tolist() == pytest.approx(gait["walking_s"] * 110 / 60, abs=2)
    ((subject, _, reason),) = load_inventories([tmp_path / "standing.json"]).exclusions
    assert subject == "q"
    assert "no walking found" in reason


def gait_of(tmp_path, walks, heights):
    save_series(tmp_path / "walks", walks)
    wanted = [(walk.segment, walk.site) for walk in walks]
    measure_walks(tmp_path / "walks", wanted, False, heights, tmp_path / "walks.parquet", tmp_path / "walks.json")
    gather_gait([tmp_path / "walks.parquet"], tmp_path / "gait.tsv")
    reasons = [reason for *_, reason in load_inventories([tmp_path / "walks.json"]).exclusions]
    return read_tsv(tmp_path / "gait.tsv"), reasons


def test_a_walk_is_as_fast_as_the_motor_measures_find_it_for_the_persons_height(tmp_path):
    axes = simulate_walk(np.random.default_rng(0), Walker(110, 1.1), 30).signals["lower_back"]
    walks = [Series(name, "1", "walk", "lower_back", {"acc": axes[:, :3], "gyr": axes[:, 3:]}) for name in "abc"]
    gait, reasons = gait_of(
        tmp_path, walks, {"a": {"height_m": "1.5"}, "b": {"height_m": "1.95"}, "c": {"height_m": "172"}}
    )
    options = {"site": "lower_back", "rate_hz": 100, "units": {"gyr": "rad/s"}, "freezing": False}
    expected = pd.concat(pdbio.measure(axes, height_m=height_m, **options).bouts for height_m in (1.5, 1.95, None))
    assert gait["speed_m_s"].tolist() == pytest.approx(expected["speed_m_s"].tolist(), rel=0.02)
    assert gait["assumed"].tolist() == expected["assumed"].tolist()
    assert gait["speed_m_s"][1] > 1.1 * gait["speed_m_s"][0]
    (reason,) = reasons
    assert "must be in metres" in reason


@pytest.mark.parametrize("site", ["phone", "sensor"])
def test_a_device_at_an_unknown_place_has_a_speed_only_where_it_swings_as_a_thigh(tmp_path, site):
    random = np.random.default_rng(0)
    belt = simulate_walk(random, Walker(110, 1.1), 30).signals["lower_back"]
    thigh = simulate_stroll(random, simulate_person(random, 0), np.arange(2000) / RATE_HZ, 0)
    swinging = {"acc": thigh.acc_g + np.array([0, 0, 1]), "gyr": thigh.gyr_rad_s}
    walks = [
        Series("a", "1", "walk", site, {"acc": belt[:, :3], "gyr": belt[:, 3:]}),
        Series("b", "1", "walk", site, swinging),
        Series("c", "1", "walk", "pocket", swinging),
    ]
    gait, (reason,) = gait_of(tmp_path, walks, {})
    assert gait["cadence_per_min"][0] == pytest.approx(110, rel=0.02)
    assert gait.loc[0, ["speed_m_s", "step_length_m", "stride_length_m"]].isna().all()
    assert "call the site pocket, waist or chest" in reason
    assert gait["speed_m_s"][1] == gait["speed_m_s"][2] > 0


@pytest.mark.parametrize("gravity_points_down", [False, True])
def test_a_quaternion_stands_in_for_gravity(gravity_points_down):
    axes = simulate_walk(np.random.default_rng(0), Walker(110, 1.1), 30).signals["lower_back"]
    acc_g, gyr_rad_s = axes[:, :3], axes[:, 3:]
    up = acc_g.mean(axis=0) / np.linalg.norm(acc_g.mean(axis=0))
    attitude = np.tile(Rotation.align_vectors([0, 0, 1], up)[0].as_quat(scalar_first=True), (len(axes), 1))
    own_g = up - acc_g if gravity_points_down else acc_g - up
    phone = Series("p", "1", "walk", "lower_back", {"acc": own_g, "gyr": gyr_rad_s, "quat": attitude})
    expected = walk_measures(Series("p", "1", "walk", "lower_back", {"acc": acc_g, "gyr": gyr_rad_s}), False, Heights())
    assert expected["walking_s"] > 10
    assert walk_measures(phone, gravity_points_down, Heights()) == pytest.approx(expected, rel=1e-4)


def test_the_bouts_of_motion_capture_are_measured():
    """Each is cut at its first and last heel strike."""
    folder = real_data("mobilised-gait")
    paths = pd.read_csv(folder / "recordings.tsv", sep="\t")
    bouts = pd.read_csv(folder / "reference_bouts.csv").query("system == 'Stereophoto'").merge(paths)
    people = pd.read_csv(folder / "participants.tsv", sep="\t", index_col="subject")[["height_m", "sensor_height_m"]]
    errors_m_s = []
    for bout in bouts.itertuples():
        axes = pd.read_csv(folder / bout.path).to_numpy()[round(bout.start_s * RATE_HZ) : round(bout.end_s * RATE_HZ)]
        walk = Series("", "", "", bout.site, {"acc": axes[:, :3], "gyr": np.radians(axes[:, 3:])})
        found = walk_measures(walk, False, Heights(*people.loc[bout.subject]))
        errors_m_s.append(found.get("speed_m_s", np.nan) - bout.speed_mps)
    assert len(bouts) == 11
    assert np.isfinite(errors_m_s).sum() >= 10
    assert np.nanmean(np.abs(errors_m_s)) < 0.09
