"""The names under which a reader sees the measures: short, and marked where they rest on an assumed height."""

from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from pdbio._wording import counted
from pdbio.endpoints._rows import Tables
from pdbio.endpoints._trial import Trial
from pdbio.motor import is_guessed
from pdbio.wide import assumptions_in

GUESSED = "rests on an assumed height"
_MARK = "*"


def with_guesses(trial: Trial, files: list[tuple[str, Path]]) -> Trial:
    """`files` come with the prefix of their columns."""
    subjects = set(trial.records["subject"])
    guesses = {
        (prefix + name, subject)
        for prefix, file in files
        for name, subject, assumed in assumptions_in(file)
        if is_guessed(assumed) and prefix + name in trial.measures and subject in subjects
    }
    if not guesses:
        return trial
    warning = (
        f"The height of {counted(len({subject for _, subject in guesses}), 'person')} is unknown, so each measure with "
        f"a {_MARK} {GUESSED}. That blurs differences between people. Give height_m in the table of people."
    )
    guessed = sorted({name for name, _ in guesses})
    return replace(trial, facts=replace(trial.facts, guessed=guessed, warnings=[*trial.facts.warnings, warning]))


def with_prefix(trial: Trial) -> Trial:
    """It ends at a full stop. There is none where a measure would otherwise look like one of the clinic's columns."""
    leads = zip(*(name.split(".")[:-1] for name in trial.measures), strict=False)
    prefix = "".join(f"{parts[0]}." for parts in takewhile(lambda parts: len(set(parts)) == 1, leads))
    if {name.removeprefix(prefix) for name in trial.measures}.isdisjoint([*trial.anchors, *trial.groups]):
        return replace(trial, facts=replace(trial.facts, prefix=prefix))
    return trial


def titles_of(trial: Trial) -> dict[str, str]:
    facts, guessed = trial.facts, set(trial.facts.guessed)
    return {name: name.removeprefix(facts.prefix) + (_MARK if name in guessed else "") for name in trial.measures}


def titled(trial: Trial, tables: Tables) -> tuple[Trial, Tables]:
    """With each measure under its title."""
    titles = titles_of(trial)
    copies, ratings = ([titles[name] for name in names] for names in (trial.facts.copies, trial.facts.ratings))
    facts = replace(trial.facts, copies=copies, ratings=ratings, guessed=[], prefix="")
    renamed = {
        name: table.assign(measure=table["measure"].replace(titles)) if "measure" in table else table
        for name, table in tables.items()
    }
    return replace(trial, measures=trial.measures.rename(columns=titles), facts=facts), renamed


def key_to_titles(trial: Trial) -> str:
    """Sentences to put after a section's own."""
    text = f" In the result files, each name starts with {trial.facts.prefix}" if trial.facts.prefix else ""
    return text + (f" A measure with a {_MARK} {GUESSED}." if trial.facts.guessed else "")
