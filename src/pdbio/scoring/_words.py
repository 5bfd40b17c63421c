"""A score in words."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from pdbio.audit import Verdict
from pdbio.cohort import INTERVAL_SHARE, Outcome


def in_words(
    predictions: pd.DataFrame, outcome: Outcome, model: str, verdict: Verdict, findings: list[str], notes: list[str]
) -> str:
    lines = []
    if verdict.kind != "holds":
        lines.append(f"Do not rely on this score: the model's own verdict is {verdict.kind.replace('_', ' ')}.")
    for row in predictions.to_dict("records"):
        who = " ".join(filter(None, [row["subject"], row["record"]]))
        lines.append(f"{who}: " * bool(who) + (_of_a_grade if outcome.is_graded else _of_a_class)(row, outcome))
    if not outcome.is_graded:
        lines.append("A probability holds among people like the training cohort, with its shares of the classes.")
    lines += [f"The verdict on the model {model}: {verdict.text}", *(f"  {finding}" for finding in findings)]
    return "\n".join([*lines, *(f"Note: {note}" for note in notes), "This is no diagnosis."])


def _of_a_grade(row: Mapping[str, Any], outcome: Outcome) -> str:
    words = {outcome.grade_of(name): name for name in outcome.values}
    level = f", nearest to the level {words.get(row['level'], format(row['level'], 'g'))}" if "level" in row else ""
    return f"{outcome.column} is about {row['predicted']:.3g}{_interval(row, 'predicted', '.3g')}{level}."


def _of_a_class(row: Mapping[str, Any], outcome: Outcome) -> str:
    about = "case" if outcome.kind == "binary" else row["predicted"]
    meaning = f", which is {outcome.column} {' or '.join(outcome.case)}," if outcome.case else ""
    chance = f"{row[f'p_{about}']:.2f}{_interval(row, 'p', '.2f')}"
    return f"The model's call is {row['predicted']}. The probability of {about}{meaning} is {chance}."


def _interval(row: Mapping[str, Any], name: str, shape: str) -> str:
    if pd.isna(row.get(f"{name}_low")):
        return ""
    return f" ({INTERVAL_SHARE:.0%} interval {row[f'{name}_low']:{shape}} to {row[f'{name}_high']:{shape}})"
