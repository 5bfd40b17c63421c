"""A study that is being worked out, and its text as a configuration with questions in comments."""

import textwrap
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

_WIDTH = 110


@dataclass(frozen=True)
class Question:
    """`answer` is a line of YAML for the user to mend and uncomment. A study cannot run before one that `blocks`."""

    text: str
    answer: str = ""
    blocks: bool = False


@dataclass
class Draft:
    """`trial` is a second study, of endpoints, that takes this one's measures."""

    settings: dict[str, Any]
    seen: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    trial: "Draft | None" = None

    def ask(self, text: str, answer: dict[str, Any] | None = None, blocks: bool = False) -> None:
        self.questions.append(Question(text, yaml_line(answer) if answer else "", blocks))

    def text(self, name: str) -> str:
        lines = _comment("Written by pdbio init. Read the questions, and then run pdbio check and pdbio run.", "")
        lines += [line for one in self.seen for line in _comment(one, "")]
        lines += ["studies:", *self._study_lines(name)]
        if self.trial:
            joined = {"analysis": "endpoints", "from": [name]} | self.trial.settings
            lines += ["", *replace(self.trial, settings=joined)._study_lines(trial_name(name))]
        return "\n".join(lines) + "\n"

    def _study_lines(self, name: str) -> list[str]:
        lines = [f"  {yaml_line({name: 0}).removesuffix(' 0')}"]
        lines += [f"    {yaml_line({key: value})}" for key, value in self.settings.items()]
        for question in sorted(self.questions, key=lambda one: not one.blocks):
            lead = "QUESTION, to answer before the run" if question.blocks else "QUESTION"
            lines += ["", *_comment(f"{lead}: {question.text}", "    ")]
            lines += [f"    # {question.answer}"] * bool(question.answer)
        return lines


def trial_name(study: str) -> str:
    return f"{study}_endpoints"


def yaml_line(setting: dict[str, Any]) -> str:
    """Only text that can be printed is written as it is, so that none can break its line."""
    options: dict[str, Any] = {"default_flow_style": True, "sort_keys": False, "width": 10**6}
    written = yaml.safe_dump(setting, allow_unicode=True, **options).strip()
    if not written.isprintable():
        written = yaml.safe_dump(setting, default_style='"', **options).strip()
    return str(written[1:-1])


def printable(text: str) -> str:
    return "".join(one if one.isprintable() else " " for one in text)


def _comment(text: str, indent: str) -> list[str]:
    lead = f"{indent}# "
    return textwrap.wrap(
        printable(text),
        _WIDTH,
        initial_indent=lead,
        subsequent_indent=lead,
        break_long_words=False,
        break_on_hyphens=False,
    )
