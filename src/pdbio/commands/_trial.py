"""A draft is tried on some of its data, and what stands in its way becomes a question."""

import re
from typing import Any

import yaml

from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio._wording import counted
from pdbio.commands._check import read_some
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
_UNKNOWN_SITE = re.compile(r"(?:nothing can be measured at|shares no site .* and this has) ([^,;(]*[^,;( ])")
_SHOWN_IDS = 4
_NO_FREEZE = "must be 0 (no freeze) or 1"
_OTHER_USES = {
    "freezing": "Do the labels mark freezes? If they name activities, set analysis to activity. "
    "For walking speed, turns and tremor, set it to measures.",
    "screening": "Do you also want walking speed, turns and tremor in real units? "
    "Add a study like this one, with analysis measures and no label.",
}


def try_out(draft: Draft, name: str) -> None:
    try:
        plan = _plan(draft, name, {})
    except InputError as error:
        if not (unknown := _UNKNOWN_SITE.search(str(error))):
            draft.ask(f"This stands in the way: {_cause(error)}.", blocks=True)
            return None
        stand_ins = {"site_names": {unknown[1]: "lower_back"}}
        is_freezing = draft.settings["analysis"] == "freezing"
        usable = "ankle, thigh, lower_back or chest" if is_freezing else "lower_back, left_foot or right_wrist"
        draft.ask(
            f"Where was the device worn, which its files call {unknown[1]!r}? Name a body site such as {usable}.",
            stand_ins,
            True,
        )
        plan = _plan(draft, name, stand_ins)
    if isinstance(plan, SensorPlan) and plan.source.entries and not _reads(draft, plan):
        draft.settings = {key: one for key, one in draft.settings.items() if key != "model_from"} | {
            "analysis": "activity"
        }
        return try_out(draft, name)
    people = counted(plan.source.people, "person")
    draft.seen += [f"{plan.source.path} holds {people}, in the format {draft.settings['format']}."]
    if "files" in draft.settings and isinstance(plan, SensorPlan):
        ids = sorted({entry.subject for entry in plan.source.entries})
        shown = ", ".join(ids[:_SHOWN_IDS]) + " and others" * (len(ids) > _SHOWN_IDS)
        draft.seen += [f"Going by the files' names, the ids are {shown}."]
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


def _plan(draft: Draft, name: str, more: dict[str, Any]) -> Plan:
    configuration = resolve({"studies": {name: draft.settings | more}}, WORKFLOW_DIR / "config")
    return Planner(configuration.studies, []).plan(name)


def _reads(draft: Draft, plan: SensorPlan) -> bool:
    """False if the labels turn out to be no freezes."""
    found, sensors, _ = read_some(plan, "")
    reasons = [reason for *_, reason in found.exclusions] + [note for one in sensors for note in one.notes.split(" | ")]
    if draft.settings["analysis"] == "freezing" and not found.classes and any(_NO_FREEZE in one for one in reasons):
        return False
    before = len(draft.questions)
    for key, (question, example) in _QUESTIONS.items():
        if reason := next(
            (one for one in reasons if re.search(rf"(set|give|with|as|before) {key}(: |,)|or {key}$", one)), None
        ):
            named = re.search(rf"{key}: (\{{\w+: [\w/]+\}})", reason)
            draft.ask(
                f"{question} The reader says: {reason}.",
                {key: yaml.safe_load(named[1]) if named else example},
                not found.classes,
            )
    if not found.classes and len(draft.questions) == before:
        draft.ask(f"Nothing that was read is usable: {''.join(reasons[:1])}.", blocks=True)
    return True


def _cause(error: InputError) -> str:
    return re.sub(r"^study \S+: ", "", str(error))
