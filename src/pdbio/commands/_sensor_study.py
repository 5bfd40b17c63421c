"""The study of a folder of sensors' files."""

import re
from collections.abc import Collection

from pdbio._wording import counted
from pdbio.activity import ActivityPlan
from pdbio.commands._contents import Contents
from pdbio.commands._draft import Draft
from pdbio.commands._endpoints import add_trial
from pdbio.commands._file_names import PEOPLE
from pdbio.commands._labels import set_label
from pdbio.commands._owners import Owners, owners_of
from pdbio.commands._people import clinic_columns
from pdbio.formats import DataRoot
from pdbio.formats.sensors import Entry, ReadOptions, list_entries, shows_labels
from pdbio.freezing import FreezingPlan

_PEOPLE_TO_TRAIN, _SAMPLED_FILES = 5, 20


def sensor_study(root: DataRoot, contents: Contents | None) -> Draft:
    """Without `contents`, the folder lists its recordings itself."""
    draft, columns = Draft({"analysis": "measures", "format": "table", "path": str(root.path)}), clinic_columns(root)
    entries = (
        _set_files(draft, root, contents, columns.get("subject", [])) if contents else list_entries(root, ReadOptions())
    )
    tables = [file.name for file in root.top_files() if PEOPLE.search(file.name)] + (
        contents.tables if contents else []
    )
    if tables and not columns:
        draft.ask(
            f"Does {tables[0]} describe the people? To use it, save it as participants.tsv, .csv or .xlsx, call its "
            "column of ids subject, and run pdbio init again."
        )
    for analysis, words in (("freezing", FreezingPlan.label_words), ("activity", ActivityPlan.label_words)):
        if shows_labels(entries[:_SAMPLED_FILES], ReadOptions(label_words=words)):
            draft.settings["analysis"] = analysis
            if analysis == "freezing" and len({entry.subject for entry in entries}) < _PEOPLE_TO_TRAIN:
                draft.settings["model_from"] = "pretrained"
            return draft
    if set_label(draft, columns):
        draft.settings["analysis"] = "screening"
    add_trial(draft, root)
    return draft


def _set_files(draft: Draft, root: DataRoot, contents: Contents, people: Collection[str]) -> list[Entry]:
    signals = contents.signals or contents.numbers
    unread = dict.fromkeys(contents.numbers, "does not name its columns, so it needs a study of its own")
    unread = (unread if contents.signals else {}) | contents.others
    owners = owners_of(root, signals, people)
    for reason in dict.fromkeys(unread.values()):
        names = [name for name in unread if unread[name] == reason]
        alike = f" (and {len(names) - 1} more)" if len(names) > 1 else ""
        draft.seen.append(f"Not read: {names[0]}{alike} {reason}.")
    if owners.is_ambiguous:
        draft.ask(
            "The names do not tell people apart, as when patients and controls are both numbered from 1. "
            "Give each their own id in a recordings.tsv.",
            blocks=True,
        )
    elif owners.pattern:
        draft.settings["files"] = owners.pattern
        draft.ask_about_names(*next(iter(owners.fields.items())))
    else:
        draft.listing = owners.rows()
    _ask_about_events(draft, owners, contents.events)
    if unfit := [name for name in signals if name not in owners.fields]:
        draft.ask(
            f"Not read: {counted(len(unfit), 'file')} whose name is unlike the others, such as {unfit[0]}. "
            "Should all be read? Then list all files in a recordings.tsv, and remove any files above."
        )
    return [
        Entry(row["subject"], row["record"], row["segment"], row["site"], root.file(row["path"]))
        for row in owners.rows()
    ]


def _ask_about_events(draft: Draft, owners: Owners, tables: list[str]) -> None:
    fields = next(iter(owners.fields.values()))
    names = [name for name in tables if fields["subject"] in name] or [name for name in tables if "/" not in name]
    for key, value in fields.items():
        names = [re.sub(rf"(?<![^\W_]){re.escape(value)}(?![^\W_])", f"{{{key}}}", name) for name in names]
    if names and owners.pattern:
        text = "Are these tables of labelled events? Then set analysis to freezing or activity."
        draft.ask(text, {"events": names[0]})
