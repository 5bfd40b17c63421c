"""Every analysis's networks on a real GPU, with simulated people. They are skipped where there is none."""

import numpy as np
import pytest
import torch

from pdbio.storage import read_tsv
from support.workflow import configure, snakemake

pytestmark = pytest.mark.skipif(not torch.cuda.is_available(), reason="PyTorch finds no GPU")

STUDIES = {
    "freezing": {"format": "daphnet", "simulate": {"people": 4, "seconds": 90}, "models": ["m2", "m6"]},
    "screening": {"format": "mpower", "simulate": {"people": 12, "seconds": 12}, "models": ["lstm", "cnn"]},
    "activity": {"format": "uci_har", "simulate": {"people": 4, "seconds": 90}, "models": ["lstm"]},
}


def probabilities_of(folder, name, study, *targets):
    """A study's name seeds its simulated people."""
    configure(folder, **{name: study})
    snakemake(folder, "--cores", "4", f"results/{name}/predictions.tsv", *targets)
    return read_tsv(folder / "results" / name / "predictions.tsv").filter(regex="^p_").to_numpy(float)


@pytest.mark.parametrize("analysis", STUDIES)
def test_training_repeats_to_the_digit_and_a_cpu_gives_the_models_scores(tmp_path, analysis):
    study = STUDIES[analysis] | {"analysis": analysis, "preset": "quick", "folds": 2, "device": "cuda"}
    trained = probabilities_of(tmp_path / "first", "s", study, "results/s/report.html", "results/s/models")
    again = probabilities_of(tmp_path / "again", "s", study)
    applied = study | {"model_from": str(tmp_path / "first/results/s/models")}
    on_gpu = probabilities_of(tmp_path / "gpu", "others", applied)
    on_cpu = probabilities_of(tmp_path / "cpu", "others", applied | {"device": "cpu"})
    assert np.ptp(trained) > 0.05
    assert np.array_equal(trained, again)
    assert on_cpu == pytest.approx(on_gpu, abs=0.005)  # a GPU multiplies with 10 bits in convolutions
