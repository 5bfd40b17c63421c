import shutil
import zipfile

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pdbio.activity._pieces import with_signal
from pdbio.activity._series import Series
from pdbio.activity._windows import cut_windows, gather_windows
from pdbio.errors import InputError
from pdbio.formats._files import DataRoot
from pdbio.formats.sensors import _uci_har
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.learning._items import Items, load_items
from pdbio.learning._model import Model
from pdbio.recordings._reading import Reading
from pdbio.simulate._activity import write_activity_cohort
from support.activity import read_windows
from support.data import real_data


def as_published(folder):
    """Subjects, labels and windows, by NumPy alone."""

    def load(stem):
        return np.concatenate([np.loadtxt(next(folder.rglob(f"{stem}_{part}.txt"))) for part in ("train", "test")])

    return load("subject").astype(int), load("y").astype(int), np.stack([load(f"total_acc_{a}") for a in "xyz"], 2)


@pytest.fixture
def har(tmp_path):
    write_activity_cohort("uci_har", 3, 60, [1], tmp_path / "UCI HAR Dataset")
    return tmp_path / "UCI HAR Dataset"


@pytest.mark.parametrize("real", [False, True])
def test_windowing_the_rebuilt_series_gives_back_the_original_windows(tmp_path, har, real):
    folder = real_data("uci-har") if real else har
    subjects, labels, windows = as_published(folder)
    items, exclusions = read_windows(tmp_path, folder, "uci_har")
    order = np.argsort(subjects.astype(str), kind="stable")
    assert np.array_equal(items.arrays["x"], windows[order].astype(np.float32))
    assert list(items.table["subject"]) == list(subjects[order].astype(str))
    assert [items.class_names[at].upper() for at in items.truth] == [
        _uci_har.ACTIVITIES[at - 1] for at in labels[order]
    ]
    assert items.table["item"].is_unique
    assert exclusions == []
    again = Series(items).tiled(128, 64)
    assert np.array_equal(again.inputs(np.arange(len(items)), False), items.arrays["x"])
    assert np.array_equal(again.truth, items.truth)


def test_a_series_breaks_where_windows_do_not_overlap_though_the_label_goes_on(har):
    def pieces():
        _uci_har._load.cache_clear()
        (sensor,) = _uci_har.read(_uci_har.list_entries(DataRoot(har), ReadOptions())[0], ReadOptions()).sensors
        return 1 + np.sum(np.diff(sensor.stamps.ticks) > 0.03), len(sensor.stamps.ticks)

    assert pieces() == (6, 6 * 448)
    path = har / "train/Inertial Signals/total_acc_z_train.txt"
    values = np.loadtxt(path)
    values[2, 10] += 1e-4
    np.savetxt(path, values, "%15.7e")
    assert pieces() == (7, 6 * 448 + 64)


def test_the_folder_its_zip_and_the_nested_zip_are_read_alike(tmp_path, har):
    inner = shutil.make_archive(tmp_path / "inner", "zip", tmp_path, har.name)
    (downloads := tmp_path / "downloads").mkdir()
    with zipfile.ZipFile(downloads / "outer.zip", "w", zipfile.ZIP_DEFLATED) as outer:
        outer.write(inner, "UCI HAR Dataset.zip")
        outer.writestr("UCI HAR Dataset.names", "")
    expected = read_windows(tmp_path, har, "uci_har")[0]
    for path in (tmp_path / "inner.zip", downloads / "outer.zip", downloads):
        items = read_windows(tmp_path, path, "uci_har")[0]
        assert np.array_equal(items.arrays["x"], expected.arrays["x"])
        assert items.table.equals(expected.table)


def test_a_cut_off_or_missing_file_is_named(tmp_path, har):
    path = har / "test/Inertial Signals/total_acc_y_test.txt"
    path.write_bytes(path.read_bytes()[:30000])
    with pytest.raises(InputError, match=r"total_acc_y_test.txt: has 14 rows, and test/subject_test.txt has 36"):
        _uci_har.read(_uci_har.list_entries(DataRoot(har), ReadOptions())[0], ReadOptions())
    path.unlink()
    with pytest.raises(InputError, match=r"needs one total_acc_y_test.txt, and has 0"):
        _uci_har.list_entries(DataRoot(har), ReadOptions())


def table_study(folder, labels, sites):
    """At 100 Hz, with time itself in acc_y. `labels` are each person's, for 10 s each."""
    folder.mkdir()
    listed = []
    for subject, own in labels.items():
        time_s = np.arange(1000 * len(own)) / 100
        table = pd.DataFrame({"time": time_s, "acc_x": 1, "acc_y": time_s / 100, "acc_z": 0})
        for site in sites[subject]:
            table.assign(label=np.repeat(own, 1000)).to_csv(folder / f"{subject}{site}.csv", index=False)
            listed.append({"subject": subject, "record": 1, "site": site, "path": f"{subject}{site}.csv"})
    pd.DataFrame(listed).to_csv(folder / "recordings.csv", index=False)
    return folder


def test_a_table_study_has_its_own_classes_and_needs_all_its_sites(tmp_path):
    labels = {"a": ["Sit down", "RUN", ""], "b": ["\uff52un", "sit\u00a0 down"], "c": ["run", "swim"]}
    data = table_study(tmp_path / "data", labels, {"a": ["hip", "arm"], "b": ["hip", "arm"], "c": ["hip"]})
    items, exclusions = read_windows(tmp_path, data, "table", ["arm", "hip"])
    assert items.class_names == ["run", "sit_down"]
    assert [(subject, "has no arm" in reason) for subject, _, reason in exclusions] == [("c", True)]
    own = items.take(items.table["subject"] == "a")
    centres_s = own.table["start_s"].to_numpy() + 1.28
    assert np.array_equal(own.truth, np.array([1, 0, -1])[(centres_s // 10).astype(int)])
    np.testing.assert_allclose(own.arrays["x"][:, 64, [1, 4]], np.tile(centres_s / 100, (2, 1)).T, atol=1e-3)


def test_borrowed_models_set_the_classes_and_one_class_cannot_train(tmp_path):
    data = table_study(tmp_path / "data", {"a": ["swim", "walk"]}, {"a": ["waist"]})
    Model({"class_names": ["sit", "walk"]}).save(tmp_path / "model")
    items, exclusions = read_windows(tmp_path, data, "table", lent_model=tmp_path / "model")
    assert list(items.truth) == [-1] * 7 + [1] * 7
    assert exclusions == [("a", "", "7 windows of swim are not scored; the models know no such class")]
    with pytest.raises(InputError, match="one class only, sit"):
        read_windows(tmp_path, table_study(tmp_path / "one", {"a": ["sit"]}, {"a": ["waist"]}), "table")


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(st.booleans(), min_size=1, max_size=20).filter(any), st.integers(2, 256), st.integers(1, 200))
def test_no_new_window_crosses_a_gap_or_leaves_its_centre(kept, length, stride):
    position = np.flatnonzero(kept)
    table = pd.DataFrame({"subject": "a", "record": "", "segment": "", "position": position, "truth": position})
    sample = 64 * position[:, None] + np.arange(128)
    piece = np.cumsum(np.diff(position, prepend=-2) > 1)
    x = np.stack([sample, np.broadcast_to(piece[:, None], sample.shape)], axis=2)
    series = Series(Items(table.assign(start_s=1.28 * position), {"x": x}))
    for windows in (series.tiled(length, stride), series.centred(length)):
        cut = windows.inputs(np.arange(len(windows.truth)), False).numpy()
        assert set(np.unique(np.diff(cut[..., 0]))) <= {0, 1}
        assert np.all(cut[..., 1] == piece[position.searchsorted(windows.truth), None])
    assert np.all((cut[:, 0, 0] <= sample[:, 64]) & (sample[:, 64] <= cut[:, -1, 0]))


def test_a_person_with_nothing_usable_costs_only_themselves(tmp_path):
    data = table_study(tmp_path / "data", {"a": ["sit", "run"], "b": ["sit"]}, {"a": ["waist"], "b": ["waist"]})
    (data / "bwaist.csv").write_text("")
    reading = Reading(data, ReadOptions(label_words=("activity",)), 0.1, needs_labels=True)
    for subject in "ab":
        cut_windows(
            "pdbio.formats.sensors._table",
            [subject],
            reading,
            ["waist"],
            tmp_path / subject,
            tmp_path / "found",
            tmp_path / "signals",
        )
    assert "bwaist.csv: the file is empty" in (tmp_path / "found").read_text()
    gather_windows([tmp_path / "b", tmp_path / "a"], "data", tmp_path / "all", tmp_path / "found")
    assert list(load_items(tmp_path / "all").truth) == [1] * 7 + [0] * 7


def test_the_body_signal_loses_gravity_and_keeps_the_steps(tmp_path):
    items = read_windows(tmp_path, real_data("uci-har"), "uci_har")[0]
    body = with_signal(items, "body").arrays["x"]
    assert np.abs(body.mean(axis=1)).mean() < 0.01 < 0.3 < np.abs(items.arrays["x"].mean(axis=1)).mean()
    walking = items.truth == items.class_names.index("walking")
    assert np.median(body[walking].std(axis=1) / items.arrays["x"][walking].std(axis=1)) == pytest.approx(1, abs=0.02)
