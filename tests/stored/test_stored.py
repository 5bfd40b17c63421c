"""What users stored with each format version still opens, and gives the same scores."""

import importlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pdbio.learning._items import Items
from pdbio.learning._model import load_model
from pdbio.storage._result_tables import read_tsv
from support.imaging import scan_table
from support.workflow import planned, snakemake

VERSIONS = sorted(Path(__file__).parent.glob("format_*"))


@pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)
def test_stored_models_give_the_stored_predictions(stored, tmp_path):
    expected = {path.parent.name: read_tsv(path) for path in stored.glob("*/predictions.tsv")}
    targets = [f"results/{study}/predictions.tsv" for study in expected]
    assert targets
    snakemake(tmp_path, "--configfile", stored / "applying.yaml", "--cores", "2", *targets)
    for target, table in zip(targets, expected.values(), strict=True):
        numbers = {"predicted": float} if "predicted_low" in table else {}
        found = read_tsv(tmp_path / target)[table.columns]
        pd.testing.assert_frame_equal(found.astype(numbers), table.astype(numbers), atol=2e-3)


@pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)
def test_a_stored_configuration_still_plans(stored, tmp_path):
    assert planned(tmp_path, "--configfile", stored / "training.yaml")["store_models"] == len(
        list(stored.glob("*/models"))
    )


@pytest.mark.parametrize("stored", [one for one in VERSIONS if (one / "imaging").exists()], ids=lambda path: path.name)
def test_stored_connectome_models_give_the_stored_scores(stored):
    """Of simulated counts, since scans are too large to keep here."""
    counts = np.load(stored / "imaging/counts.npz")["counts"].astype("f")
    rows = Items(scan_table([0, 1]), {"counts": counts, "x": np.zeros((2, 0), "f")})
    for name, *expected in read_tsv(stored / "imaging/scores.tsv").to_numpy():
        learner = importlib.import_module(f"pdbio.imaging.models._{name}")
        scores = learner.predict(load_model(stored / f"imaging/{name}.npz"), rows, "cpu")
        np.testing.assert_allclose(scores.arrays["x"][:, 1], expected, atol=1e-4)
