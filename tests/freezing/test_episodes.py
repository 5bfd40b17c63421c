import numpy as np
import pandas as pd
import pytest

from pdbio.detectors._classes import CLASSES
from pdbio.detectors._grid import Grid
from pdbio.detectors._windows import sensor_series
from pdbio.freezing._episodes import find_episodes, mistakes_s
from pdbio.freezing._scoring import score_freezing
from pdbio.learning._scoring import Bootstrap
from pdbio.recordings._stretch import UNLABELLED, save_stretches
from pdbio.storage._result_tables import read_tsv, write_tsv
from support.data import labelled_stretch


def analyse(folder, stretches, alarms_s, causal=False, merge_gap_s=1):
    """Score a model that calls a freeze exactly where a window's centre, or end, lies in `alarms_s`."""
    grid = Grid(2, causal=causal)
    table = pd.concat([series.table for stretch in stretches for series in sensor_series(stretch, grid)])
    time_s = table["end_s"] - (0 if causal else 2)
    called = np.any([time_s.between(*span_s, inclusive="left") for span_s in alarms_s], axis=0)
    names = np.array([*CLASSES, ""])
    table = table.assign(model="m", protocol="external", truth=names[table["truth"]], predicted=names[2 * called])
    files = {name: folder / name for name in ("predictions", "episodes", "people", "cues", "labelled", "metrics")}
    write_tsv(files["predictions"], table.assign(p_freeze=0.9 * called, p_pre=0.0))
    save_stretches(folder / "stretches", stretches)
    outputs = [files[name] for name in ("episodes", "people", "cues", "labelled")]
    find_episodes([folder / "stretches"], files["predictions"], {"m": grid}, merge_gap_s, 1, *outputs)
    score_freezing(files["predictions"], *outputs[1:], [], Bootstrap(10, 1), files["metrics"])
    episodes, people, metrics = (read_tsv(files[name]) for name in ("episodes", "people", "metrics"))
    return episodes[["start_s", "end_s"]].to_numpy().tolist(), people.iloc[0], metrics.set_index("metric")["value"]


def test_episodes_and_their_tallies(tmp_path):
    stretch = labelled_stretch(103.5, [(10, 20), (40, 44)])
    episodes, person, metrics = analyse(tmp_path, [stretch], [(12, 15), (16, 22), (30, 30.5), (60, 65)])
    assert episodes == [[11.75, 21.75], [59.75, 64.75]]  # the first two merge, and the third is too short
    assert (person["scored_s"], person["percent_frozen"], person["labelled_percent_frozen"]) == (100, 15, 14)
    expected = {"episodes_caught": 0.5, "alarms_true": 0.5, "false_alarms_per_hour": 36, "percent_frozen_error": 1}
    assert metrics[list(expected)].to_dict() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("alarms_s", "expected"),
    [
        ([(0, 200)], {"episodes_caught": 0, "alarms_true": 0, "false_time_share": 1, "frozen_time_caught": 1}),
        ([(19.5, 25), (49.5, 55)], {"episodes_caught": 0, "episode_f1": 0, "frozen_time_caught": 0.075}),
        ([(10, 13), (14, 17), (18, 20)], {"episodes_caught": 0.5, "alarms_true": 1 / 3, "false_time_share": 0}),
        ([(10.5, 20), (40.5, 50)], {"episode_f1": 1, "false_alarms_per_hour": 0, "frozen_time_caught": 0.95}),
    ],
    ids=["always on", "grazing", "fragments", "right"],
)
def test_an_alarm_catches_one_episode_and_only_if_it_fits(tmp_path, alarms_s, expected):
    _, _, metrics = analyse(tmp_path, [labelled_stretch(103.5, [(10, 20), (40, 50)])], alarms_s, merge_gap_s=0)
    assert metrics[list(expected)].to_dict() == pytest.approx(expected, abs=0.01)


def test_the_mistakes_are_the_episodes_and_alarms_without_a_partner():
    alarms_s, scored_s = np.array([[10, 11], [12, 20], [60, 65.0]]), np.array([[2, 100.0]])
    missed_s, false_s = mistakes_s(alarms_s, scored_s, labelled_stretch(103.5, [(10, 20), (40, 50)]))
    assert (missed_s.round().tolist(), false_s.tolist()) == ([[40, 50]], [[10, 11], [60, 65]])


def test_episodes_never_merge_across_a_gap(tmp_path):
    stretches = [labelled_stretch(10, []), labelled_stretch(10, [], start_s=11)]
    episodes, _, _ = analyse(tmp_path, stretches, [(0, 30)], merge_gap_s=60)
    assert episodes == [[1.75, 8.25], [12.75, 19.25]]


def test_cue_timing(tmp_path):
    stretch = labelled_stretch(104, [(10, 15), (30, 35), (50, 55), (70, 75), (90, 95)])
    _, _, metrics = analyse(tmp_path, [stretch], [(9, 15), (32, 35), (45, 55), (73, 75)], causal=True)
    expected = {
        "latency_median_s": 2,  # of -1, 2 and 3
        "warned_before_onset": 1 / 5,
        "cue_already_on": 1 / 5,
        "episodes_caught": 4 / 5,
        "cue_share_outside_freezes": 6 / 75,
    }
    assert metrics[list(expected)].to_dict() == pytest.approx(expected)


def test_without_labels_there_are_episodes_and_no_scores(tmp_path):
    stretch = labelled_stretch(30, [])
    stretch.label[:] = UNLABELLED
    episodes, person, metrics = analyse(tmp_path, [stretch], [(10, 20)])
    assert (len(episodes), len(metrics)) == (1, 0)
    assert np.isnan([person["false_alarms"], person["labelled_percent_frozen"]]).all()


def test_episodes_are_scored_by_their_length(tmp_path):
    freezes_s = [(10, 11.5), (20, 21.5), (30, 33), (40, 50), (60, 66), (80, 100)]
    _, _, metrics = analyse(tmp_path, [labelled_stretch(120, freezes_s)], [(10, 11.5), (40, 50), (80, 82), (90, 100)])
    by_length = metrics.filter(like="episodes_caught_").rename(lambda name: name.removeprefix("episodes_caught_"))
    assert by_length.to_dict() == {"under_2s": 0.5, "2_to_5s": 0, "5_to_15s": 0.5, "from_15s": 1}
    assert metrics["episodes_caught"] == 0.5


@pytest.mark.parametrize(("causal", "unscored_s"), [(False, 3.5), (True, 4)])
def test_the_time_and_the_freezes_at_a_recordings_ends_are_counted_as_not_scored(tmp_path, causal, unscored_s):
    _, person, _ = analyse(tmp_path, [labelled_stretch(60, [(0.2, 1.5), (20, 30)])], [(20, 30)], causal)
    assert list(person[["unscored_s", "unscored_episodes", "labelled_episodes"]]) == [unscored_s, 1, 1]
