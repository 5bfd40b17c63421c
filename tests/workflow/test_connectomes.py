"""Ready-made connectomes, from their files to a page."""

import json
import shutil

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.scans._connectomes import list_matrices
from pdbio.imaging.ready_made._matrices import read_content, symmetric
from pdbio.storage._result_tables import read_tsv
from support.connectomes import matrix, write_matrices
from support.pages import read_page
from support.workflow import configure, snakemake

COUNTS = matrix(0, 5)
NAMED = pd.DataFrame(COUNTS, list("abcde"), list("abcde"))
WRITERS = {
    "mrtrix.csv": lambda path: np.savetxt(path, np.triu(COUNTS), "%d", ",", header="command_history: tck2connectome"),
    "spaces.txt": lambda path: np.savetxt(path, COUNTS),
    "lower.tsv": lambda path: np.savetxt(path, np.tril(COUNTS), "%d", "\t"),
    "named.csv": NAMED.to_csv,
    "header.csv": lambda path: NAMED.to_csv(path, index=False),
    "numbered.csv": pd.DataFrame(COUNTS).to_csv,
    "excel.csv": lambda path: NAMED.astype(float).to_csv(path, sep=";", decimal=",", encoding="utf-16"),
    "array.npy": lambda path: np.save(path, COUNTS),
    "qsiprep.mat": lambda path: savemat(path, {"aal_count_connectivity": COUNTS, "aal_region_ids": np.arange(5)}),
}


@pytest.mark.parametrize("name", WRITERS)
def test_a_matrix_is_read_however_it_was_saved(tmp_path, name):
    WRITERS[name](tmp_path / name)
    (found,) = read_content(DataRoot(tmp_path).file(name)).arrays.values()
    np.testing.assert_array_equal(symmetric(found, name), COUNTS)


@pytest.mark.parametrize(
    ("variables", "version", "regions"),
    [
        ({"name": np.frombuffer(b"a\nb\nc\nd\ne\n", np.uint8)[None]}, "4", "abcde"),
        (
            {"aal_region_labels": list("abcde"), "aal_region_ids": range(5), "other_region_labels": list("vwxyz")},
            "5",
            "abcde",
        ),
        ({"labels": np.array(list("abcde"), object)}, "5", "abcde"),
        ({"aal_region_ids": [1, 2, 4, 5, 9]}, "5", "12459"),
        ({"name": "the person", "other_region_ids": range(5)}, "5", ""),
    ],
    ids=["DSI Studio", "QSIRecon", "cells", "numbers", "none"],
)
def test_a_matlab_file_names_its_regions(tmp_path, variables, version, regions):
    savemat(tmp_path / "a.mat", {"aal_count_connectivity": COUNTS} | variables, format=version)
    assert read_content(DataRoot(tmp_path).file("a.mat")).regions.get("aal_count", []) == list(regions)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.csv", b"0,1,2\n1,0,3\n2,3", "no square table"),
        ("a.csv", b"0,-1,2\n-1,0,3\n2,3,0", "negative weights"),
        ("a.npy", b"\x93NUMPY\x01", "cut off"),
    ],
)
def test_a_bad_matrix_is_named(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        symmetric(read_content(DataRoot(tmp_path).file(name)).arrays[""], name)


@pytest.mark.parametrize("layout", ["{view}/{subject}.csv", "{subject}_{view}.csv", "{view}-{subject}.txt"])
def test_a_persons_id_is_found_anywhere_in_a_path(tmp_path, layout):
    planted = {(subject, view) for subject in ("PD_1", "PD_10", "7") for view in ("count", "fa")}
    (tmp_path / "participants.tsv").write_text("subject\nPD_1\nPD_10\n7\n")
    for subject, view in planted:
        (path := tmp_path / layout.format(subject=subject, view=view)).parent.mkdir(exist_ok=True)
        path.touch()
    assert {(one.subject, one.view) for one in list_matrices(tmp_path, None).files} == planted
    (tmp_path / "PD_1_visit_7.csv").touch()
    with pytest.raises(InputError, match="could belong to 7 or PD_1; set files"):
        list_matrices(tmp_path, None)


def test_a_study_finds_the_weak_edges_leaves_out_odd_files_and_lends_its_models(tmp_path):
    write_matrices(tmp_path / "matrices", 26)
    table = tmp_path / "matrices/participants.tsv"
    table.write_text(table.read_text().replace("group", "sex").replace("hc", "F").replace("pd", "M"))
    shutil.copytree(tmp_path / "matrices", tmp_path / "new", ignore=shutil.ignore_patterns("sub-[12]*", "*.tsv"))
    (tmp_path / "matrices/sub-24_det.csv").write_text("0,1\n")
    for view in ("det", "prob"):
        np.savetxt(tmp_path / f"matrices/sub-25_{view}.csv", matrix(0, 12))
    shared = {"analysis": "imaging", "format": "connectomes", "preset": "quick"}
    study = shared | {"path": "matrices", "label": {"column": "sex", "case": ["M"]}, "folds": 2, "bags": 2}
    study |= {"models": ["recommended", "gcn"], "gcn": {"neighbours": 3}}
    configure(tmp_path, s=study, new=shared | {"path": "new", "model_from": "s"})
    snakemake(tmp_path, "--cores", "2")
    results = tmp_path / "results/s"
    assert set(read_tsv(results / "exclusions.tsv")["subject"]) == {"24", "25"}
    assert read_tsv(results / "metrics.tsv").query("metric == 'auroc'")["value"].min() > 0.9
    assert json.loads((results / "verdict.json").read_text())["kind"] != "confounded"  # by the label itself
    assert len(read_tsv(results / "attention.tsv")) == 10
    assert list(read_tsv(results / "stability.tsv")["between"]) == ["folds", "seeds"]
    text, _ = read_page(results, tmp_path, has_signals=False)
    assert ("Share of all connections" in text, "A case is someone whose sex is M." in text) == (True, True)
    scores = read_tsv(tmp_path / "results/new/predictions.tsv").query("model == 'recommended'")
    assert list(scores["p_case"] > 0.5) == [False, True] * 5
