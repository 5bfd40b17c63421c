"""What a reader does with a page, in a real browser. The page is made of hand-written sections and signals."""

import csv
import json

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread, imsave

from pdbio.cohort import CLASSES, Inventory
from pdbio.report import Dots, Piece, Score, Section, Traces, colour, curves, save_contents, saving_in, write_page
from pdbio.storage import write_tsv
from support.browser import downloaded, drawn, visited

CAUGHT = ["6 of 7", "10 of 40", "1 of 1", "0 of 0", "0 of 3", "2 of 4", "9 of 10", "3 of 4", "1 of 3"]
PEOPLE = [
    {"Person": f"P{at}", "Class": CLASSES[at % 2], "Sex": "female" if at % 3 else "male", "Caught": caught}
    | {"Change": f"{-at}", "Note": '=1+1,"é"'}
    | {f"Wide heading number {number}": f"{at}.{number}" for number in range(14)}
    for at, caught in enumerate(CAUGHT)
]
SITES = [
    {"Person": "P1", "Site": "foot", "Speed": "1.1", "Tremor": "", "Sway": ""},
    {"Person": "P1", "Site": "wrist", "Speed": "", "Tremor": "30%", "Sway": ""},
    {"Person": "P2", "Site": "back", "Speed": "", "Tremor": "", "Sway": "0.2"},
]


def write_figures(folder):
    saved, traces = saving_in(folder, True), Traces(0)
    (figure := Figure(figsize=(3, 1))).subplots()
    save_contents(
        folder,
        [
            Section("People", "", rows=PEOPLE, dots=Dots("Class", "Caught", "Class", groups=CLASSES)),
            Section(
                "Sites", "", pictures=saved([(figure, "line", "A line.")]), rows=SITES, dots=Dots("Speed", "Tremor")
            ),
            Section("Days", "", rows=[{"Person": "P1", "Day": str(day)} for day in range(25)]),
        ],
    )
    wave, time_s = np.sin(np.arange(3 * 7200).reshape(-1, 3) / 9), np.arange(2.5, 57)
    events = {"Missed": np.array([[40, 44]]), "Heel strike, left_foot": np.array([[5, 5], [6, 6]])}
    traces.add(
        "P1", "walk", [Piece("foot", "acc", 0, 10, wave[:600])], Score("Score", time_s, time_s / 60, 1, 0.4), events
    )
    missed = {"Missed": np.array([[3700, 3710]])}
    traces.add("P1", "home", [Piece("foot", "acc", 0, 1, wave)], events=missed, colours={"Missed": "#123456"})
    traces.save(folder)


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    (folder := tmp_path_factory.mktemp("reading") / "results/trial").joinpath("qc").mkdir(parents=True)
    write_figures(folder / "figures")
    (folder / "audit").mkdir()
    save_contents(folder / "audit", [])
    Inventory({row["Person"]: [row["Class"]] for row in PEOPLE}).save(folder / "inventory")
    reasons = [f"{name}.txt: {length_s} s outside the experiment" for name, length_s in (("a", 3), ("b", 8))]
    write_tsv(folder / "exclusions", pd.DataFrame({"subject": "P1", "item": "walk", "reason": reasons}))
    write_tsv(folder / "qc.tsv", pd.DataFrame({"subject": ["P2", "P3"], "scan": ["sub-2", "sub-3"]}))
    regions = {"scan": ["sub-2", "sub-2", "sub-3"], "region": ["Left-Putamen", "ctx-rh-bankssts", "Left-Putamen"]}
    write_tsv(folder / "regions.tsv", pd.DataFrame(regions | {"volume_ml": [4, 2.5, 5]}))
    imsave(folder / "qc/sub-2.png", np.eye(40))
    record = {"study": "trial", "settings": {"analysis": "measures", "preset": "standard", "from": ["walks"]}}
    record |= {"tools": {"pdbio": "0", "snakemake": "9"}, "simulated": {"data": True, "models": True}}
    (folder / "provenance").write_text(json.dumps(record | {"input_sha256": {}}))
    verdict = {"kind": "holds", "text": "It holds.", "headline": None, "warnings": ["Bad."], "notes": ["Good."]}
    (folder / "verdict").write_text(json.dumps(verdict))
    files = {name: folder / name for name in ("exclusions", "provenance", "verdict", "figures")}
    files |= {"audit_figures": folder / "audit", "visits": folder / "qc.tsv", "regions": folder / "regions.tsv"}
    files |= {"page": folder / "report.html", "methods": folder / "methods.txt"}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("pdbio.report._page._MAX_ROWS", 20)
        write_page([folder / "inventory"], sentences=[], facts=["always"], folds=0, **files)
    return folder / "report.html"


def control(place, name):
    return place.get_by_role("button", name=name, exact=True)


def shown_range(page, wanted):
    page.wait_for_function(
        "([a, b]) => `${document.querySelector('.signals')?.layout?.xaxis.range}` == `${a},${b}`", arg=wanted
    )
    return drawn(page, ".signals")


def test_tables_sort_shares_and_filter_words_and_a_chart_says_what_it_leaves_out(browser, report):
    with visited(browser, report) as page:
        people, sites = page.locator("#part-1"), page.locator("#part-2")
        colours = {trace["name"]: trace["marker"]["color"] for trace in drawn(page, "#part-1 .chart")[0]}
        assert colours == {"control": colour(0), "case": colour(1)}
        assert people.locator(".note").text_content() == "Not drawn, for want of a value: 1 of 9 rows."
        people.get_by_role("button", name="Caught").click()
        order = ["0 of 3", "10 of 40", "1 of 3", "2 of 4", "3 of 4", "6 of 7", "9 of 10", "1 of 1", "0 of 0"]
        assert people.locator("td:nth-child(4)").all_text_contents() == order
        people.get_by_role("searchbox").fill("male")
        assert sorted(people.locator("tr:visible a").all_text_contents()) == ["P0", "P3", "P6"]
        people.get_by_role("searchbox").fill("(")
        page.wait_for_selector("#part-1 .note:has-text('No row passes the filter')")
        (dots,), _ = drawn(page, "#part-2 .chart")
        assert (dots["x"], dots["y"], dots["text"]) == ([1.1], [30], ["P1: foot, wrist"])
        sites.get_by_label("Up").select_option("Sway")
        page.wait_for_selector("#part-2 .note:has-text('Nobody has both values')")
        assert "2 times: 3 s outside the experiment, or the like" in page.inner_text("#cohort")


def test_every_table_figure_and_the_methods_can_be_saved_with_their_marks(browser, report, tmp_path):
    with visited(browser, report) as page:
        tables = [downloaded(page, control(page.locator(f"#part-{at}"), "Save as CSV"), tmp_path) for at in (1, 3)]
        people, days = (list(csv.DictReader(one.open(encoding="utf-8-sig"))) for one in tables)
        assert people == [row | {"Note": "'" + row["Note"]} for row in PEOPLE]
        assert (len(days), "first 20 of 25 rows" in page.inner_text("#part-3")) == (25, True)
        pdf, methods = (downloaded(page, page.get_by_text(f"Save as {one}"), tmp_path) for one in ("PDF", "text"))
        assert pdf.read_bytes() == report.with_name("figures").joinpath("line.pdf").read_bytes()
        assert methods.read_text() == report.with_name("methods.txt").read_text()
        copy = "part => (getSelection().selectAllChildren(part), `${getSelection()}`)"
        assert "\n[1] " in page.locator("#methods").evaluate(copy)
        assert "Person\tSite\tSpeed\tTremor\tSway\nP1\tfoot\t1.1" in page.locator("#part-2 table").evaluate(copy)
        page.goto(f"{report.as_uri()}#person=P1")
        drawn(page, ".signals")
        png, svg = (
            downloaded(page, control(page.locator("dialog"), f"Save as {one}"), tmp_path) for one in ("PNG", "SVG")
        )
    assert all(words in svg.read_text() for words in ("trial · P1 · walk", "Simulated: no evidence"))
    assert imread(png).shape[1] == 3000
    names = {path.name.removeprefix("trial_simulated_") for path in tmp_path.iterdir()}
    assert names == {"People.csv", "Days.csv", "line.pdf", "methods.txt", "P1_walk.png", "P1_walk.svg"}


def test_by_keyboard_a_reader_steps_through_misses_and_the_address_holds_the_view(browser, report):
    with visited(browser, report) as page:
        page.locator("#finder select").focus()
        for key in ("ArrowDown", "Tab", "Enter"):
            page.keyboard.press(key)
        (_, _, unscored, *_), _ = shown_range(page, [0, 60])
        assert unscored["x"] == [0, 2, None, 57, 60, None]
        assert page.locator("dialog tbody").nth(1).locator("tr").count() == 25
        control(page, "Zoom in").press("Enter")
        shown_range(page, [15, 45])
        for wanted in ([36, 48], [3695, 3715]):
            control(page, "Next").press("Enter")
            (missed, *_), layout = shown_range(page, wanted)
        assert missed["line"]["color"] == "#123456"
        assert "2 of 2: at 1:01:40, for 10 s" in page.inner_text("dialog")
        assert ("1:01:40" in layout["xaxis"]["ticktext"], layout["xaxis"]["title"]["text"]) == (True, "Time (h:min:s)")
        assert page.url.endswith("#person=P1&recording=home&from=3695&to=3715")
        page.reload()
        shown_range(page, [3695, 3715])
        page.locator(".signals .legendtoggle").first.click()
        page.wait_for_function("() => document.querySelector('.signals').data[1].visible == 'legendonly'")
        page.locator(".signals [data-val=pan]").click()
        control(page, "Later").click()
        traces, layout = shown_range(page, [3705, 3725])
        assert ([one.get("visible") for one in traces[1:]], layout["dragmode"]) == (["legendonly", None, None], "pan")


def test_back_closes_a_panel_and_never_opens_a_closed_one(browser, report):
    with visited(browser, report) as page:
        page.get_by_role("link", name="Cohort", exact=True).click()
        page.locator("#part-1").get_by_role("button", name="Change").click()
        for close in (page.go_back, control(page, "Close").click, lambda: page.keyboard.press("Escape")):
            page.locator("#part-1").get_by_role("link", name="P8").click()
            control(page, "Next person").click()
            assert page.text_content("dialog h2") == "P7"
            close()
            page.wait_for_function("() => location.hash == '#cohort' && !document.querySelector('dialog').open")
        page.go_back()
        assert page.url == report.as_uri()


def test_at_390_px_the_answer_comes_first_and_nothing_is_lost_at_the_side(browser, report):
    with visited(browser, report, width=390) as page:
        drawn(page, ".chart")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        assert page.locator("#found figure").bounding_box()["y"] < 500
        assert ("Good." in page.text_content("#found details"), "Good." in page.text_content(".warning")) == (
            True,
            False,
        )
        page.goto(f"{report.as_uri()}#person=P1")
        drawn(page, ".signals")
        threshold = page.locator(".annotation:has-text('threshold 0.40')").bounding_box()
        strike = (
            page.locator(".signals .trace").nth(1).locator(".js-line").first.evaluate("line => line.getBBox().width")
        )
        assert (threshold["x"] + threshold["width"] < 390, strike > 1.5) == (True, True)


def test_in_print_every_column_and_every_closed_part_is_on_the_paper(browser, report):
    with visited(browser, report) as page:
        drawn(page, ".chart")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        page.emulate_media(media="print")
        page.set_viewport_size({"width": 700, "height": 900})
        assert page.locator("table:visible").evaluate_all("all => all.every(one => one.offsetWidth <= 700)")
        assert set(page.locator("#part-1 th:visible").all_text_contents()) == set(PEOPLE[0])
        assert all(words in page.inner_text("main") for words in ("Good.", "b.txt", "8.13", "preset: standard"))
        page.evaluate("dispatchEvent(new Event('afterprint'))")
        assert page.locator(".printed, main details[open]").count() == 0


def test_a_person_s_scan_has_its_picture_and_volumes_and_the_pages_link_to_each_other(browser, report):
    with visited(browser, report, "#person=P2") as page:
        page.wait_for_function("() => document.querySelector('dialog img').naturalWidth == 40")
        cells = ["Left putamen", "4.00", "4.50", "Right banks of the superior temporal sulcus", "2.50", "2.50"]
        assert page.locator("dialog td").all_text_contents() == cells
        links = {one.get_attribute("href") for one in page.locator("a[href*='.html']").all()}
        assert links == {"../index.html", "../walks/report.html", "review.html", "review.html#scan=sub-2"}


def test_a_figure_names_its_study_and_equal_curves_both_show_with_their_auroc(tmp_path):
    scores = pd.DataFrame({"truth": ["case", "control", "case", "control"], "p_case": [0.9, 0.6, 0.4, 0.1]})
    figure = curves(pd.concat([scores.assign(model=name) for name in "ab"]), "case")
    (tmp_path / "results/trial").mkdir(parents=True)
    saving_in(tmp_path / "results/trial/figures", True)([(figure, "curves", "")])
    assert figure.get_supxlabel().startswith("Study trial · Simulated")
    assert [text.get_text() for text in figure.legends[0].texts] == ["a (0.750)", "b (0.750)"]
    below, above = figure.axes[0].lines[:2]
    assert below.get_linewidth() > 2 * above.get_linewidth()
