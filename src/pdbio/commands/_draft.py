"""A study that is being worked out, and its text as a configuration with questions in comments."""

import textwrap
from dataclasses import dataclass, field, replace
from typing import Any

import yaml

_WIDTH = 110


@dataclass(frozen=True)
class Question:
    """`answers` are lines of YAML to mend and uncomment. A study cannot run before a question that `blocks`."""

    text: str
    answers: tuple[str, ...] = ()
    blocks: bool = False


@dataclass
class Draft:
    """`trial` is a second study, of endpoints, and `offered` is one that stands in comments.

    `listing` has the rows of a recordings.tsv, where no pattern of paths fits the files.
    """

    settings: dict[str, Any]
    seen: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    trial: "Draft | None" = None
    offered: "Draft | None" = None
    listing: list[dict[str, str]] = field(default_factory=list)

    @property
    def is_blocked(self) -> bool:
        return any(question.blocks for question in self.questions)

    def ask(self, text: str, *answers: dict[str, Any], blocks: bool = False) -> None:
        self.questions.append(Question(text, tuple(map(yaml_line, answers)), blocks))

    def ask_about_names(self, name: str, fields: dict[str, str]) -> None:
        reading = ", ".join(f"{key} {value}" for key, value in fields.items())
        self.ask(f"Are the names read rightly? {name} is taken for {reading}. If not, mend files above.")

    def text(self, name: str) -> str:
        lines = _comment("Written by pdbio init. Read the questions, and then run pdbio check and pdbio run.", "")
        lines += [line for sentence in self.seen for line in _comment(sentence, "")]
        lines += ["studies:", *self._study_lines(name)]
        if self.trial:
            source = {} if "path" in self.trial.settings else {"from": [name]}
            joined = {"analysis": "endpoints"} | source | self.trial.settings
            lines += ["", *replace(self.trial, settings=joined)._study_lines(trial_name(name))]
        if self.offered:
            text = "QUESTION: Should a model predict a column too? Then remove the first # of each line below."
            lines += ["", *_comment(text, "  ")]
            lines += [f"  # {line[2:]}".rstrip() for line in self.offered._study_lines(f"{name}_model")]
        return "\n".join(lines) + "\n"

    def _study_lines(self, name: str) -> list[str]:
        lines = [f"  {yaml_line({name: 0}).removesuffix(' 0')}"]
        lines += [f"    {yaml_line({key: value})}" for key, value in self.settings.items()]
        for question in sorted(self.questions, key=lambda question: not question.blocks):
            lead = "QUESTION, to answer before the run" if question.blocks else "QUESTION"
            lines += ["", *_comment(f"{lead}: {question.text}", "    ")]
            lines += [f"    # {answer}" for answer in question.answers]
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
