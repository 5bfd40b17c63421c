import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pdbio.detectors._classes import FREEZE, NONE, PRE
from pdbio.detectors._grid import Grid
from pdbio.detectors._windows import sensor_series
from pdbio.freezing.thesis._bilstm import BiLstm
from pdbio.freezing.thesis._cnn import Cnn
from pdbio.freezing.thesis._magnitude import cut_magnitude_windows
from pdbio.freezing.thesis._views import view_windows
from pdbio.learning._items import Items, load_items
from pdbio.recordings._stretch import save_stretches
from pdbio.workflow.configuration._config import resolve
from support.data import blobs, labelled_stretch
from support.workflow import ROOT, SMALL


@given(st.integers(0, 3000), st.floats(20, 300))
def test_the_count_of_windows_is_all_that_fit(samples, rate_hz):
    grid = Grid(2)
    fitting = grid.first_samples(np.arange(400), rate_hz) + grid.length(rate_hz) <= samples
    assert grid.count(samples, rate_hz) == fitting.sum()


@pytest.mark.parametrize("rate_hz", [64, 100])
def test_truth_is_at_the_centre_or_the_end(rate_hz):
    stretch = labelled_stretch(30, [(110, 115)], start_s=100, rate_hz=rate_hz)
    (centred,), (causal,) = (sensor_series(stretch, Grid(2, causal=causal)) for causal in (False, True))
    centres_s = centred.table["start_s"] + 2
    assert centres_s[centred.table["truth"] == PRE].tolist() == [108, 108.5, 109, 109.5]
    assert centres_s[centred.table["truth"] == FREEZE].agg(["min", "max"]).tolist() == [110, 114.5]
    assert causal.table["end_s"][causal.table["truth"] == FREEZE].agg(["min", "max"]).tolist() == [110.5, 115]


def test_the_thesiss_windows_tile_the_magnitude_with_one_pre_per_onset(tmp_path):
    stretch = labelled_stretch(22, [(9, 15)])
    save_stretches(tmp_path / "stretches", [stretch])
    cut_magnitude_windows(tmp_path / "stretches", "ankle", 3, tmp_path / "rows")
    rows = load_items(tmp_path / "rows")
    assert rows.truth.tolist() == [NONE, NONE, PRE, FREEZE, FREEZE, NONE, NONE]
    magnitude_g = np.sqrt(np.sum(stretch.acc_g[: 21 * 64, 0] ** 2, axis=1))
    np.testing.assert_allclose(rows.arrays["x"].ravel(), magnitude_g, rtol=1e-6)


@pytest.mark.parametrize("window_s", [1, 1.5, 4])
@pytest.mark.parametrize("view", ["rp", "stft", "dwt", "pwvd"])
def test_images_have_the_size_asked_and_show_the_tone(tmp_path, view, window_s):
    tones = 1 + 0.3 * np.sin(2 * np.pi * np.outer([2, 12], np.arange(window_s * 64) / 64))
    Items(blobs().table[:2], {"x": tones.astype(np.float32)}).save(tmp_path / "rows")
    view_windows([tmp_path / "rows"], view, tmp_path / "images", 32)
    images = load_items(tmp_path / "images").arrays["x"]
    assert images.shape == (2, 32, 32, 1)
    slow, fast = images.mean(axis=(2, 3)).argmax(axis=1)
    if view in ("stft", "pwvd"):
        assert (slow, fast) == pytest.approx((4, 24), abs=1.1)  # half a hertz per row
    elif view == "dwt":
        assert slow < fast
    else:
        assert np.abs(images.astype(int) - images.transpose(0, 2, 1, 3)).max() <= 1
        assert not np.array_equal(*images)


def test_the_paper_preset_builds_the_published_sizes():
    thesis = resolve({"studies": {"s": SMALL | {"preset": "paper"}}}, ROOT / "config").studies["s"]["thesis"]
    cnn, lstm = ({key: value for key, value in thesis[kind].items() if key != "training"} for kind in ("cnn", "bilstm"))
    weights = [tuple(one.shape) for one in Cnn([thesis["image_px"]] * 2 + [1], 3, **cnn).parameters() if one.ndim > 1]
    assert weights == [(64, 3, 4, 4), (32, 64, 4, 4), (16, 32, 4, 4), (8, 16, 4, 4), (100, 512), (50, 100), (3, 50)]
    layers = BiLstm([192, 1], 3, **lstm).lstm
    assert (layers.input_size, layers.hidden_size, layers.num_layers, layers.bidirectional) == (1, 576, 4, True)


def test_aligned_windows_end_at_an_onset_and_min_max_spans_0_to_1(tmp_path):
    save_stretches(tmp_path / "stretches", [labelled_stretch(24, [(10, 17)])])
    cut_magnitude_windows(tmp_path / "stretches", "ankle", 3, tmp_path / "rows", aligned=True, min_max=True)
    rows = load_items(tmp_path / "rows")
    assert rows.table["start_s"].tolist() == [1, 4, 7, 10, 13, 17, 20]
    assert rows.truth.tolist() == [NONE, NONE, PRE, FREEZE, FREEZE, NONE, NONE]
    assert (rows.arrays["x"].min(), rows.arrays["x"].max()) == (0, 1)


def test_the_haar_picture_shows_both_kinds_of_coefficient_with_their_sign(tmp_path):
    step, zigzag = np.repeat([0.3, -0.3], 32), np.tile([0.3, -0.3], 32)
    Items(blobs().table[:3], {"x": 1 + np.float32([step, zigzag, -zigzag])}).save(tmp_path / "rows")
    view_windows([tmp_path / "rows"], "haar", tmp_path / "images", 32)
    # Above and below the zero of the approximation, then of the detail; in the first and the second half.
    inked = load_items(tmp_path / "images").arrays["x"].reshape(3, 4, 8, 2, 16).mean(axis=(2, 4)) > 100
    assert inked.reshape(3, 8).tolist() == [[1, 0, 0, 1, 0, 0, 0, 0], [0] * 4 + [1, 1, 0, 0], [0] * 6 + [1, 1]]
