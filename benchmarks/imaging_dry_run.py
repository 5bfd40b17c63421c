"""Time the dry run of 600 sessions with every connectome model, on empty files.

python benchmarks/imaging_dry_run.py
"""

import resource
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

ROOT = Path(__file__).parents[1].absolute()
PEOPLE, VISITS, FILES_PER_SERIES = 200, ("BL", "V04", "V06"), {"MPRAGE": 176, "DTI_gated": 65}

with tempfile.TemporaryDirectory() as folder:
    (data := Path(folder, "data/ppmi")).mkdir(parents=True)
    rows = ["Image Data ID,Subject,Group,Visit,Description"]
    for subject in range(PEOPLE):
        with zipfile.ZipFile(data / f"part{subject // 20}.zip", "a") as archive:
            for year, visit in enumerate(VISITS, start=2011):
                for description, count in FILES_PER_SERIES.items():
                    image = f"I{len(rows)}"
                    rows.append(f"{image},{subject},{('Control', 'PD')[subject % 2]},{visit},{description}")
                    for at in range(count):
                        archive.writestr(f"PPMI/{subject}/{description}/{year}-01-01_10_00_00.0/{image}/{at}.dcm", "")
    (data / "collection.csv").write_text("\n".join(rows))
    words = ["-s", ROOT / "Snakefile", "--dry-run", "--configfile", ROOT / "config/examples/ppmi_connectomes.yaml"]
    started = time.monotonic()
    subprocess.run([sys.executable, "-m", "snakemake", *map(str, words)], cwd=folder, capture_output=True, check=True)
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1e3
    print(f"{time.monotonic() - started:.0f} s, {megabytes:.0f} MB")
