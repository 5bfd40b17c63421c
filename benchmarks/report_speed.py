"""How long the reports of 1,000 simulated people, and of a simulated week, take to open in Chromium.

python benchmarks/report_speed.py WORKDIR
"""

import shutil
import sys
import time
from pathlib import Path

import yaml
from long_recording import STUDIES, write_recording
from playwright.sync_api import sync_playwright
from run_study import run

THOUSAND = {"analysis": "screening", "format": "table", "simulate": {"people": 1000, "seconds": 8, "records": 1}}
TIMED = {"thousand": (THOUSAND, "P500"), "week": (STUDIES["long"] | {"model_from": "pretrained"}, "p1")}


def seconds_until(address: str, chart: str) -> float:
    """In a new browser, whose own start is not counted."""
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        started = time.perf_counter()
        page.goto(address)
        page.wait_for_selector(f"{chart} .scatterlayer .trace", state="attached")
        return time.perf_counter() - started


workdir = Path(sys.argv[1]).absolute()
if not (recording := workdir / "data/p1_ankle.csv").exists():
    recording.parent.mkdir(parents=True)
    write_recording(recording, days=7)
(config := workdir / "reports.yaml").write_text(yaml.safe_dump({"studies": {name: TIMED[name][0] for name in TIMED}}))
for name, (_, person) in TIMED.items():
    run(workdir, config, name, [f"results/{name}/report.html"])
    report = workdir / f"results/{name}/report.html"
    for fragment, chart in (("", ".chart"), (f"#person={person}", ".signals")):
        times_s = sorted(seconds_until(report.as_uri() + fragment, chart) for _ in range(3))
        print(f"{name}, {report.stat().st_size / 1e6:.0f} MB, to {chart}: median {times_s[1]:.1f} s", flush=True)
