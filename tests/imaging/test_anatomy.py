"""From a T1 to regions and maps, and the limits of quality."""

import json

import numpy as np
import pytest

from pdbio.imaging._quality import fault
from pdbio.imaging._regions import FIRST_CORTICAL_NUMBER, NUMBERS, REGIONS
from pdbio.imaging._stages import measures_of, rejection
from pdbio.imaging._volume import dice, load_volume, upright_grid
from pdbio.imaging.anatomy._extracting import extract_brain
from pdbio.imaging.anatomy._labelling import label_regions
from pdbio.imaging.anatomy._mapping import map_tissues
from pdbio.imaging.anatomy._registering import register_brain
from pdbio.imaging.external._anatomy import adopt_parcellation
from pdbio.simulate._imaging import Head
from support.data import real_data
from support.imaging import true_labels


def with_t1(folder, t1):
    (folder / "raw").mkdir()
    t1.save(folder / "raw/t1.nii.gz")
    return folder / "raw"


def process(t1, folder):
    extract_brain(raw=with_t1(folder, t1), folder=folder / "extracted")
    register_brain(extracted=folder / "extracted", voxel_mm=4, iterations=[20, 8], folder=folder / "registered")
    inputs = {name: folder / name for name in ("extracted", "registered")}
    label_regions(**inputs, voxel_mm=2, folder=folder / "anatomy")
    map_tissues(**inputs, folder=folder / "maps")
    return measures_of(folder / "anatomy", folder / "maps")


def test_labels_land_on_a_tilted_heads_own_regions(tmp_path):
    random = np.random.default_rng(0)
    head = Head.draw(random, 0, 0)
    tilt = np.array([[1, 0, 0, 20], [0, 0.966, -0.259, -30], [0, 0.259, 0.966, 10], [0, 0, 0, 1]])
    assert process(head.t1(random).moved(tilt).reoriented("PSL"), tmp_path)["grey_correlation"] > 0.85
    truth = true_labels(head).moved(tilt)
    labels = load_volume(tmp_path / "anatomy/labels.nii.gz", int).onto(truth, 0).data
    overlaps = {number: dice(labels == number, truth.data == number) for number in NUMBERS}
    assert np.mean([one for number, one in overlaps.items() if number < FIRST_CORTICAL_NUMBER]) > 0.7
    assert np.mean([one for number, one in overlaps.items() if number >= FIRST_CORTICAL_NUMBER]) > 0.6
    brain = load_volume(tmp_path / "maps/brain.nii.gz")
    assert (brain.shape, brain.data.min(), brain.data.max()) == ((121, 145, 121), 0, 1)


def test_a_real_head_gives_all_regions_and_grey_matter_like_the_templates(tmp_path):
    measures = process(load_volume(real_data("mri") / "t1/IXI012-HH-1211_T1.nii.gz"), tmp_path)
    assert measures["regions_found"] == len(NUMBERS)
    assert measures["grey_correlation"] >= 0.7


def test_a_t1_without_a_brain_is_rejected_and_later_steps_pass_that_on(tmp_path):
    grid = upright_grid((-80,) * 3, (80,) * 3, 4)
    process(grid.like((np.linalg.norm(grid.points_mm(), axis=-1) < 12).astype("f")), tmp_path)
    assert rejection(tmp_path / "maps").startswith("no brain was found")


def test_a_real_parcellation_is_adopted_with_its_sides_right_and_only_on_its_own_t1(tmp_path):
    (tmp_path / "mri").symlink_to(real_data("mri") / "freesurfer-labels")
    labels = load_volume(tmp_path / "mri/aparc+aseg.nii.gz")
    raw = with_t1(tmp_path, labels.like(100.0 * (labels.data > 0)))
    adopt_parcellation(raw=raw, ready_made=str(tmp_path), folder=tmp_path / "own")
    x_mm = dict(zip(REGIONS, np.loadtxt(tmp_path / "own/regions.txt")[:, 0], strict=True))
    assert all(one < 0 for name, one in x_mm.items() if "-lh-" in name or "Left" in name)
    labels.like(100.0 * (np.roll(labels.data, 50, axis=0) > 0)).save(raw / "t1.nii.gz")
    adopt_parcellation(raw=raw, ready_made=str(tmp_path), folder=tmp_path / "other")
    assert "does not lie on this visit's T1" in rejection(tmp_path / "other")


@pytest.mark.parametrize(
    ("branch", "reason"), [("connectomes", "motion_mm is 4.5, and qc.max_motion_mm is 3"), ("maps", None)]
)
def test_a_limit_costs_only_the_branch_that_it_concerns(tmp_path, branch, reason):
    (tmp_path / "measures.json").write_text(json.dumps({"brain_ml": 1200, "motion_mm": 4.5}))
    assert fault(branch, tmp_path, {"min_brain_ml": 700, "max_motion_mm": 3}) == (reason and f"failed QC; {reason}")
