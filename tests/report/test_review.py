"""The review of scans in a real browser. No verdict may be lost, or given to a scan that nobody saw."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread, imsave

from pdbio.errors import InputError
from pdbio.imaging._review import Review, read_reviews
from pdbio.imaging._volume import Volume
from pdbio.imaging.pictures import draw_scan, write_review
from pdbio.storage import read_tsv, write_tsv
from support.browser import downloaded, visited
from support.imaging import write_heads
from support.workflow import configure, slow, snakemake

SCANS = [f"sub-{number}" for number in range(7)]


@pytest.fixture
def write(tmp_path):
    """Writes the page as a run with these reviews would. The last scan has no diffusion."""
    (tmp_path / "qc").mkdir()
    for scan in SCANS:
        imsave(tmp_path / f"qc/{scan}.png", np.eye(90, 110))
    write_tsv(tmp_path / "qc.tsv", pd.DataFrame({"scan": SCANS, "reason": "", "diffusion_voxel_mm": [2] * 6 + [None]}))

    def written(reviews=None):
        write_review(tmp_path / "qc.tsv", "s", "s_review.tsv", reviews or {}, True, tmp_path / "review.html")
        return tmp_path / "review.html"

    return written


def saved(page, folder):
    return read_reviews(downloaded(page, page.locator("#save"), folder), SCANS)


def load(page, folder, content):
    (folder / "theirs.csv").write_bytes(content)
    page.locator("#message").evaluate("message => message.textContent = ''")
    page.set_input_files("#file", folder / "theirs.csv")
    return page.wait_for_selector("#message:has-text('loaded')").text_content()


def test_verdicts_and_reasons_survive_a_reload_saved_or_not(browser, write, tmp_path):
    with visited(browser, write()) as page:
        page.keyboard.type('pf=ringing, "just" up\npp')
        first = saved(page, tmp_path)
        assert page.locator("#progress").text_content().endswith("not yet used by a run: 4.")
        page.keyboard.type("ddropout")
        page.reload()
        assert page.locator("#progress").text_content() == "Scans with a verdict: 5 of 7. Not all is saved."
        passed = dict.fromkeys(["sub-0", "sub-2", "sub-3"], Review("pass", "pass"))
        assert first == passed | {"sub-1": Review("fail", "", '=ringing, "just" up')}
        assert saved(page, tmp_path) == first | {"sub-4": Review("", "fail", "dropout")}
    assert "\t=" not in (tmp_path / "s_review.tsv").read_text().replace('"', "")


@pytest.mark.parametrize("width", [1360, 390])
def test_a_key_acts_on_the_scan_in_view(browser, write, tmp_path, width):
    with visited(browser, write(), "#scan=sub-2", width) as page:
        page.keyboard.type("fblur")
        page.evaluate("scrollTo(0, document.body.scrollHeight)")
        page.wait_for_selector("[data-scan=sub-6].current")
        page.keyboard.type("df")
        assert saved(page, tmp_path) == {"sub-2": Review("fail", "", "blur"), "sub-6": Review("fail")}
        assert page.evaluate("document.documentElement.scrollWidth") == width


def test_no_key_turns_a_fail_into_a_pass_and_a_held_key_passes_one_scan(browser, write, tmp_path):
    with visited(browser, write({"sub-1": Review(diffusion="fail")})) as page:
        page.locator("[name=t1][value=fail]").first.click()
        page.keyboard.type("p")
        assert "sub-0 stays failed" in page.locator("#message").text_content()
        page.keyboard.type("j")
        for _ in range(3):
            page.keyboard.down("p")
        assert saved(page, tmp_path) == {"sub-0": Review("fail"), "sub-1": Review("pass", "fail")}


def test_it_starts_from_the_saved_file_and_asks_where_that_has_changed_under_a_verdict(browser, write, tmp_path):
    with visited(browser, write({"sub-5": Review("fail", "", "old"), "sub-6": Review("", "fail")})) as page:
        page.keyboard.type("pppjju")
        theirs = {"sub-0": Review("pass", "pass"), "sub-1": Review("fail"), "sub-2": Review("fail")}
        write(theirs | {"sub-5": Review("fail", "", "old"), "sub-6": Review("", "fail")})
        for _ in range(2):  # the question survives a reload too
            page.reload()
            assert "a file disagrees: 2" in page.locator("#progress").text_content()
        page.click("#save")
        assert page.locator("#message").text_content().startswith("Nothing was saved")
        page.click("[data-scan=sub-1] [name=keep]")
        page.click("[data-scan=sub-2] [name=take]")
        kept = {"sub-1": Review("pass", "pass"), "sub-5": Review(note="old"), "sub-6": Review("", "fail")}
        assert saved(page, tmp_path) == theirs | kept


def test_a_loaded_file_fills_what_is_empty_and_overwrites_nothing(browser, write, tmp_path):
    with visited(browser, write()) as page:
        page.keyboard.type("p")
        for content, why in (
            (b"scan\tt1\nsub-3\tfail\nsub-9\tfail\n", 'no scan "sub-9"'),
            (b"scan,t1\nsub-3,bad\n", 'the verdict "bad"'),
            (b"", "needs a column scan"),
        ):
            assert why in load(page, tmp_path, content)
        load(page, tmp_path, 'Scan;T1;Note\r\nsub-0;FAIL;\r\nsub-4;fail;"größer; ""sic"""\r\n'.encode("utf-16"))
        assert "You have T1 pass, diffusion pass. The file has T1 fail." in page.inner_text("[data-scan=sub-0]")
        page.click("[data-scan=sub-0] [name=keep]")
        assert saved(page, tmp_path) == {"sub-0": Review("pass", "pass"), "sub-4": Review("fail", "", 'größer; "sic"')}


def test_two_tabs_keep_each_other_s_verdicts(browser, write, tmp_path):
    with visited(browser, path := write()) as page:
        (other := page.context.new_page()).goto(path.as_uri() + "#scan=sub-3")
        other.keyboard.type("f")
        page.keyboard.type("p")
        page.wait_for_selector("#progress:has-text('2 of 7')")
        assert saved(page, tmp_path) == {"sub-0": Review("pass", "pass"), "sub-3": Review("fail")}


def test_a_run_refuses_a_file_whose_newer_copy_the_browser_put_beside_it(tmp_path):
    for age_s, name in enumerate(("s_review (1).tsv", "s_review.tsv")):
        (tmp_path / name).write_text("scan\tt1\nsub-1\tfail\n")
        os.utime(tmp_path / name, (0, 1000 - age_s))
    with pytest.raises(InputError, match=r"s_review \(1\).tsv beside it is newer"):
        read_reviews(tmp_path / "s_review.tsv", SCANS)
    (tmp_path / "s_review.tsv").touch()
    assert read_reviews(tmp_path / "s_review.tsv", SCANS) == {"sub-1": Review("fail")}


def test_ringing_from_one_voxel_to_the_next_reaches_the_picture(tmp_path):
    """The centre lies between two voxels, where linear sampling would leave none of it."""
    rings = 0.9 + 0.1 * (-1) ** np.arange(150)
    Volume(np.ones((20, 150, 150), np.float32) * rings[:, None], np.eye(4)).save(tmp_path / "t1.nii.gz")
    draw_scan(tmp_path, "sub-1", False, tmp_path / "scan.png")
    grey = imread(tmp_path / "scan.png")[..., 0]
    line = grey[len(grey) // 2, 150:350]
    periods = np.sum(np.diff((line > line.mean()).astype(int)) == 1)
    assert (np.ptp(line) > 0.17, len(line) / periods > 4.5) == (True, True)


@slow
def test_a_scan_that_is_failed_in_the_browser_is_left_out_of_the_next_run(browser, tmp_path):
    write_heads(tmp_path, 2)
    for folder in list(tmp_path.glob("my scans/*/dwi")):
        shutil.rmtree(folder)
    study = {"analysis": "imaging", "format": "bids", "path": "my scans", "preset": "quick", "freesurfer": "fs"}
    configure(tmp_path, s=study | {"models": []})
    results = tmp_path / "results/s"
    snakemake(tmp_path, "--cores", "1")
    assert list(read_tsv(results / "parcellations.tsv")["subject"]) == ["00", "01"]
    with visited(browser, results / "report.html", "#person=01") as page:
        assert "Left putamen" in page.inner_text("dialog")
        page.get_by_role("link", name="Pass or fail this scan").click()
        page.wait_for_selector("[data-scan=sub-01].current")
        page.keyboard.type("fringing")
        page.reload()
        downloaded(page, page.locator("#save"), tmp_path)
        snakemake(tmp_path, "--cores", "1")
        page.reload()
        assert "failed in review; its t1: ringing" in page.locator("section").first.inner_text()
        assert page.locator("#progress").text_content() == "Scans with a verdict: 1 of 2."
    assert list(read_tsv(results / "parcellations.tsv")["subject"]) == ["00"]


def test_a_picture_that_loads_late_does_not_push_the_scan_out_of_view(browser, write, tmp_path):
    with visited(browser, write(), "#scan=sub-3") as page:
        page.locator("[data-scan=sub-2] img").evaluate("picture => picture.style.height = '3000px'")
        page.keyboard.type("f")
        assert saved(page, tmp_path) == {"sub-3": Review("fail")}
