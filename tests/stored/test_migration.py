"""Files and configurations of earlier formats are brought up to date as they are loaded."""

import json
from pathlib import Path

import pytest

from pdbio.learning._catalogue import load_catalogue
from pdbio.learning._model import load_model
from pdbio.workflow.configuration._config import resolve
from support.workflow import ROOT

FIRST = Path(__file__).parent / "format_1"
IMAGING = {"analysis": "imaging", "format": "bids", "path": "scans"}


@pytest.mark.parametrize(
    ("name", "key", "value"),
    [
        ("activity/models/recommended", "signal", None),
        ("activity/models/lstm", "signal", None),
        ("screening/models/cnn_ensemble", "log_odds", False),
        ("imaging/baselines", "views", [0, 1, 2, 3]),
    ],
)
def test_a_first_model_gets_the_keys_that_it_lacks(name, key, value):
    assert load_model(FIRST / f"{name}.npz").values[key] == value


def test_a_migrated_model_stays_itself_in_todays_format(tmp_path):
    model = load_model(FIRST / "imaging/gcn.npz")
    assert model.values["settings"]["readout"] == "mean"
    model.save(tmp_path / "gcn.npz")
    assert load_model(tmp_path / "gcn.npz").values == model.values


@pytest.mark.parametrize(
    ("stated", "expected"),
    [({}, {"builtin_version": 1, "focus": True}), ({"builtin_version": 2, "focus": False},) * 2],
)
def test_a_first_index_says_how_its_scans_were_processed(tmp_path, stated, expected):
    recipe = {"name": "vgg", "kind": "cnn", "preprocessing": stated, "members": []}
    index = {"format_version": 1, "analysis": "imaging", "simulated": False, "offered": {}, "recipes": [recipe]}
    (tmp_path / "index.json").write_text(json.dumps(index))
    assert load_catalogue(tmp_path).recipes[0].preprocessing == expected


@pytest.mark.parametrize(("version", "readout", "warned"), [(1, "mean", 2), (2, "attention", 0)])
def test_removed_keys_are_dropped_with_a_warning_if_they_chose_anything(caplog, version, readout, warned):
    stored = IMAGING | {"builtin_version": version, "gcn": {"readout": readout, "heads": 2}}
    studies = resolve({"studies": {"stored": stored, "new": IMAGING | {"gcn": {"heads": 2}}}}, ROOT / "config").studies
    assert studies["stored"] == studies["new"]
    assert caplog.text.count("is ignored") == warned
