"""What users stored with each format version still opens, and gives the same scores."""

from pathlib import Path

import pandas as pd
import pytest

from pdbio._tsv import read_tsv
from support.workflow import planned, snakemake

VERSIONS = sorted(Path(__file__).parent.glob("format_*"))


@pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)
def test_stored_models_give_the_stored_predictions(stored, tmp_path):
    expected = {path.parent.name: read_tsv(path) for path in stored.glob("*/predictions.tsv")}
    targets = [f"results/{study}/predictions.tsv" for study in expected]
    assert targets
    snakemake(tmp_path, "--configfile", stored / "applying.yaml", "--cores", "2", *targets)
    for target, table in zip(targets, expected.values(), strict=True):
        pd.testing.assert_frame_equal(read_tsv(tmp_path / target)[table.columns], table, atol=2e-3)


@pytest.mark.parametrize("stored", VERSIONS, ids=lambda path: path.name)
def test_a_stored_configuration_still_plans(stored, tmp_path):
    assert planned(tmp_path, "--configfile", stored / "training.yaml")["store_models"] == len(
        list(stored.glob("*/models"))
    )
