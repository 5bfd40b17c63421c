"""A finished study's time on any number of cores, simulated from its graph and its jobs' measured CPU times.

python benchmarks/many_cores.py WORKDIR CONFIG STUDY    # runs the study first, if it is not finished
python benchmarks/many_cores.py WORKDIR CONFIG STUDY check

`check` sets the simulation beside real runs on 1 and 2 cores, and beside the same graph of sleeping jobs in 96 slots.
"""

import heapq
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from dataclasses import dataclass
from graphlib import TopologicalSorter
from pathlib import Path

SNAKEFILE = Path(__file__).parents[1] / "Snakefile"
CORES = 96


@dataclass(frozen=True)
class Job:
    """`needs` are the logs of the jobs that it waits for."""

    rule: str
    cpu_s: float
    needs: frozenset[str]


Graph = dict[str, Job]


def snakemake(*words: object) -> tuple[float, str]:
    started_s = time.monotonic()
    done = subprocess.run([sys.executable, "-m", "snakemake", *map(str, words)], capture_output=True, check=True)
    return time.monotonic() - started_s, done.stdout.decode()


def graph_of(workdir: Path, words: list[object]) -> Graph:
    """By each job's log."""
    rows = [line.split("\t") for line in snakemake(*words, "--detailed-summary")[1].splitlines()[1:]]
    log_of_file = {output: log for output, _, _, log, *_ in rows}
    graph = {}
    for _, _, rule, log, inputs, *_ in rows:
        if done := re.search(r"done: .* ([\d.]+) s of CPU", (workdir / log).read_text()):
            needs = frozenset(log_of_file[name] for name in inputs.split(",") if name in log_of_file)
            graph[log] = Job(rule, float(done[1]), needs)
    return graph


def simulated_s(graph: Graph, cores: int, dispatch_s: float = 0) -> float:
    """Snakemake starts one job at a time, which takes `dispatch_s`. Each job uses one core."""
    order = TopologicalSorter({log: job.needs for log, job in graph.items()})
    order.prepare()
    now_s, waiting, running = 0.0, list[str](), list[tuple[float, str]]()
    while order.is_active():
        waiting += order.get_ready()
        while waiting and len(running) < cores:
            now_s += dispatch_s
            heapq.heappush(running, (now_s + graph[waiting[0]].cpu_s, waiting.pop(0)))
        end_s, log = heapq.heappop(running)
        now_s = max(now_s, end_s)
        order.done(log)
    return now_s


def critical_path(graph: Graph) -> list[Job]:
    longest: dict[str, list[Job]] = {}
    for log in TopologicalSorter({log: job.needs for log, job in graph.items()}).static_order():
        before = max((longest[need] for need in graph[log].needs), key=total_s, default=[])
        longest[log] = [*before, graph[log]]
    return max(longest.values(), key=total_s)


def total_s(jobs: list[Job]) -> float:
    return sum(job.cpu_s for job in jobs)


def sleeping_s(graph: Graph) -> float:
    """A real run of the graph in CORES slots, in which each job only sleeps for its time."""
    number = {log: at for at, log in enumerate(graph)}
    jobs = {number[log]: (job.cpu_s, [f"{number[need]}.done" for need in job.needs]) for log, job in graph.items()}
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "Snakefile").write_text(
            f"JOBS = {jobs!r}\n"
            "rule all:\n    input: [f'{number}.done' for number in JOBS]\n"
            "rule sleep:\n    input: lambda w: JOBS[int(w.number)][1]\n    output: touch('{number}.done')\n"
            "    params: seconds=lambda w: JOBS[int(w.number)][0]\n    shell: 'sleep {params.seconds}'\n"
        )
        return snakemake("--snakefile", Path(folder, "Snakefile"), "--directory", folder, "--cores", CORES)[0]


def snakemakes_cost_s() -> float:
    """For each job, from two runs of jobs that do nothing."""
    few_s, many_s = (sleeping_s({str(at): Job("", 0, frozenset()) for at in range(count)}) for count in (1, 301))
    return (many_s - few_s) / 300


if __name__ == "__main__":
    folder, config, study, *check = sys.argv[1:]
    workdir = Path(folder).absolute()
    words: list[object] = [f"results/{study}/report.html", "--snakefile", SNAKEFILE, "--directory", workdir]
    words += ["--configfile", Path(config).absolute()]
    real_s = {}
    for cores in (1, 2) if check else ():
        shutil.rmtree(workdir / "results" / study, ignore_errors=True)
        real_s[cores] = snakemake(*words, "--cores", cores)[0]
    snakemake(*words, "--cores", 2)
    start_s = snakemake(*words, "--cores", 2)[0]  # with nothing to do
    graph, dispatch_s = graph_of(workdir, words), snakemakes_cost_s()
    times_s = {cores: start_s + simulated_s(graph, cores, dispatch_s) for cores in (1, 2, CORES)}
    counts, work_s = Counter(job.rule for job in graph.values()), total_s(list(graph.values()))
    alone_s = total_s([job for job in graph.values() if counts[job.rule] == 1])
    print(f"{len(graph)} jobs take {work_s:.0f} s of CPU, {alone_s / work_s:.0%} of it in rules with one job")
    print(f"Snakemake takes {start_s:.1f} s to start, and {dispatch_s:.3f} s for each job")
    print("critical path:", ", ".join(f"{job.rule} {job.cpu_s:.1f} s" for job in critical_path(graph)))
    for cores, time_s in times_s.items():
        real = f"; a real run took {real_s[cores]:.0f} s" if cores in real_s else ""
        print(f"{cores} cores, simulated: {time_s:.0f} s, {times_s[1] / time_s:.1f} times as fast as one{real}")
    if check:
        print(f"{CORES} slots of sleeping jobs took {sleeping_s(graph):.0f} s")
