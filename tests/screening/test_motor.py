"""The motor measures and band features of `recommended`, and what is said to go with its score."""

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation
from scipy.stats import spearmanr

from pdbio.cohort._table import record_item
from pdbio.learning._items import Items
from pdbio.learning._model import Run
from pdbio.metrics._auroc import auroc
from pdbio.models import _recommended
from pdbio.screening._band_features import band_features
from pdbio.screening._drivers import find_drivers
from pdbio.screening._motor_features import describe_movement
from pdbio.screening._series import Series, save_series
from pdbio.screening._tables import features_of
from pdbio.simulate._motor import Walker, simulate_tapping, simulate_walk
from pdbio.storage._result_tables import read_tsv, write_tsv

SETTINGS = {"penalty": 0.3, "inner_folds": 5}


def described(folder, every, walks=()):
    save_series(folder / "signals", every)
    describe_movement(folder / "signals", list(walks), False, folder / "features")
    subjects = list(dict.fromkeys(one.subject for one in every))
    names, x = features_of([record_item(one, "1") for one in subjects], [folder / "features"])
    table = pd.DataFrame(
        {"subject": subjects, "item": subjects, "record": "1", "truth": np.arange(len(x)) % 2, "device": ""}
    )
    return Items(table.assign(synthetic=False), {"x": x}, names)


@pytest.fixture(scope="module")
def tappers(tmp_path_factory):
    """Every second person taps smaller with one hand, which is as often the left as the right."""
    random = np.random.default_rng(0)
    every = [
        Series(
            f"p{number:03}",
            "1",
            "tap",
            site,
            {"gyr": simulate_tapping(random, random.uniform(2, 3), size, 0, 6)[:, 3:]},
        )
        for number in range(85)
        for site, size in zip(
            ("left_finger", "right_finger"),
            random.permutation(random.normal(50, 5, 2) * (1, 1 - 0.35 * (number % 2))),
            strict=True,
        )
    ]
    return described(tmp_path_factory.mktemp("tappers"), every)


def test_a_band_has_a_sines_power_and_only_the_axes_depend_on_mounting():
    time_s = np.arange(1000) / 100
    axes = np.random.default_rng(0).normal(0, 0.01, (3, 1000)) + np.outer(
        [1, 0, 0], 2 * np.sin(2 * np.pi * 5.6 * time_s)
    )
    plain, turned = band_features(axes, 100), band_features(Rotation.random(rng=1).as_matrix() @ axes, 100)
    assert (plain["band_p50_5_6hz"], plain["band_straightness_5_6hz"]) == pytest.approx((np.log(2**2 / 4), 1), abs=0.02)
    changed = {name.split("_")[1] for name in plain if abs(plain[name] - turned[name]) > 0.01}
    assert changed == set("xyz")


def test_a_walk_gives_the_measures_of_walking_at_each_site_that_can(tmp_path):
    signals = simulate_walk(np.random.default_rng(0), Walker(110, 1.1), 30).signals
    every = [Series("p", "1", "walk", site, {"acc": one[:, :3], "gyr": one[:, 3:]}) for site, one in signals.items()]
    rows = described(tmp_path, every, [("walk", "lower_back")])
    speeds = pd.Series(rows.arrays["x"][0], rows.feature_names).filter(like="motor_speed_m_s")
    assert speeds.to_dict() == {
        "walk.left_foot.walking.motor_speed_m_s": pytest.approx(1.1 * 110 / 120, rel=0.03),
        "walk.lower_back.walking.motor_speed_m_s": pytest.approx(1.1 * 110 / 120, rel=0.15),
    }


def test_twenty_five_people_are_enough_for_a_clinical_measure_among_a_thousand_features(tappers):
    train, test = tappers.take(range(25)), tappers.take(range(25, 85))
    model = _recommended.fit(train.take(range(20)), train.take(range(20, 25)), SETTINGS, Run(2, 1))
    assert model.arrays["knots"].shape[1] > 800
    assert auroc(test.truth == 1, _recommended.predict(model, test, "cpu").arrays["x"][:, 1]) > 0.9


def test_the_planted_measure_leads_the_drivers_in_its_own_unit(tappers, tmp_path):
    sizes = tappers.features([f"tap.{side}_finger.gyr.motor_size_deg" for side in ("left", "right")]).min(axis=1)
    p_case = 1 - sizes / 100 + np.random.default_rng(0).normal(0, 0.01, len(sizes))
    truth = np.where(tappers.truth, "case", "control")
    write_tsv(
        tmp_path / "predictions", tappers.table.assign(model="m", protocol="by_person", truth=truth, p_case=p_case)
    )
    tappers.save(tmp_path / "rows")
    find_drivers(tmp_path / "predictions", tmp_path / "drivers", tmp_path / "rows")
    first = read_tsv(tmp_path / "drivers").iloc[0]
    assert first[["site", "words", "unit"]].tolist() == ["finger, lesser side", "size of the repeated movement", "deg"]
    assert first["correlation"] == pytest.approx(spearmanr(sizes, p_case)[0], abs=1e-3)
    assert first["case_median"] == pytest.approx(0.65 * 50, rel=0.08)
