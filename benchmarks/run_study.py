"""Run studies on 2 cores; print the time, the peak memory of all processes together, and each rule's share.

python benchmarks/run_study.py WORKDIR CONFIG STUDY...
"""

import contextlib
import re
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

import psutil
import yaml

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"


def run(workdir: Path, config: Path, study: str, targets: list[str] | None = None) -> tuple[float, float]:
    """Seconds, and gigabytes with shared libraries counted once."""
    options = ["--configfile", config, "--snakefile", SNAKEFILE, "--directory", workdir, "--cores", "2"]
    if not targets:
        settings = yaml.safe_load(config.read_text())["studies"][study]
        targets = [f"results/{study}/report.html"]
        if not {"model_from", "tested_folds"} & set(settings) and settings.get("analysis") not in (
            "measures",
            "endpoints",
        ):
            targets.append(f"results/{study}/models")
    started, peak_bytes = time.monotonic(), 0
    with (workdir / f"{study}.log").open("w") as log:
        snakemake = psutil.Popen([sys.executable, "-m", "snakemake", *options, *targets], stdout=log, stderr=log)
    while snakemake.poll() is None:
        with contextlib.suppress(psutil.Error):
            processes = [snakemake, *snakemake.children(recursive=True)]
            peak_bytes = max(peak_bytes, sum(process.memory_full_info().pss for process in processes))
        time.sleep(0.5)
    if snakemake.returncode:
        raise subprocess.CalledProcessError(snakemake.returncode, f"snakemake; see {log.name}")
    return time.monotonic() - started, peak_bytes / 1e9


def print_jobs(logs: Path) -> None:
    jobs = defaultdict(list)
    for log in logs.rglob("*.log"):
        if done := re.search(r"done: .* ([\d.]+) s of CPU, (\d+) MB", log.read_text()):
            jobs[log.relative_to(logs).parts[0].removesuffix(".log")].append((float(done[1]), int(done[2])))
    for rule, measures in sorted(jobs.items()):
        cpu_s, memory_mb = zip(*measures, strict=True)
        largest = f"{max(cpu_s):4.0f} s {max(memory_mb):5} MB"
        print(f"  {rule:24} {len(cpu_s):4} jobs {sum(cpu_s):7.0f} s of CPU, at most {largest}")


if __name__ == "__main__":
    workdir, config, *studies = sys.argv[1:]
    for study in studies:
        seconds, gigabytes = run(Path(workdir), Path(config), study)
        print(f"{study}: {seconds:.0f} s, {gigabytes:.2f} GB", flush=True)
        print_jobs(Path(workdir, "logs", study))
