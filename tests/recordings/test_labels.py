"""Labels as people keep them, and sensors that were worn together."""

import numpy as np
import pytest

from pdbio.detectors._classes import FREEZE, NONE
from pdbio.errors import InputError
from pdbio.learning._items import load_items
from pdbio.learning._split_tables import split_people
from support.planted import UNIX_S, error_g, planted, read_files, text_stamps
from support.reading import read_study

TABLE = planted()
FROZEN = TABLE["time"].between(12.5, 19.999)
EVENTS = {
    "plain": "start,end,label\n12.5,20,freeze\n",
    "no label": "onset;duration\n12,5;7,5\n",
    "others too": "Start (ms),Stop (ms),Event\n0,12500,walking\n12500,20000,FoG trembling\n22000,23000,no freeze\n",
    "ELAN by tiers": "Begin Time - ss.msec\tEnd Time - ss.msec\tDuration - ss.msec\tFOG\tTask\n"
    "12.5\t20\t7.5\tx\t\n0\t9\t9\t\tturn\n",
    "ELAN in hours": "Begin Time - hh:mm:ss.ms\tEnd Time - hh:mm:ss.ms\tFOG\n00:00:12.500\t00:00:20.000\tyes\n",
    "ELAN in ms": "Begin Time - msec\tEnd Time - msec\tFreezing\n12500\t20000\takinetic\n",
    "ELAN without a header": "FOG\t\t00:00:12.500\t12.5\t00:00:20.000\t20.0\t00:00:07.500\t7.5\t\n"
    "Task\t\t00:00:01.000\t1.0\t00:00:09.000\t9.0\t00:00:08.000\t8.0\tturn\n",
    "three bare columns": "12.5\t20\tfreeze\n",
    "everyone's": "subject,start,end,label\nq,1,5,fog\np,12.5,20,fog\n",
}


def read_events(tmp_path, events, table=TABLE, analysis="freezing"):
    (tmp_path / "data").mkdir(exist_ok=True)
    (tmp_path / "data" / "events.txt").write_text(events)
    return read_files(tmp_path, analysis, {"content": table, "events": "events.txt"})


def assert_labelled(read, start_s=0):
    (stretch,) = read.parts
    np.testing.assert_allclose(stretch.intervals_s(FREEZE) - start_s, [[12.5, 20]], atol=1e-3)
    np.testing.assert_allclose(stretch.intervals_s(NONE) - start_s, [[0, 12.5], [20, 30]], atol=1e-3)


@pytest.mark.parametrize("name", ["label", "Freezing event [flag]", "FOG", "fog_label"])
@pytest.mark.parametrize("values", [(0, 1), ("no freeze", "Freeze")])
def test_a_column_of_freezes_is_found(tmp_path, name, values):
    assert_labelled(read_files(tmp_path, "freezing", TABLE.assign(**{name: np.where(FROZEN, *values[::-1])})))


def test_any_other_column_or_several_flags_can_be_named(tmp_path):
    table = TABLE.assign(Turn=FROZEN & (TABLE["time"] < 15), Walking=(FROZEN & (TABLE["time"] >= 15)).astype(int))
    assert_labelled(read_files(tmp_path, "freezing", table, columns={"label": ["Turn", "Walking"]}))
    assert_labelled(read_files(tmp_path, "freezing", TABLE.assign(rated=FROZEN), columns={"label": 4}))


@pytest.mark.parametrize("form", EVENTS)
def test_a_table_of_events(tmp_path, form):
    read = read_events(tmp_path, EVENTS[form])
    assert_labelled(read)
    assert read.losses == []


def test_events_count_on_the_files_clock_or_from_its_start(tmp_path):
    table = TABLE.assign(time=TABLE["time"] + UNIX_S)
    start, end = text_stamps(np.array([12.5, 20]))
    for events in (EVENTS["plain"], f"start,end\n{UNIX_S + 12.5},{UNIX_S + 20}\n", f"start,end\n{start},{end}\n"):
        assert_labelled(read_events(tmp_path, events, table), UNIX_S)


@pytest.mark.parametrize("date", ["01/02/2024", "2024-02-01", "2024-01-02", ""])
def test_a_date_in_doubt_is_dropped_from_the_file_and_its_events_alike(tmp_path, date):
    ten_s = 36_000
    table = TABLE.assign(time=[f"01/02/2024 10:00:{time_s:06.3f}" for time_s in TABLE["time"]])
    assert_labelled(read_events(tmp_path, f"start,end\n{date} 10:00:12.5,{date} 10:00:20.0\n", table), ten_s)


def test_events_that_partly_fit_in_two_ways_are_not_placed_by_a_vote(tmp_path):
    """The file is a cut from a longer session, whose first two events would fit if they counted from its start."""
    table = TABLE.assign(time=TABLE["time"] + 100)
    read = read_events(tmp_path, "start,end\n2,4\n6,9\n112.5,120\n", table)
    assert read.parts == []
    assert any("could count from the recording's start" in loss for loss in read.losses)
    assert_labelled(read_events(tmp_path, "start,end\n112.5,120\n", table), 100)


def test_notes_on_a_dated_clock_show_no_unix_number(tmp_path):
    table = TABLE.assign(time=TABLE["time"] + UNIX_S).drop(range(1001, 1004))
    said = " ".join(read_events(tmp_path, "start,end\n1,2\n500,510\n", table).losses)
    assert "the first 10.00 s into the recording" in said
    assert f"from {np.datetime64(int(UNIX_S), 's')}".replace("T", " ") in said


@pytest.mark.parametrize("events", ["", "start,end,label\n"])
def test_no_events_mean_no_freeze(tmp_path, events):
    assert read_events(tmp_path, events).parts[0].intervals_s(NONE).tolist() == [[0, 30]]


@pytest.mark.parametrize(
    ("events", "cause"),
    [
        ("start,end\n500,510\n", "outside the recording"),
        ("start,end\n9,3\n", "line 2: the event ends before it starts"),
        ("start_frame,end_frame\n9,30\n", "counts frames"),
        ("start,end\nsoon,3\n", "'soon', which is no time"),
        ("patient,start,end\nq,1,2\nr,3,4\n", "patient seems to say whose each row is"),
        ('start,end\n"10,000","15,000"\n', "set decimal"),
        ("a,b\nc,d\n", "needs the columns start, end"),
    ],
)
def test_events_that_cannot_be_placed_leave_the_recording_out(tmp_path, events, cause):
    read = read_events(tmp_path, events)
    assert read.parts == []
    assert any(loss.startswith("events.txt") and cause in loss for loss in read.losses)


def test_a_table_that_does_not_name_the_recording_is_reported(tmp_path):
    read = read_events(tmp_path, "subject,start,end\nq,1,2\n")
    assert read.parts == []
    assert any("none of its rows names this" in loss for loss in read.losses)


def frozen_s(tmp_path, recordings, events):
    for subject, record in recordings:
        (folder := tmp_path / "data" / subject).mkdir(parents=True, exist_ok=True)
        TABLE.to_csv(folder / f"{record}_ankle.csv", index=False)
    (tmp_path / "data/events.csv").write_text(events)
    read = read_study(tmp_path / "data", "freezing", files="{subject}/{record}_{site}.csv", events="events.csv")
    return [round(np.diff(one.intervals_s(FREEZE)).sum()) for one in read.parts], read.losses


TWO_PEOPLE, TWO_VISITS = [("P1", "v1"), ("P2", "v1")], [("P1", "v1"), ("P1", "v2")]


@pytest.mark.parametrize(
    ("recordings", "column", "owners"),
    [
        ([("1000001", "v1"), ("1000002", "v1")], "subject", ["1000001", "1000002"]),
        ([("P1", "20240301"), ("P1", "20240315")], "record", ["20240301", "20240315"]),
        *((TWO_PEOPLE, name, ["p1", "P02"]) for name in ("subject", "ID", "Patient code", "who")),
        *((TWO_VISITS, name, ["v1", "V2"]) for name in ("visit", "session", "Trial", "task")),
        (TWO_VISITS, "file", ["v1_ankle.csv", "P1/v2_ankle.csv"]),
    ],
)
def test_each_recording_gets_only_its_own_rows_of_a_shared_table(tmp_path, recordings, column, owners):
    events = f"{column},start,end,label\n{owners[0]},10,15,freeze\n{owners[1]},18,28,freeze\n"
    assert frozen_s(tmp_path, recordings, events) == ([5, 10], [])


def test_milliseconds_may_be_grouped(tmp_path):
    events = 'subject,start_ms,end_ms\nP1,"10,000","15,000"\nP2,18.000,28.000\n'
    assert frozen_s(tmp_path, TWO_PEOPLE, events) == ([5, 10], [])


@pytest.mark.parametrize(
    ("recordings", "events", "seconds", "cause"),
    [
        (TWO_PEOPLE, "subject,start,end\nP1,10,15\nPP2,18,28\n", [5], "PP2, which is no recording"),
        (TWO_PEOPLE, "subject,start,end\nP1,10,15\n", [5, 0], "so it has no events"),
        (TWO_PEOPLE, "subject,start,end\nP1,10,15\n,18,28\nP2,1,2\n", [], "line 3: subject is empty"),
        ([("1", "v1"), ("2", "v1")], "id,start,end\n1,10,15\n2,18,28\n", [], "serves several people"),
        (TWO_VISITS, "visit,start,end\nfirst,10,15\nsecond,18,28\n", [], "visit seems to say whose"),
    ],
)
def test_rows_whose_owner_is_in_doubt_label_nobody(tmp_path, recordings, events, seconds, cause):
    found, losses = frozen_s(tmp_path, recordings, events)
    assert found == seconds
    assert any(cause in loss for loss in losses)


def test_activities_from_events(tmp_path):
    read_events(tmp_path, "start,end,activity\n0,10,Sitting\n20,30,Walking fast\n", analysis="activity")
    (shard,) = (path for path in (tmp_path / "data-activity").iterdir() if not path.suffix)
    rows = load_items(shard)
    names = np.array([*rows.class_names, ""])[rows.truth]
    centre_s = rows.table["start_s"] + 1.28
    assert list(names) == list(np.select([centre_s < 10, centre_s >= 20], ["sitting", "walking_fast"], ""))


def test_labels_of_1_or_nothing_are_explained_and_can_be_settled(tmp_path):
    files = [{"content": planted(seed=at).assign(label=np.where(FROZEN, "1", "")), "subject": at} for at in range(3)]
    read_files(tmp_path, "freezing", *files)
    with pytest.raises(InputError, match=r"nobody has class none .*empty label.* set empty_label: 0"):
        split_people(list(tmp_path.glob("*/*.json")), "data", ["none"], 2, 1, tmp_path / "s", tmp_path / "d")
    assert_labelled(read_files(tmp_path, "freezing", files[0], empty_label=0))


@pytest.mark.parametrize(("name", "ticks_per_s", "origin"), [("timestamp", 1, UNIX_S), ("PacketCounter", 100, 4000)])
def test_sensors_are_aligned_by_their_clocks(tmp_path, name, ticks_per_s, origin):
    table = TABLE.assign(label=FROZEN.astype(int), time=(TABLE["time"] * ticks_per_s + origin).round(2))
    table = table.rename(columns={"time": name})
    read = read_files(tmp_path, "freezing", table, {"content": table[600:], "site": "trunk"}, rate_hz=100)
    assert_labelled(read, origin if name == "timestamp" else 0)
    trunk_g = read.parts[0].acc_g[:][:, 1]
    assert np.isnan(trunk_g[:600]).all()
    assert error_g(trunk_g[600:], 100, start_s=6).max() < 0.01


def test_clocks_that_share_no_time_are_reported(tmp_path):
    read = read_files(
        tmp_path, "freezing", TABLE, {"content": TABLE.assign(time=TABLE["time"] + UNIX_S), "site": "trunk"}
    )
    assert [one.sites for one in read.parts] == [["ankle"], ["trunk"]]
    assert "shares no time" in read.losses[0]


def test_a_folder_can_be_described_by_patterns(tmp_path):
    for subject in ("007", "b"):
        (folder := tmp_path / "data" / subject).mkdir(parents=True)
        for site in ("LeftAnkle", "lower_back"):
            TABLE.to_csv(folder / f"visit_1_{site}.csv", index=False)
        (folder / "visit_1_events.csv").write_text(EVENTS["plain"])
    patterns = {"files": "{subject}/{record}_{site}.csv", "events": "{subject}/{record}_events.csv"}
    read = read_study(tmp_path / "data", "freezing", **patterns)
    assert [(one.subject, one.record, one.sites) for one in read.parts] == [
        (subject, "visit_1", ["left_ankle", "lower_back"]) for subject in ("007", "b")
    ]
    assert read.losses == []
    assert read.parts[0].intervals_s(FREEZE).tolist() == [[12.5, 20]]
    for pattern, cause in (("{person}.csv", "none of {subject}"), ("{site}.csv", "needs"), ("{subject}.txt", "fits")):
        with pytest.raises(InputError, match=f"files: .*{cause}"):
            read_study(tmp_path / "data", "freezing", files=pattern)
