"""What a reader needs of every study's page, whatever its analysis, tried in a real browser."""

import csv
import json
import re

from support.browser import chromium, downloaded, drawn, visited

# An interval of no width, a missing number, a Unix time, a wrong plural, and a region under FreeSurfer's name.
_FAULTS = re.compile(
    r"\((-?\d\.\d+) to \1\)|\bnan\b|(?<![\d.])1[5-9]\d{8}\b|(?<![\d.,])\b1 (?:people|points)\b|ctx-[lr]h-"
)
_SCORES = "table:not(.rows) small"
_MOST_WORDS_FIRST = 140


def read_page(results, downloads, has_signals):
    """Returns the text of the page, and that of its last person's panel."""
    verdict = json.loads((results / "verdict.json").read_text())
    with chromium() as browser, visited(browser, results / "report.html") as page:
        _see_the_first_screen(page, verdict)
        _take_away(page, verdict, downloads)
        panel = _open_the_last_person(page, has_signals)
        page.set_viewport_size({"width": 390, "height": 900})
        page.wait_for_function("() => document.documentElement.scrollWidth == 390")
        text = _print(page)
        intervals = " ".join(page.locator(_SCORES).all_text_contents())
    assert _FAULTS.search(intervals) is None
    assert [found[0] for found in _FAULTS.finditer(f"{text} {panel}") if not found[1]] == []  # quartiles may be equal
    return text, panel


def _see_the_first_screen(page, verdict):
    answer, picture = page.locator("#found .verdict").inner_text(), page.locator("#found img")
    assert all(sentence in answer for sentence in [verdict["text"], *verdict["findings"]])
    assert len(answer.split()) < _MOST_WORDS_FIRST
    assert (picture.count(), picture.bounding_box()["y"] < 700) == (1, True)
    targets = [link.get_attribute("href") for link in page.locator("nav details a").all()]
    assert [page.locator(target).count() for target in targets] == [1] * page.locator("main section").count()


def _take_away(page, verdict, downloads):
    savers = page.locator("main").get_by_text("Save as CSV")
    assert savers.count() == page.locator("main table").count()
    table = downloaded(page, savers.last, downloads)
    with table.open(encoding="utf-8-sig") as file:
        assert len(list(csv.reader(file))) == page.locator("main table").last.locator("tr").count()
    figure = downloaded(page, page.locator("#found").get_by_text("Save as PDF"), downloads)
    assert figure.read_bytes().startswith(b"%PDF")
    stem = verdict["study"] + ("_simulated_" if verdict["simulated"] else "_")
    assert (table.name.startswith(stem), figure.name.startswith(stem)) == (True, True)


def _open_the_last_person(page, has_signals):
    """By keyboard, and back again."""
    page.locator("[data-dots]").first.scroll_into_view_if_needed()
    drawn(page, ".chart")
    link = page.locator("section:has(.chart) tr[data-person] a").last
    link.press("Enter")
    assert page.wait_for_selector("dialog[open] h2").text_content() == link.text_content()
    if has_signals:
        traces, _ = drawn(page, ".signals")
        assert sum(len(trace["x"]) > 200 for trace in traces) >= 3
    panel = page.locator("dialog").inner_text()
    assert "nothing more on this person" not in panel
    page.go_back()
    page.wait_for_selector("dialog", state="hidden")
    return panel


def _print(page):
    headings = set(page.locator("main th").all_text_contents())
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 700, "height": 900})
    assert page.locator("table:visible").evaluate_all("all => all.every(one => one.offsetWidth <= 700)")
    assert set(page.locator("main th:visible").all_text_contents()) == headings
    return page.inner_text("main")
