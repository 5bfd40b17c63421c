"""The models of connectomes, against scikit-learn and planted truths."""

import importlib

import numpy as np
import pytest
import torch
from scipy.special import softmax
from sklearn.ensemble import RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.metrics import roc_auc_score
from sklearn.neighbors import KNeighborsClassifier, NearestNeighbors
from sklearn.svm import SVC

from pdbio.imaging._recipes import BASELINES
from pdbio.imaging.models._attention import rank_regions
from pdbio.imaging.models._baselines import classifier_scores, fit_classifier
from pdbio.imaging.models._gcn import GraphNetwork
from pdbio.imaging.models._graph import shared_graph
from pdbio.imaging.models._matrices import balanced_bags
from pdbio.learning._items import join_rows, load_items
from pdbio.learning._model import Run, load_model
from pdbio.simulate._imaging import WEAKENED
from pdbio.storage._result_tables import read_tsv
from support.imaging import connectome_items, cross_validate, random_connectomes, scan_table, settings_of, tracked_scan
from support.workflow import slow

LEARNERS = dict.fromkeys(BASELINES, "baselines") | dict.fromkeys(("dense", "matrix_cnn"), "matrix_networks")


@pytest.mark.parametrize("model", [*LEARNERS, "recommended", "siamese", "gcn"])
def test_each_model_finds_weak_edges_and_scores_people_from_its_file(model, tmp_path):
    learner = importlib.import_module(f"pdbio.imaging.models._{LEARNERS.get(model, model)}")
    rows, new = random_connectomes(32), random_connectomes(16, seed=1)
    learner.fit(rows.take(range(26)), rows.take(range(26, 32)), settings_of(model, bags=1), Run(2, 1)).save(
        tmp_path / "m"
    )
    scores = learner.predict(load_model(tmp_path / "m"), join_rows([new, new.take([0])]), "cpu")
    assert list(scores.table["subject"]) == list(new.table["subject"])
    assert roc_auc_score(scores.truth, scores.arrays["x"][:, 1]) > 0.85


@pytest.mark.parametrize(
    ("name", "reference"),
    [
        ("knn", KNeighborsClassifier()),
        ("logistic", LogisticRegression()),
        ("forest", RandomForestClassifier(random_state=0)),
        ("ridge", RidgeClassifier()),
        ("svm_linear", SVC(kernel="linear")),
        ("svm_poly", SVC(kernel="poly")),
    ],
)
def test_stored_baselines_equal_scikit_learn(name, reference):
    x, new = np.random.default_rng(0).random((2, 40, 6))
    reference.fit(x, is_case := x[:, 0] > 0.5)
    has_p = name in ("knn", "logistic", "forest")
    expected = reference.predict_proba(new)[:, 1] if has_p else 1 / (1 + np.exp(-reference.decision_function(new)))
    np.testing.assert_allclose(classifier_scores(name, fit_classifier(name, x, is_case, 0), new), expected, atol=1e-6)


def test_bags_are_balanced_by_person_and_use_everyone():
    scans = scan_table([1] * 17 + [0] * 3).loc[[*range(20), 0, 0, 19]]
    bags = balanced_bags(scans, 5, 0)
    assert {tuple(scans[bag].groupby("truth")["subject"].nunique()) for bag in bags} == {(3, 3)}
    assert np.any(bags, axis=0).all()
    assert all(bag[0] == bag[20] == bag[21] for bag in bags)


def test_the_graph_joins_the_nearest_regions_and_spares_an_absent_one():
    centres, counts = map(random_connectomes(4).arrays.get, ("centres_mm", "counts"))
    nearest = NearestNeighbors(n_neighbors=20).fit(centres.mean(axis=0)).kneighbors_graph().toarray() > 0
    np.testing.assert_array_equal(shared_graph(centres, counts, 20) > 0, nearest | nearest.T)
    centres[:, 5], centres[0, 6] = np.nan, np.nan
    graph = shared_graph(centres, counts, 20)
    assert (graph[5].any(), graph[6].any(), np.isfinite(graph).all()) == (False, True, True)


def test_without_coordinates_the_graph_joins_the_most_connected():
    ring = np.roll(np.eye(12), 1, axis=0)
    counts = np.tile(1 + 50 * (ring + ring.T), (3, 1, 1, 1))
    np.testing.assert_array_equal(shared_graph(np.full((3, 12, 3), np.nan), counts, 2) > 0, ring + ring.T > 0)


def test_the_published_network_follows_its_equations():
    rows = random_connectomes(2)
    graph = shared_graph(rows.arrays["centres_mm"], rows.arrays["counts"], 20, as_published=True)
    torch.manual_seed(0)
    x = torch.rand(2, 4, 83, 83)
    network = GraphNetwork(x.shape[1:], settings_of("gcn", "paper"), {"graph": graph}).eval()
    looped = graph + np.eye(83)
    spread = looped / np.sqrt(np.outer(looped.sum(axis=1), looped.sum(axis=1)))
    first, second = (one.lin.weight.detach().numpy().T for one in (network.encoder.first, network.encoder.second))
    expected = softmax(spread @ np.maximum(spread @ x.numpy() @ first, 0) @ second, axis=3).max(axis=1)
    with torch.no_grad():
        np.testing.assert_allclose(network.encoder(x), expected, atol=1e-5)
        features = []
        network.classes.register_forward_pre_hook(lambda _, given: features.append(given[0]))
        logits, weights = network(x), network.attention(x) / 83
        torch.testing.assert_close(weights.sum(dim=1), torch.ones(2))
        torch.testing.assert_close(logits, network.classes((weights[..., None] * features[0]).sum(dim=1)))


@pytest.fixture(scope="module")
def tracked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tracked")
    return [
        [tracked_scan(start + at, lost, folder) for at in range(18)] for start, lost in ((0, 0), (50, 0), (100, 0.6))
    ]


def gcn_on(controls, cases, folder):
    rows = connectome_items(controls + cases, [0] * len(controls) + [1] * len(cases))
    files = cross_validate("pdbio.imaging.models._gcn", settings_of("gcn", bags=1), rows, folder)
    scores = load_items(*(folder / f"{fold}.scores" for fold in (1, 2, 3)))
    print(f"gcn: AUROC {(auroc := roc_auc_score(scores.truth, scores.arrays['x'][:, 1])):.2f}")
    return auroc, files


@slow
def test_gcn_finds_a_weakened_bundle_and_attends_to_its_ends(tracked, tmp_path):
    auroc, files = gcn_on(tracked[0], tracked[2], tmp_path)
    assert auroc >= 0.9
    rank_regions(
        files, [1, 2, 3], tmp_path / "rows", tmp_path / "splits", tmp_path / "attention", tmp_path / "stability"
    )
    print(top := read_tsv(tmp_path / "attention").set_index("region")[:5])
    assert (top.loc[list(WEAKENED), "share_of_folds_in_top_16"] == 1).all()


@slow
def test_gcn_stays_at_chance_with_nothing_planted(tracked, tmp_path):
    assert 0.25 < gcn_on(tracked[0], tracked[1], tmp_path)[0] < 0.75
