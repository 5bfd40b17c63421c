"""However a file tells the time, each sample comes back at its true instant."""

import numpy as np
import pandas as pd
import pytest

from support.planted import (
    ACC,
    ANALYSES,
    GYR,
    PEAK_G,
    UNIX_S,
    assert_gyroscope,
    assert_refused,
    assert_whole,
    error_g,
    planted,
    read_files,
    text_stamps,
)

pytestmark = pytest.mark.parametrize("analysis", ANALYSES)
RANDOM = np.random.default_rng(0)


def in_packets(time_s, size, spacing_s, jitter_s):
    packet, place = np.divmod(np.arange(len(time_s)), size)
    last_s = time_s[np.minimum((packet + 1) * size, len(time_s)) - 1]
    return UNIX_S + last_s + np.random.default_rng(1).uniform(0, jitter_s, packet[-1] + 1)[packet] + spacing_s * place


def stalled(time_s):
    """The radio holds back a fifth of a second three times, and then hurries."""
    late_s = sum(np.where((time_s >= at) & (time_s < at + 0.2), (at + 0.2 - time_s) * 0.98, 0) for at in (5, 14, 22))
    return time_s + late_s


def summer_time(time_s):
    before = text_stamps(time_s + 3600) + "+01:00"
    return before.where(time_s < 12, text_stamps(time_s + 7200) + "+02:00")


MIDNIGHT_S = 1_675_295_990  # ten seconds before the second of February
CLOCKS = {
    "ms": lambda time_s: np.round(time_s * 1e3),
    "us since boot": lambda time_s: np.round((time_s + 86_000) * 1e6),
    "ns since boot, as large as Unix ms": lambda time_s: np.round((time_s + 1700) * 1e9),
    "Unix s": lambda time_s: (UNIX_S + time_s).round(3),
    "Unix ms": lambda time_s: UNIX_S * 10**3 + np.floor(time_s * 1e3).astype(int),
    "Unix us": lambda time_s: UNIX_S * 10**6 + np.round(time_s * 1e6).astype(int),
    "Unix ns": lambda time_s: UNIX_S * 10**9 + np.round(time_s * 1e9).astype(int),
    "a spreadsheet's days": lambda time_s: 45_000.25 + time_s / 86400,
    "ISO": text_stamps,
    "ISO with Z": lambda time_s: text_stamps(time_s) + "Z",
    "a zone that changes": summer_time,
    "a zone after a space": lambda time_s: text_stamps(time_s, "%Y-%m-%d %H:%M:%S.%f -0700"),
    "GENEActiv's": lambda time_s: text_stamps(time_s, "%Y-%m-%d %H:%M:%S:%f").str[:-3],
    "MetaWear's": lambda time_s: text_stamps(time_s, "%Y-%m-%dT%H.%M.%S.%f").str[:-3],
    "day first, past midnight": lambda time_s: text_stamps(time_s, "%d/%m/%Y %H:%M:%S.%f", MIDNIGHT_S),
    "month first with AM and PM": lambda time_s: text_stamps(time_s, "%m/%d/%Y %I:%M:%S.%f %p", MIDNIGHT_S),
    "time of day, past midnight": lambda time_s: text_stamps(time_s, "%H:%M:%S.%f", MIDNIGHT_S),
    "minutes and tenths, past the hour": lambda time_s: text_stamps(time_s, "%M:%S.%f", MIDNIGHT_S).str[:-5],
    "16 bits of ms": lambda time_s: np.round(time_s * 1e3 + 50_000) % 2**16,
    "without separators": lambda time_s: text_stamps(time_s + 10, "%Y%m%d%H%M%S%f").str[:-3],
    "pandas' durations": lambda time_s: pd.to_timedelta(time_s, unit="s"),
    "hundredths": lambda time_s: time_s.round(2),
    "whole seconds": lambda time_s: (UNIX_S + 0.4 + time_s).astype(int),
    "whole seconds as text": lambda time_s: text_stamps(time_s + 0.4, "%Y-%m-%d %H:%M:%S"),
    "a timer slower than the samples": lambda time_s: np.ceil(time_s / 0.021) * 0.021,
    "jitter": lambda time_s: time_s + RANDOM.uniform(-0.002, 0.002, len(time_s)),
    "jitter that runs backwards": lambda time_s: UNIX_S + time_s + RANDOM.uniform(0, 0.025, len(time_s)),
    "packets": lambda time_s: in_packets(time_s, 5, 30e-6, 0.008),
    "packets that arrive slowly": lambda time_s: in_packets(time_s, 5, 0.003, 0.008),
    "packets with one stamp": lambda time_s: in_packets(time_s, 16, 0, 0.03),
    "a stamp on each packet's first row": lambda time_s: np.where(np.arange(len(time_s)) % 8, np.nan, time_s),
    "stalls": stalled,
}


@pytest.mark.parametrize("rate_hz", [64, 128])
@pytest.mark.parametrize("clock", CLOCKS)
def test_any_clock_gives_the_signal(tmp_path, analysis, clock, rate_hz):
    table = planted(rate_hz=rate_hz)
    read = read_files(tmp_path, analysis, table.assign(time=CLOCKS[clock](table["time"].to_numpy())))
    assert_whole(read)
    assert read.losses == []
    assert (read.sensor.rate_hz, read.sensor.gaps) == (pytest.approx(rate_hz, rel=1e-3), 0)


def test_stamps_that_are_uneven_and_true_are_believed(tmp_path, analysis):
    time_s = np.arange(3000) / 100 + np.r_[0, RANDOM.uniform(-0.003, 0.003, 2998), 0]
    assert_whole(read_files(tmp_path, analysis, planted(time_s=time_s)))


def test_a_rate_that_changes_halfway(tmp_path, analysis):
    time_s = np.r_[np.arange(0, 20, 1 / 60), np.arange(20, 30, 1 / 100)]
    assert_whole(read_files(tmp_path, analysis, planted(time_s=time_s)))


@pytest.mark.parametrize("name", ["time", "Frame #", "PacketCounter"])
def test_a_counter_needs_the_rate_and_shows_lost_samples(tmp_path, analysis, name):
    table = planted(rate_hz=64).assign(time=lambda one: (one.index + 200) % 256).rename(columns={"time": name})
    assert_refused(read_files(tmp_path, analysis, table), "counts samples", "rate_hz")
    read = read_files(tmp_path, analysis, table.drop([500, 900]), rate_hz=64)
    assert_whole(read, within_g=0.02)
    assert (read.sensor.gaps, read.sensor.start_s) == (2, 0)


@pytest.mark.parametrize("name", ["timestamp", "Elapsed [s]"])
def test_a_clock_against_a_declared_rate_is_refused_until_one_gives_way(tmp_path, analysis, name):
    table = planted().rename(columns={"time": name})
    said = f"{name}, runs at 100 Hz, and the study gives 125 Hz"
    assert_refused(read_files(tmp_path, analysis, table, rate_hz=125), said, "rate_hz: 100", "columns: {time: false}")
    assert_whole(read_files(tmp_path, analysis, table, rate_hz=100))
    assert read_files(tmp_path, analysis, table, rate_hz=125, columns={"time": False}).sensor.rate_hz == 125


def test_a_title_against_the_clock_is_settled_by_the_study(tmp_path, analysis):
    text = "Sample rate: 50 Hz\n" + planted().to_csv(index=False)
    assert_refused(read_files(tmp_path, analysis, text), "the file gives 50 Hz", "rate_hz: 100")
    assert_whole(read_files(tmp_path, analysis, text, rate_hz=100))
    assert read_files(tmp_path, analysis, text, columns={"time": False}).sensor.rate_hz == 50


def test_a_rate_too_low_for_models_is_refused(tmp_path, analysis):
    assert_refused(read_files(tmp_path, analysis, planted(rate_hz=12.5)), "12.5 Hz is too low for this analysis")


@pytest.mark.parametrize("clock", ["Unix s", "ms", "whole seconds", "packets"])
def test_a_clock_under_an_unknown_name_is_held_against_the_rate(tmp_path, analysis, clock):
    table = planted().assign(time=lambda one: CLOCKS[clock](one["time"].to_numpy())).rename(columns={"time": "aika"})
    assert_whole(read_files(tmp_path, analysis, table))
    assert_refused(read_files(tmp_path, analysis, table, rate_hz=125), "aika", "columns: {time:")
    assert read_files(tmp_path, analysis, table, rate_hz=125, columns={"time": False}).sensor.rate_hz == 125


def test_a_rate_that_drifts_from_the_titles(tmp_path, analysis):
    table = planted(rate_hz=98.9).round({"time": 3})
    read = read_files(tmp_path, analysis, "Sample rate: 100 Hz\n" + table.to_csv(index=False))
    assert_whole(read)
    assert (read.sensor.rate_hz, read.losses) == (pytest.approx(98.9, abs=0.01), [])
    assert "runs at 98.9 Hz, and the file gives 100 Hz" in read.said


def test_each_file_may_have_its_own_rate(tmp_path, analysis):
    assert_whole(read_files(tmp_path, analysis, {"content": planted(rate_hz=80)[ACC], "rate_hz": 80}, rate_hz=100))
    assert_refused(read_files(tmp_path, analysis, {"content": planted()[ACC], "rate_hz": "fast"}), "rate_hz", "'fast'")


def test_ticks_that_no_unit_explains_need_the_rate(tmp_path, analysis):
    table = planted(rate_hz=51.2).assign(time=lambda one: (one["time"] * 32768).round() + 77)
    assert_refused(read_files(tmp_path, analysis, table), "units: {time", "rate_hz")
    assert_whole(read_files(tmp_path, analysis, table, rate_hz=51.2))


def test_a_wrong_time_unit_is_named(tmp_path, analysis):
    assert_refused(read_files(tmp_path, analysis, planted(), units={"time": "ms"}), "units: {time: s}")


@pytest.mark.parametrize("back_s", [0.3, 2, 3600])
def test_a_clock_set_back_cuts_the_recording(tmp_path, analysis, back_s):
    read = read_files(
        tmp_path, analysis, planted().assign(time=lambda t: UNIX_S + t["time"] - back_s * (t["time"] >= 21))
    )
    acc_g, rate_hz = read.longest()
    assert (len(acc_g), len(read.parts)) == (2100, 1 if analysis == "screening" else 2)
    assert error_g(acc_g, rate_hz).max() < 0.01
    assert "set back" in read.losses[0]


TABLE = planted()
SWAPPED = np.r_[0:700, 705:710, 700:705, 710:3000]
DISORDERS = {
    "newest first": TABLE[::-1],
    "two packets swapped": TABLE.iloc[SWAPPED],
    "shuffled": TABLE.sample(frac=1, random_state=0),
    "every row twice": TABLE.iloc[np.arange(6000) // 2],
    "a packet sent again": TABLE.iloc[np.r_[0:1020, 1000:3000]],
    "one wild stamp": TABLE.assign(time=np.where(TABLE.index == 1234, 0, TABLE["time"] + UNIX_S)),
}


@pytest.mark.parametrize("disorder", DISORDERS)
def test_rows_out_of_order_are_put_right_and_reported(tmp_path, analysis, disorder):
    read = read_files(tmp_path, analysis, DISORDERS[disorder])
    assert_whole(read)
    assert read.sensor.notes


def test_a_lost_packet_is_found_among_packets(tmp_path, analysis):
    table = (
        planted().assign(time=lambda one: in_packets(one["time"].to_numpy(), 5, 30e-6, 0.004)).drop(range(1500, 1505))
    )
    read = read_files(tmp_path, analysis, table)
    acc_g, rate_hz = read.acc_g()
    assert (len(acc_g), read.sensor.gaps) == (3000, 1)
    assert np.sum(error_g(acc_g, rate_hz) > 0.015) <= 5
    assert np.abs(acc_g).max() < PEAK_G + 0.01


@pytest.mark.parametrize("gyr_hz", [100, 50])
def test_accelerometer_and_gyroscope_on_their_own_rows(tmp_path, analysis, gyr_hz):
    gyr = planted(time_s=np.arange(30 * gyr_hz + 2) / gyr_hz - 0.003, gyroscope=True)[["time", *GYR]]
    read = read_files(tmp_path, analysis, pd.concat([planted(), gyr]).sort_values("time"))
    assert_whole(read)
    assert read.losses == []
    assert_gyroscope(read)
    assert read.sensor.gyr_rate_hz == gyr_hz


def test_stamps_rounded_to_milliseconds_move_no_sample(tmp_path, analysis):
    table = planted(rate_hz=64)
    rounded = read_files(tmp_path / "a", analysis, table.assign(time=np.floor((7 + table["time"]) * 1000) / 1000))
    np.testing.assert_allclose(rounded.acc_g()[0], read_files(tmp_path / "b", analysis, table).acc_g()[0], atol=1e-7)


def test_a_gyroscope_that_is_too_slow_costs_only_itself(tmp_path, analysis):
    table = planted(gyroscope=True)
    read = read_files(tmp_path, analysis, table.assign(**table[GYR][::10]))
    assert_whole(read)
    assert "the gyroscope is left out: time gives 10 Hz" in read.said
