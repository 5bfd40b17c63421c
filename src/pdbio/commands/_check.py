"""`pdbio check`: a quick look at each study's data and at the machine. It writes nothing beside either."""

import contextlib
import re
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path

from pdbio._wording import counted
from pdbio.cohort import UNLABELLED, Inventory, load_inventories
from pdbio.errors import InputError
from pdbio.formats import DataRoot
from pdbio.motor import wearing_of
from pdbio.recordings import Findings, load_findings
from pdbio.workflow.configuration import lacking_extra, read_configurations, resolve
from pdbio.workflow.jobs import prepare
from pdbio.workflow.plans import Plan, SensorPlan, Source, data_set_of, plan_studies

_READING_BUDGET_S = 2.0
_PEOPLE_PER_SHARD = 3
_SHOWN = 5
_WANTS_A_KEY = re.compile(r"give rate_hz|set units: ")
_MOST_KINDS = 12
_PROBLEM = "PROBLEM: "


def check_studies(config_files: list[Path], directory: Path, workflow_dir: Path) -> int:
    """Print the findings. The result is 1 if a study cannot run as it stands."""
    written, bases = read_configurations(config_files)
    failed = False
    with contextlib.chdir(directory):
        configuration = resolve(written, workflow_dir / "config", bases)
        plans, problems = plan_studies(configuration.studies, configuration.bases)
        for name, settings in configuration.studies.items():
            print(f"{name} ({settings['analysis']}, format {settings['format']}, preset {settings['preset']})")
            for line in _findings(plans[name]) if name in plans else [_PROBLEM + problems[name]]:
                failed |= line.startswith(_PROBLEM)
                print(f"  {line}")
    return int(failed)


def _findings(plan: Plan) -> Iterator[str]:
    source = plan.source
    if isinstance(plan, SensorPlan) and source.entries:
        for data_set, part in source.parts.items():
            yield from _data_set_findings(plan, data_set) if part.entries else [f"{part.path}: made by the run"]
    else:
        try:
            yield from plan.findings()
        except InputError as error:
            yield f"{_PROBLEM}{error}"
    needs_extra = plan.has_networks or plan.extra != "networks"
    yield from (_PROBLEM + lack for lack in plan.lacks(None, set()) + lacking_extra(plan.extra) * needs_extra)
    if source.simulated:
        yield "the data is simulated"
    if plan.why_untrainable:
        yield f"{_PROBLEM}study {plan.name}: {plan.why_untrainable}"
        return
    yield plan.use
    if plan.predicts and plan.settings["device"] == "cuda" and not shutil.which("nvidia-smi"):
        yield "device is cuda, but this machine has no nvidia-smi; networks must run on one that has"


def _data_set_findings(plan: SensorPlan, data_set: str) -> Iterator[str]:
    source = plan.source.parts[data_set]
    recordings = {(entry.subject, entry.record, entry.segment) for entry in source.entries if entry.files()}
    files = {file.name: file for entry in source.entries for file in entry.files()}
    labels = "with labels" if source.labelled else "without labels"
    if plan.outcome and plan.labelled:  # of people, and not of their samples
        classes = Counter(truth for _, truth in plan.classes_at_centres())
        labels = f"{plan.outcome.counted(classes)}, neither: {classes[UNLABELLED]}"
    sizes = counted(source.people, "person"), counted(len(recordings), "recording"), counted(len(files), "file")
    yield f"{source.path}: {', '.join(sizes)}, {labels}"
    if missing := [name for name, file in files.items() if not file.path.is_file()]:
        yield f"{len(missing)} listed files are missing, such as {missing[0]}"
    if plan.settings_of[data_set].get("files") and (unfit := _files_beside(source, files)):
        yield f"{len(unfit)} files of the same kind do not fit the pattern in files, such as {unfit[0]}"
    yield from _sample_findings(plan, data_set)


def _files_beside(source: Source, listed: Collection[str]) -> list[str]:
    suffixes = {Path(name).suffix for name in listed}
    names = [file.name for file in DataRoot(Path(source.path)).all_files() if Path(file.name).suffix in suffixes]
    return [name for name in names if name not in listed and name not in source.table_sha256]


def _sample_findings(plan: SensorPlan, data_set: str) -> Iterator[str]:
    found, sensors, read = read_some(plan, data_set)
    sites = ", ".join(found.all_sites()) or "none"
    people = counted(plan.source.parts[data_set].people, "person")
    yield f"read {read} of {people}: {len(found.classes)} usable; sites {sites}"
    if not found.classes:
        yield _PROBLEM + "nothing that was read is usable"
    else:
        yield from (_PROBLEM + line for line in dropped_sensors(plan, sensors))
    yield from _sensor_lines(sensors)
    for subject, _, reason in found.exclusions[:_SHOWN]:
        yield f"left out or noted of {subject}: {reason}"
    if len(found.exclusions) > _SHOWN:
        yield f"and {len(found.exclusions) - _SHOWN} more, which the run lists in exclusions.tsv"


def dropped_sensors(plan: Plan, sensors: list[Findings]) -> Iterator[str]:
    """Those that every file of a site loses, or that any loses for want of a key. One broken file is no problem."""
    if lost := [one for one in sensors if not one.sensors and _WANTS_A_KEY.search(one.notes)]:
        yield f"{len(lost)} of {counted(len(sensors), 'file')} cannot be read, such as {lost[0].file} ({lost[0].notes})"
        return
    for site in sorted({one.site for one in sensors} - {""}):
        own = [one for one in sensors if one.site == site]
        if not any(one.sensors for one in own):
            yield f"no file of the site {site} is usable; mend them, or leave the site out with sites"
            continue
        if site in unknown_sites(plan, own):
            yield f"nothing can be measured at {site}; name its body site in site_names, or leave it out with sites"
        for kind, name in (("acc", "accelerometer"), ("gyr", "gyroscope")):
            lost = [one for one in own if kind in one.left_out]
            lacks_unit = any(f"units: {{{kind}:" in one.notes for one in lost)
            if lost and (lacks_unit or not any(kind in one.sensors for one in own)):
                yield (
                    f"the {name} of the site {site} is left out of {len(lost)} of {counted(len(own), 'file')}, such as "
                    f"{lost[0].file} ({lost[0].notes}); to do without it, set columns: {{{kind}: false}}"
                )


def unknown_sites(plan: Plan, sensors: list[Findings]) -> list[str]:
    """Measures need to know the part of the body, and models do not."""
    if plan.settings["analysis"] != "measures":
        return []
    return sorted({sensor.site for sensor in sensors if sensor.sensors and not wearing_of(sensor.site).part})


def _sensor_lines(sensors: list[Findings]) -> Iterator[str]:
    """One sensor of each way of reading, and then others."""
    sensors = [one for one in sensors if one.rate_hz]
    ways = {(one.columns, one.acc_unit, one.gyr_unit, round(one.rate_hz or 0)): one for one in reversed(sensors)}
    shown = sorted(sensors, key=lambda one: one not in ways.values())[:_SHOWN]
    for one in shown:
        gravity = {True: " with gravity", False: " without gravity", None: ""}[one.gravity]
        facts = [f"{one.samples} samples at {one.rate_hz:.5g} Hz over {one.duration_s:.1f} s"]
        facts += [f"{one.usable_s:.1f} s usable"]
        facts += [f"{one.gaps} gap(s)", f"{one.clipped_share:.2%} clipped"] if one.gaps is not None else []
        facts += [f"acc in {one.acc_unit}{gravity}"] if one.acc_unit else []
        facts += [f"gyr in {one.gyr_unit}"] if one.gyr_unit else []
        yield f"{one.file} ({one.site}): {', '.join(facts)}"
        yield from (f"  {line}" for line in (one.columns, *one.notes.split(" | ")) if line)
    if len(sensors) > len(shown):
        yield f"and {len(sensors) - len(shown)} more sensors, which the run lists in signals.tsv"


def read_some(plan: SensorPlan, data_set: str) -> tuple[Inventory, list[Findings], int]:
    """Run the real reading step on shard after shard, until time is up and each site and kind of file has been met."""
    entries = plan.source.parts[data_set].entries
    kinds = {(entry.site, entry.file.path.suffix.lower()): entry.subject for entry in reversed(entries)}
    needed = set(list(dict.fromkeys(kinds.values()))[:_MOST_KINDS])
    inventories: list[Path] = []
    sensors: list[Findings] = []
    spent_s, people = 0.0, 0
    with tempfile.TemporaryDirectory() as folder:
        for shard in (one for one in plan.source.shards if data_set_of(one) == data_set):
            everyone = plan.source.shards[shard].subjects or []
            first = everyone[:_PEOPLE_PER_SHARD] if spent_s <= _READING_BUDGET_S else []
            if not (subjects := [subject for subject in everyone if subject in first or subject in needed]):
                continue
            people += len(subjects)
            arguments = {key: value for key, value in plan.read_arguments(shard).items() if key != "watched"}
            step = prepare(plan.read_step, arguments | {"subjects": subjects}, {})
            inventories.append(Path(folder, f"{shard}.json"))
            started, findings = time.monotonic(), Path(folder, "findings")
            step(**{plan.read_output: Path(folder, "data")}, inventory=inventories[-1], findings=findings)
            sensors += load_findings(findings)
            spent_s += time.monotonic() - started
        return load_inventories(inventories), sensors, people
