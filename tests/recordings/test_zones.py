"""Times stay one axis of elapsed seconds, and a stretch's offsets lead from it to the wearer's wall clock."""

import numpy as np
import pandas as pd
import pytest

import pdbio
from pdbio.detectors._classes import FREEZE
from pdbio.errors import InputError
from pdbio.formats.sensors._recording import ReadOptions
from pdbio.formats.text._notation import UNSTATED
from pdbio.measures._one_recording import opened
from pdbio.recordings._given import GivenRecording
from support.daily import resting
from support.planted import ACC, planted, read_files

RATE_HZ, SECONDS = 25, 1500
TABLE = planted(SECONDS, RATE_HZ)
# Ten minutes before the clocks change.
CHANGES = {
    "back in Berlin": ("2024-10-27 00:50", "Europe/Berlin"),
    "forward in Berlin": ("2024-03-31 00:50", "Europe/Berlin"),
    "back in Los Angeles": ("2023-11-05 08:50", "America/Los_Angeles"),
    "forward in Sydney": ("2023-09-30 15:50", "Australia/Sydney"),
}


def moments(start, zone):
    return (pd.Timestamp(start, tz="UTC") + pd.to_timedelta(TABLE["time"], unit="s").dt.round("ms")).dt.tz_convert(zone)


def wall_s(stamps):
    return (stamps.dt.tz_localize(None) - pd.Timestamp(0)).dt.total_seconds().to_numpy()


def as_text(stamps):
    return np.datetime_as_string(stamps.dt.tz_localize(None).to_numpy("datetime64[ms]"))


def as_a_device(stamps):
    return pd.Series(stamps[0].tz_localize(None) + (stamps - stamps[0]))


def read_local(tmp_path, table, timezone=None):
    """The wearer's time of each sample, the samples, and the notes."""
    if not isinstance(table["time"][0], pd.Timestamp):
        table.to_csv(table := tmp_path / "wrist.csv", index=False)
    with opened(GivenRecording(table, "wrist", None, {}, {}, UNSTATED, timezone=timezone)) as recording:
        local_s = []
        for stretch in recording.stretches:
            time_s = stretch.start_s + np.arange(len(stretch.label)) / stretch.rate_hz
            from_s, offsets_s = np.transpose(stretch.zone_offsets_s or [[0, 0]])
            local_s.append(time_s + offsets_s[np.searchsorted(from_s[1:], time_s + 1e-3)])
        return np.concatenate(local_s), [one.acc_g[:][:, 0] for one in recording.stretches], recording.notes


CLOCKS = {
    "local stamps": (as_text, False),
    "local stamps, and the zone": (as_text, True),
    "local dates in a data frame": (lambda stamps: stamps.dt.tz_localize(None), False),
    "stamps with offsets": (lambda stamps: stamps.astype(str), False),
    "stamps with offsets, day first": (lambda stamps: stamps.dt.strftime("%d %b %Y %H:%M:%S.%f %z"), False),
    "stamps that keep their first offset": (
        lambda stamps: as_text(as_a_device(stamps)).astype(object) + stamps[0].strftime("%z"),
        True,
    ),
    "dates with a zone in a data frame": (lambda stamps: stamps, False),
    "Z": (lambda stamps: as_text(stamps.dt.tz_convert("UTC")).astype(object) + "Z", True),
    "+00:00": (lambda stamps: stamps.dt.tz_convert("UTC").astype(str), True),
    "Unix time": (lambda stamps: wall_s(stamps.dt.tz_convert("UTC")), True),
    "a clock that was set once": (lambda stamps: as_text(as_a_device(stamps)), True),
}


@pytest.mark.parametrize("change", CHANGES)
@pytest.mark.parametrize("clock", CLOCKS)
def test_any_clock_gives_the_wearers_time_across_a_change(tmp_path, clock, change):
    (start, zone), (written, needs_zone) = CHANGES[change], CLOCKS[clock]
    stamps = moments(start, zone)
    if clock == "a clock that was set once" and "back" in change:  # else it would start in the hour that comes twice
        stamps = pd.concat([stamps[:2000] - pd.Timedelta(minutes=51), stamps[2000:]])
    local_s, parts, notes = read_local(tmp_path, TABLE.assign(time=written(stamps)), zone if needs_zone else None)
    np.testing.assert_allclose(local_s, wall_s(stamps), rtol=0, atol=0.002)
    np.testing.assert_allclose(np.vstack(parts), TABLE[ACC], atol=1e-4)
    assert len(parts) - 1 == len(notes) == (stamps.diff().max() > pd.Timedelta(seconds=1))


def test_a_change_while_nothing_was_recorded(tmp_path):
    stamps = moments(*CHANGES["forward in Berlin"])
    kept = np.r_[0:5000, 30_000 : len(TABLE)]
    table = TABLE.assign(time=as_text(stamps)).iloc[kept]
    local_s, _, _ = read_local(tmp_path, table, "Europe/Berlin")
    np.testing.assert_allclose(local_s, wall_s(stamps)[kept], rtol=0, atol=0.002)


def test_a_lost_hour_on_another_night_stays_a_gap(tmp_path):
    stamps = moments("2024-07-07 00:50", "Europe/Berlin")
    stamps += pd.to_timedelta((TABLE["time"] >= 600).astype(int), unit="h")
    local_s, parts, _ = read_local(tmp_path, TABLE.assign(time=as_text(stamps)))
    np.testing.assert_allclose(local_s, wall_s(stamps), rtol=0, atol=0.002)
    assert len(parts) == 2


@pytest.mark.parametrize("clock", ["Z", "+00:00", "Unix time"])
def test_utc_without_a_zone_gives_no_time_of_day_and_asks_for_one(tmp_path, clock):
    stamps = moments("2024-07-07 12:00", "UTC")
    table = TABLE.assign(time=CLOCKS[clock][0](stamps))
    local_s, _, (note,) = read_local(tmp_path, table)
    assert np.isnan(local_s).all()
    assert "set timezone" in note
    assert read_local(tmp_path, table, "UTC")[0][0] == wall_s(stamps)[0]


def test_a_day_in_california_is_not_cut_at_the_midnight_of_utc():
    start_s = pd.Timestamp("2024-07-07 08:00", tz="America/Los_Angeles").timestamp()
    values = np.tile(np.vstack([resting(300, tilt_deg)[::5] for tilt_deg in (20, 60)]), (13 * 6, 1))
    table = pd.DataFrame(values, columns=ACC).assign(time=start_s + np.arange(len(values)) / 20)
    found = pdbio.measure(table, site="wrist", freezing=False)
    assert found.days[["day", "valid"]].to_numpy().tolist() == [["day 1", True]]
    assert found.hours.empty
    assert set(found.minutes["time"]) == {""}


def test_a_files_own_zone_holds_against_a_far_one(tmp_path):
    stamps = moments("2024-07-07 21:30", "America/Los_Angeles")
    local_s, _, (note,) = read_local(tmp_path, TABLE.assign(time=stamps.astype(str)), "Europe/Berlin")
    assert local_s[0] == wall_s(stamps)[0]
    assert "UTC-7" in note


def test_a_spreadsheets_days_are_local_dates(tmp_path):
    local_s, _, notes = read_local(tmp_path, TABLE.assign(time=45_000.25 + TABLE["time"] / 86400), "Asia/Tokyo")
    assert (pd.Timestamp(local_s[0], unit="s").round("s"), notes) == (pd.Timestamp("2023-03-15 06:00"), [])


def test_events_follow_the_stamps_that_they_were_read_from(tmp_path):
    table = TABLE.assign(time=as_text(moments(*CHANGES["forward in Berlin"])))
    (tmp_path / "data").mkdir()
    (tmp_path / "data/events.csv").write_text("start,end,label\n2024-03-31 03:01:00,2024-03-31 03:01:10,freeze\n")
    (stretch,) = read_files(tmp_path, "freezing", {"content": table, "events": "events.csv"}).parts
    np.testing.assert_allclose(stretch.intervals_s(FREEZE) - stretch.start_s, [[660, 670]], atol=0.05)


@pytest.mark.parametrize("name", ["Berlin", "Europe", "", "../x", "+01:00"])
def test_an_unknown_zone_is_refused(name):
    with pytest.raises(InputError, match=r"timezone: .* such as Europe/Berlin"):
        ReadOptions(timezone=name)
