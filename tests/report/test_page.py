"""The report in a real browser, on planted signals."""

import json

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from pdbio.detectors._shipped import PRETRAINED_MODELS
from pdbio.freezing._scoring import _within_range
from pdbio.learning._model import load_model
from pdbio.report import _traces
from pdbio.simulate._freezing_files import write_freezing_cohort
from pdbio.storage._result_tables import read_tsv
from support.browser import drawn, visited
from support.workflow import configure, snakemake

ODD_ID = "<img src=x onerror=alert(1)></script><b>&amp;+#%{x}"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    write_freezing_cohort("table", 9, 60, [1], folder / "data")
    listed = read_tsv(folder / "data/recordings.tsv").replace({"subject": {"P01": ODD_ID}})
    listed.assign(record=ODD_ID).to_csv(folder / "data/recordings.tsv", sep="\t", index=False)
    study = {"analysis": "freezing", "format": "table", "path": "data", "preset": "quick", "model_from": "pretrained"}
    configure(folder, s=study | {"models": ["recommended"]})
    snakemake(folder, "--cores", "2")
    return folder / "results/s"


def test_it_starts_with_plain_words_and_every_link_of_its_contents_leads_somewhere(browser, results):
    verdict = json.loads((results / "verdict.json").read_text())
    caught = read_tsv(results / "people.tsv")[["episodes_caught", "labelled_episodes"]].sum()
    with visited(browser, results / "report.html") as page:
        start = page.locator("#found").text_content()
        assert all(sentence in start for sentence in [verdict["text"], *verdict["findings"], *verdict["warnings"]])
        assert f"catches {caught.iloc[0]} of the {caught.iloc[1]} labelled" in start
        assert "not for results" in start
        targets = [link.get_attribute("href") for link in page.locator("nav details a").all()]
        assert [page.locator(one).count() for one in targets] == [1] * page.locator("section").count()
        assert page.locator("#methods a[href^='https://doi.org/10.']").count() >= 2


def test_tables_sort_by_value_and_a_filter_also_thins_the_dots(browser, results):
    people = read_tsv(results / "people.tsv")
    with visited(browser, results / "report.html") as page:
        section = page.locator("section:has([data-dots])")
        (dots,), _ = drawn(page, ".chart")
        assert dots["y"] == pytest.approx(list(people["percent_frozen"]), abs=0.051)
        for ascending in (True, False):
            section.get_by_role("button", name="Labelled time frozen").click()
            shown = [float(one.rstrip("%")) for one in section.locator("tbody td:nth-child(7)").all_text_contents()]
            assert shown == sorted(shown, reverse=not ascending)
        section.get_by_role("searchbox").fill("p07")
        assert section.locator("tbody tr:visible a").all_text_contents() == ["P07"]
        assert drawn(page, ".chart")[0][0]["customdata"] == ["P07"]


def test_a_dot_leads_to_the_person_s_signal_score_threshold_and_episodes_and_their_name_stays_text(browser, results):
    windows, episodes = (
        read_tsv(results / f"{name}.tsv").query("subject == @name_", local_dict={"name_": ODD_ID})
        for name in ("predictions", "episodes")
    )
    with visited(browser, results / "report.html") as page:
        drawn(page, ".chart")
        page.get_by_role("searchbox").last.fill("onerror")
        page.locator(".chart .point").hover(force=True)
        assert ODD_ID in page.wait_for_selector(".hovertext").text_content()
        page.locator(".chart .point").click(force=True)
        assert page.wait_for_selector("dialog[open] h2").text_content() == ODD_ID
        (_, called, *_, score, x, y, z, _, _, _), layout = drawn(page, ".signals")
        assert (page.locator("img[src=x], b").count(), x["name"] + y["name"] + z["name"]) == (0, "xyz")
        assert score["y"][:-1] == pytest.approx(list(windows["p_freeze"]), abs=0.001)
        assert score["x"][:-1] == pytest.approx(list((windows["start_s"] + windows["end_s"]) / 2))
        assert [one for one in called["x"] if one is not None] == pytest.approx(
            list(episodes[["start_s", "end_s"]].to_numpy().ravel()), abs=0.01
        )
        threshold = expit(load_model(PRETRAINED_MODELS / "recommended.npz").values["threshold"])
        assert layout["shapes"][0]["y0"] == pytest.approx(threshold)
        assert list(windows["p_freeze"] >= threshold) == list(windows["predicted"] == "freeze")
        page.keyboard.press("Escape")
        page.wait_for_selector("dialog", state="hidden")


def test_zooming_shows_the_file_s_own_samples(browser, results):
    written = pd.read_csv(results.parents[1] / "data/P02_left_ankle.tsv", sep="\t")
    with visited(browser, results / "report.html", "#person=P02") as page:
        drawn(page, ".signals")
        box = page.locator(".signals .nsewdrag").last.bounding_box()
        page.mouse.move(box["x"] + 0.5 * box["width"], box["y"] + 30)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 30, steps=5)
        page.mouse.up()
        page.wait_for_function("() => document.querySelector('.signals').data.at(-6).x[0] > 25")
        trace = drawn(page, ".signals")[0][-6]
    time_s, acc_g = np.array(trace["x"][:-1]), np.array(trace["y"][:-1])
    assert (np.diff(time_s).max() < 0.02, np.ptp(time_s)) == (True, pytest.approx(6, abs=0.5))
    assert acc_g == pytest.approx(np.interp(time_s, written["time"], written["acc_x"] / 9.80665), abs=0.01)


def test_the_misses_and_false_alarms_that_a_reader_steps_through_are_those_that_were_counted(results):
    people = read_tsv(results / "people.tsv").set_index("subject")
    events = {one["subject"]: dict(one["events"]) for one in _traces.load_traces(results / "figures")["recordings"]}
    for subject, row in people.iterrows():
        counts = [len(events[subject][name]) for name in ("Missed", "False alarms")]
        assert counts == [row["labelled_episodes"] - row["episodes_caught"], row["false_alarms"]]
        assert np.ptp(events[subject]["Not scored"], axis=1).sum() + row["scored_s"] == pytest.approx(60, abs=0.1)
        assert np.ptp(events[subject]["Not scored"], axis=1).sum() == pytest.approx(row["unscored_s"], abs=0.02)


@pytest.mark.parametrize("width", [3, 10, 257])
def test_thinning_keeps_every_span_s_extremes_in_their_order(width):
    values = np.random.default_rng(width).integers(-9999, 9999, (1000, 3)).astype(np.int16)
    thinned = _traces._extremes(values, width)
    for at, first in enumerate(range(0, 1000, width)):
        for axis, span in enumerate(values[first : first + width].T):
            assert list(thinned[2 * at : 2 * at + 2, axis]) == list(span[sorted([span.argmin(), span.argmax()])])


def test_no_interval_leaves_its_range(results):
    metrics = read_tsv(results / "metrics.tsv").dropna(subset="ci_low")
    shares = metrics[~metrics["metric"].str.contains("per_hour|_error|mcc|icc")]
    assert (len(shares) > 10, shares["ci_low"].min() >= 0, shares["ci_high"].max() <= 1) == (True, True, True)
    wide = {"ci_low": -7.0, "ci_high": 140.0}
    assert _within_range(wide | {"metric": "percent_frozen_error"}, 2)["ci_high"] == 100
    assert _within_range(wide | {"metric": "latency_median_s"}, 2)["ci_low"] == -2
