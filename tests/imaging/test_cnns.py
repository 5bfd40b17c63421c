"""Backbones, their weights, and occlusion."""

import socket
import tracemalloc

import numpy as np
import pytest
import torch
import torchvision
from sklearn.metrics import roc_auc_score

from pdbio.errors import InputError
from pdbio.imaging._ensembles import BACKBONES, ONE_INPUT, TWO_INPUTS
from pdbio.imaging._relevance import gather_relevance
from pdbio.imaging._volume import Volume, load_volume
from pdbio.imaging.models import _cnn
from pdbio.imaging.models._backbones import Backbone, Ensemble, architecture_of
from pdbio.imaging.models._map_inputs import load_maps
from pdbio.imaging.models._occlusion import occlude_maps, occlusion, patches
from pdbio.imaging.models._weights import fetch_weights
from pdbio.imaging.pictures._cohort import relevant_regions
from pdbio.imaging.pictures._sections import _unmoved_rows
from pdbio.learning._items import Items, load_items
from pdbio.learning._model import Run
from pdbio.simulate._imaging import WASTED
from pdbio.storage._array_files import load_arrays, save_arrays
from pdbio.storage._result_tables import read_tsv
from support.imaging import cross_validate, mapped_scan, scan_table, settings_of
from support.installs import needs_installs
from support.workflow import slow

SMOOTH = {"inputs": ["grey_smooth"], "pretrained": [False], "shrink": 4, "focus": True}


@pytest.mark.parametrize("model", [*BACKBONES, *ONE_INPUT, *TWO_INPUTS])
@slow
def test_each_network_takes_a_training_step_at_full_size(model):
    settings = settings_of(model, cnn={"pretrained": [False]})
    torch.manual_seed(0)
    network = Ensemble([list(map(architecture_of, block)) for block in settings["blocks"]], 121).train()
    before = [one.stem.weight.detach().clone() for one in network.backbones]
    logits = network(torch.rand(2, len(settings["maps"]), 121, 121, 145))
    torch.nn.functional.cross_entropy(logits, torch.tensor([0, 0])).backward()
    torch.optim.SGD(network.parameters(), 1e3).step()
    assert logits.shape == (2, 2)
    assert all(
        one.stem.weight.isfinite().all() and not one.stem.weight.equal(old)
        for one, old in zip(network.backbones, before, strict=True)
    )


def test_local_weights_reach_the_network_and_the_stem_keeps_its_filters(tmp_path):
    source = torchvision.models.squeezenet1_1()
    torch.save(source.state_dict(), tmp_path / "squeezenet1_1-b8a52dc0.pth")
    fetch_weights("squeezenet", str(tmp_path), tmp_path / "out")
    adapted = Backbone("squeezenet", 120, load_arrays(tmp_path / "out")[1]).double()
    picture = torch.rand(1, 3, 64, 64, dtype=torch.float64)
    found = adapted.body.features(adapted.stem(picture.repeat(1, 40, 1, 1)))
    # The sums are exact enough now. What remains is the rounding of the stem's stored weights.
    torch.testing.assert_close(found, source.double().features(picture), rtol=1.3e-6, atol=1e-5)


def test_missing_or_foreign_weights_are_an_error(tmp_path, monkeypatch):
    with pytest.raises(InputError, match=r"has neither squeezenet1_1-\w+\.pth"):
        fetch_weights("squeezenet", str(tmp_path), tmp_path / "out")
    torch.save(torchvision.models.shufflenet_v2_x1_0().state_dict(), tmp_path / "squeezenet1_1.pth")
    with pytest.raises(InputError, match="those of another network"):
        fetch_weights("squeezenet", str(tmp_path), tmp_path / "out")

    def offline(*_, **__):
        raise socket.gaierror("offline")

    monkeypatch.setattr(torch.hub, "load_state_dict_from_url", offline)
    with pytest.raises(InputError, match=r"offline.*weights_dir"):
        fetch_weights("squeezenet", None, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("blocks", [[["shufflenet"]], [["squeezenet"], ["mobilenet", "timm:resnet10t"]]])
def test_occlusion_equals_a_plain_loop_inside_the_brain(blocks):
    torch.manual_seed(1)
    network, x = Ensemble(blocks, 9), torch.randn(len(blocks), 9, 64, 70)
    network.train()(torch.randn(8, *x.shape))
    brain = np.zeros(x.shape[1:], bool)
    brain[2:, 25:40, 20:45] = True
    sums, covers = np.zeros(x.shape), np.zeros(brain.shape)
    with torch.no_grad():
        whole = network.eval()(x[None]).double().softmax(1)[0, 1]
        for patch in patches(brain.shape, 24, 16):
            covers[patch] += 1
            for at in range(len(x)):
                hidden = x.clone()
                hidden[at][patch] = 0
                sums[at][patch] += float(whole - network(hidden[None]).double().softmax(1)[0, 1])
    expected = sums / covers * brain
    assert np.abs(expected).max() > 1e-4
    np.testing.assert_allclose(occlusion(network, x, brain, 24, 16, 1), expected, atol=1e-5)


@pytest.fixture(scope="module")
def mapped(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mapped")
    starts = ((0, 0), (50, 0), (100, 0.6))
    return [[mapped_scan(start + at, lost, folder / str(start + at)) for at in range(21)] for start, lost in starts]


def rows_of(controls, cases):
    return Items(scan_table([0] * len(controls) + [1] * len(cases)).assign(folder=controls + cases), {})


def cnn_on(controls, cases, folder):
    settings = settings_of("shufflenet", cnn=SMOOTH | {"training": {"max_epochs": 15}})
    files = cross_validate("pdbio.imaging.models._cnn", settings, rows_of(controls, cases), folder)
    scores = load_items(*(folder / f"{fold}.scores" for fold in (1, 2, 3)))
    print(f"shufflenet: AUROC {(auroc := roc_auc_score(scores.truth, scores.arrays['x'][:, 1])):.2f}")
    return auroc, files


@slow
def test_a_cnn_finds_planted_atrophy_and_occlusion_shows_where(mapped, tmp_path):
    auroc, files = cnn_on(mapped[0], mapped[2], tmp_path)
    assert auroc >= 0.9
    parts = [tmp_path / f"{fold}.drops" for fold in (1, 2, 3)]
    for fold, (file, part) in enumerate(zip(files, parts, strict=True), start=1):
        occlude_maps(file, tmp_path / "rows", tmp_path / "splits", fold, 18, 18, 2, "cpu", part)
        assert set(load_arrays(part)[0]["subjects"]) <= set(load_items(tmp_path / f"{fold}.scores").table["subject"])
    gather_relevance(parts, ["m"] * 3, tmp_path / "relevance", tmp_path / "volumes")
    print((relevance := read_tsv(tmp_path / "relevance"))[:3])
    assert WASTED in list(relevance["region"][:3])
    np.testing.assert_allclose(relevance[["relevance", "share_of_total"]].sum(), 1, atol=1e-5)
    assert load_volume(tmp_path / "volumes/m.grey_smooth.nii.gz").shape == (121, 145, 121)


@slow
def test_a_cnn_stays_at_chance_with_nothing_planted(mapped, tmp_path):
    assert 0.23 < cnn_on(mapped[0], mapped[1], tmp_path)[0] < 0.77


@slow
def test_training_memory_does_not_grow_with_the_cohort(mapped):
    settings, peaks = (
        settings_of("shufflenet", cnn=SMOOTH | {"shrink": 1, "training": {"max_epochs": 1, "batch_size": 2}}),
        [],
    )
    for people in (2, 8):
        rows = rows_of(mapped[0][:people], mapped[2][:people])
        tracemalloc.start()
        _cnn.fit(rows, rows.take([0, -1]), settings, Run(2, 0))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 4 * 121 * 145 * 121


@needs_installs
def test_a_hugging_face_backbone_starts_from_its_published_weights(mapped, tmp_path, monkeypatch):
    import timm

    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights").mkdir()
    fetch_weights("timm/resnet18.a1_in1k", None, tmp_path / "weights/backbone.npz")
    changes = SMOOTH | {"pretrained": [True], "learning_rates": [1e-9], "training": {"max_epochs": 1}}
    rows = rows_of(mapped[0][:3], mapped[2][:3])
    network = _cnn.network_of(_cnn.fit(rows, rows, settings_of("backbone", cnn=changes), Run(2, 0))).backbones[0]
    published = timm.create_model("resnet18.a1_in1k", pretrained=True)
    torch.testing.assert_close(network.stem.weight[:, 3:6] * 10, published.conv1.weight)
    torch.testing.assert_close(network.body.layer4[1].conv2.weight, published.layer4[1].conv2.weight)


@needs_installs
@pytest.mark.parametrize("model", ["backbone", "backbone_pair"])
def test_a_pretrained_network_and_an_ensemble_learn_without_focus(model, tmp_path, monkeypatch):
    """Simulated maps are noise, and the cases' are thinner on one side."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "weights").mkdir()
    fetch_weights("timm/resnet18.a1_in1k", None, tmp_path / "weights/backbone.npz")
    random, folders = np.random.default_rng(0), [tmp_path / str(at) for at in range(48)]
    for at, folder in enumerate(folders):
        folder.mkdir()
        for name in ("grey", "white"):
            values = random.random((64, 64, 6), np.float32)
            values[:32] *= 0.8 if at % 2 else 1
            Volume(values, np.eye(4)).save(folder / f"{name}.nii.gz")
    rows = Items(scan_table([0, 1] * 24).assign(folder=list(map(str, folders))), {})
    settings = settings_of(model, cnn={"shrink": 1, "focus": False, "training": {"max_epochs": 8}})
    fitted = _cnn.fit(rows.take(range(26)), rows.take(range(26, 32)), settings, Run(2, 0))
    scores = _cnn.predict(fitted, rows.take(range(32, 48)), "cpu")
    assert roc_auc_score(scores.truth, scores.arrays["x"][:, 1]) >= 0.9


@pytest.mark.parametrize("peak", [2.6e-32, 0.01])
def test_no_region_is_ranked_from_a_map_that_is_as_good_as_zero(tmp_path, peak):
    drops = peak * np.random.default_rng(0).random((30, 36, 30), np.float32)
    save_arrays(tmp_path / "part", {"subjects": ["a"], "shrink": 4}, {"grey": drops})
    gather_relevance([tmp_path / "part"], ["m"], tmp_path / "relevance", tmp_path / "volumes")
    table, stands_out = read_tsv(tmp_path / "relevance"), peak > 1e-4
    assert set(table["relevance"].notna()) == {stands_out}
    assert len(list(relevant_regions(table, tmp_path / "volumes"))) == stands_out
    assert ("No region stands out" in str(_unmoved_rows(table))) != stands_out


@pytest.mark.parametrize(("for_gpu", "is_read_again"), [(True, False), (False, True)])
def test_full_maps_are_kept_only_for_a_gpu(tmp_path, for_gpu, is_read_again):
    values = []
    for value in (1, 2):
        Volume(np.full((4, 4, 4), value, np.float32), np.eye(4)).save(tmp_path / "grey.nii.gz")
        values.append(load_maps(str(tmp_path), ["grey"], 1, for_gpu).max())
    assert values == [1, 2 if is_read_again else 1]
