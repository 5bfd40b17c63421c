"""The tutorial for a cluster is followed beside the other tests of Slurm, since only one can run at a time."""

import pytest

from support.browser import drawn, opened
from support.manual import DOCS, follow
from support.workflow import slow


@slow
@pytest.mark.parametrize("name", ["wearable", "week", "freezing", "screening", "own_table", "severity", "trial"])
def test_a_tutorial_does_what_it_says_and_its_report_leads_to_a_person(name, tmp_path):
    print(follow(DOCS / f"tutorials/{name}.md", tmp_path))
    report = max(tmp_path.glob("results/*/report.html"))
    with opened(report) as page:
        drawn(page, ".chart")
        link = page.locator("section:has(.chart) tr[data-person] a").last
        person = link.text_content()
        link.click()
        assert page.wait_for_selector("dialog[open] h2").text_content() == person
        if name not in ("own_table", "trial"):
            traces, _ = drawn(page, ".signals")
            assert sum(len(trace["x"]) > 500 for trace in traces) >= 3
