"""A draft is tried on some of its data, and what stands in its way becomes a question."""

import re
from itertools import cycle
from typing import Any

import yaml

from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio._wording import counted
from pdbio.commands._check import dropped_sensors, read_some, unknown_sites
from pdbio.commands._draft import Draft
from pdbio.errors import InputError
from pdbio.workflow.configuration import resolve
from pdbio.workflow.plans import Plan, Planner, SensorPlan

# By the key that a reader's message names.
_QUESTIONS: dict[str, tuple[str, Any]] = {
    "rate_hz": ("How many samples a second did the device take?", 100),
    "units": ("In which units are the signals?", {"acc": "g", "gyr": "deg/s"}),
    "columns": ("Which columns hold what? Give names, or positions from 0.", {"time": 0, "acc": [1, 2, 3]}),
    "empty_label": ("Does an empty label mean that nothing happened?", 0),
}
_UNKNOWN_SITE = re.compile(r"(?:nothing can be measured at|shares no site .* and this has) ([^;(]*[^,;( ])")
_STAND_IN_SITES = ("lower_back", "left_wrist", "right_wrist", "left_ankle", "right_ankle")
_SHOWN_IDS = 4
_NO_FREEZE = "must be 0 (no freeze) or 1"
_OTHER_USES = {
    "freezing": "Do the labels mark freezes? If they name activities, set analysis to activity. "
    "For walking speed, turns and tremor, set it to measures.",
    "screening": "Do you also want walking speed, turns and tremor in real units? "
    "Add a study like this one, with analysis measures and no label.",
}


def try_out(draft: Draft, name: str) -> None:
    if not (plan := _plan_despite_sites(draft, name)):
        return None
    if isinstance(plan, SensorPlan) and plan.source.entries and not _reads(draft, plan):
        draft.settings = {key: one for key, one in draft.settings.items() if key != "model_from"} | {
            "analysis": "activity"
        }
        return try_out(draft, name)
    people = counted(plan.source.people, "person")
    draft.seen += [f"{plan.source.path} holds {people}, in the format {draft.settings['format']}."]
    if "files" in draft.settings or draft.listing or draft.settings["format"] in ("dicom", "nifti"):
        ids = sorted(plan.subjects)
        is_by_headers = draft.settings["format"] == "dicom" and "files" not in draft.settings
        shown = ", ".join(ids[:_SHOWN_IDS]) + " and others" * (len(ids) > _SHOWN_IDS)
        draft.seen += [f"Going by the files' {'headers' if is_by_headers else 'names'}, the ids are {shown}."]
    draft.seen += [f"The plan: {plan.use}."]
    if draft.settings["format"] in ("mpower", "pads") and not plan.trains:
        draft.ask(
            "No diagnoses of both cases and controls were found, so nothing will be trained. "
            "Does another column of the table of people tell two groups apart?",
            {"label": {"column": "diagnosis", "case": ["pd"], "control": ["control"]}},
        )
    if plan.why_untrainable:
        draft.ask(f"This stands in the way: {plan.why_untrainable}.", blocks=True)
    if draft.settings["format"] == "table" and (other := _OTHER_USES.get(draft.settings["analysis"])):
        draft.ask(other)
    return None


def _plan_despite_sites(draft: Draft, name: str) -> Plan | None:
    """Unknown sites get stand-ins, so that the other questions can be found too."""
    stand_ins: dict[str, Any] = {}
    while True:
        try:
            return _plan(draft, name, stand_ins)
        except InputError as error:
            if stand_ins or not (unknown := _UNKNOWN_SITE.search(str(error))):
                if stand_ins or not draft.is_blocked:
                    draft.ask(f"This stands in the way: {_cause(error)}.", blocks=True)
                return None
        stand_ins = _ask_where(draft, unknown[1].split(", "))


def _ask_where(draft: Draft, sites: list[str]) -> dict[str, Any]:
    """Returns the example of an answer."""
    example = {"site_names": dict(zip(sites, cycle(_STAND_IN_SITES)))}
    is_freezing = draft.settings["analysis"] == "freezing"
    usable = "ankle, thigh, lower_back or chest" if is_freezing else "lower_back, left_foot or right_wrist"
    text = f"Where was the device worn, which its files call {', '.join(sites)!r}? Name a body site such as {usable}."
    if sites == ["sensor"]:
        where = "in the listing" if draft.listing else "by {site} in files, or in a recordings.tsv"
        text += f" If such files are of several sites, say which is which {where}."
    draft.ask(text, example, blocks=True)
    return example


def _plan(draft: Draft, name: str, more: dict[str, Any]) -> Plan:
    configuration = resolve({"studies": {name: draft.settings | more}}, WORKFLOW_DIR / "config")
    return Planner(configuration.studies, []).plan(name)


def _reads(draft: Draft, plan: SensorPlan) -> bool:
    """False if the labels turn out to be no freezes."""
    found, sensors, _ = read_some(plan, "")
    reasons = [reason for *_, reason in found.exclusions] + [note for one in sensors for note in one.notes.split(" | ")]
    if draft.settings["analysis"] == "freezing" and not found.classes and any(_NO_FREEZE in one for one in reasons):
        return False
    problems, before = list(dropped_sensors(plan, sensors)), len(draft.questions)
    if sites := unknown_sites(plan, sensors):
        _ask_where(draft, sites)
    for key, (question, example) in _QUESTIONS.items():
        if reason := next(
            (one for one in reasons if re.search(rf"(set|give|with|as|before) {key}(: |,)|or {key}$", one)), None
        ):
            named = re.search(rf"{key}: (\{{\w+: [\w/]+\}})", reason)
            draft.ask(
                f"{question} The reader says: {reason}.",
                {key: yaml.safe_load(named[1]) if named else example},
                blocks=not found.classes or any(key in problem for problem in problems if key != "columns"),
            )
    if any(question.blocks for question in draft.questions[before:]):
        return True
    if not found.classes:
        draft.ask(f"Nothing that was read is usable: {''.join(reasons[:1])}.", blocks=True)
    elif problems:
        usable = sorted({one.site for one in sensors if one.sensors})
        answers = [{"sites": usable}] if len(usable) < len({one.site for one in sensors}) else []
        draft.ask(
            f"This stands in the way: {problems[0]}. The reader says: {''.join(reasons[:1])}.", *answers, blocks=True
        )
    return True


def _cause(error: InputError) -> str:
    return re.sub(r"^study \S+: ", "", str(error))
