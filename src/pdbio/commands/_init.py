"""`pdbio init`."""

import re
from itertools import takewhile
from pathlib import Path

from pdbio._bundle_dir import WORKFLOW_DIR
from pdbio.errors import InputError

CONFIG = Path("pdbio.yaml")
_CONFIG_SUFFIXES = (".yaml", ".yml", ".json")


def examples() -> dict[str, Path]:
    every = [WORKFLOW_DIR / "config/demo.yaml", *sorted((WORKFLOW_DIR / "config/examples").glob("*.yaml"))]
    return {path.stem: path for path in every}


def init(named: Path | None, example: str | None, out: Path | None, slurm: bool) -> int:
    """`named` is the data, or else the file to write."""
    data = named if named and named.exists() and named.suffix.lower() not in _CONFIG_SUFFIXES else None
    if named and not data and (out or (len(named.parts) > 1 and not named.suffix)):
        raise InputError(f"{named}: no such folder or file")
    if data and example:
        raise InputError("init: name either your own data or an example")
    file = out or (None if data else named) or CONFIG
    profile = Path("slurm/config.yaml")
    if file.exists() and (data or example or not slurm or profile.exists()):
        raise InputError(
            f"{file}: exists already, and was left as it is" + "; name another with --out" * bool(data or example)
        )
    if slurm and not profile.exists():
        _write(profile, (WORKFLOW_DIR / "profiles/slurm/config.yaml").read_text("utf-8"))
    if data:
        lead = _from_data(data, file)
    elif example:
        lead = _from_example(example, file)
    else:
        if not file.exists():
            _write(file, (WORKFLOW_DIR / "config/template.yaml").read_text("utf-8"))
        lead = f"Describe your studies in {file}, or let pdbio init FOLDER do that. Then"
    option = "" if file == CONFIG else f" --configfile {file}"
    print(f"{lead} run: pdbio check{option}, and pdbio run{option}")
    return 0


def _from_data(data: Path, file: Path) -> str:
    from pdbio.commands._draft import printable, trial_name  # these are slower to import than the other ways need
    from pdbio.commands._guesses import guess_study
    from pdbio.commands._owners import write_listing
    from pdbio.commands._trial import try_out

    name = re.sub(r"[^A-Za-z0-9]+", "_", data.resolve().name.partition(".")[0]).strip("_")[:40] or "study"
    draft = guess_study(data)
    if draft.listing:
        print(f"Wrote {write_listing(draft, Path(f'{name}_files'))}")
    try_out(draft, name)
    _write(file, draft.text(name))
    blocking = [one for one in draft.questions if one.blocks]
    print(
        *map(printable, draft.seen),
        f"The study is called {name}, and its analysis is {draft.settings['analysis']}.",
        sep="\n",
    )
    if draft.trial:
        keys = ", ".join(
            key for key in ("anchors", "known_groups", "state", "time", "arm") if key in draft.trial.settings
        )
        print(f"A second study, {trial_name(name)}, weighs its measures as a trial's endpoints, by these keys: {keys}.")
    for question in blocking:
        print(printable(f"To answer before the run: {question.text}"))
    if not (draft.questions or draft.trial):
        return "Now"
    return f"{'Answer' if blocking else 'Read'} the questions in {file}. Then"


def _from_example(name: str, file: Path) -> str:
    if (example := examples().get(name.lower().replace("-", "_"))) is None:
        raise InputError(f"init: there is no example {name!r}; choose from {', '.join(examples())}")
    _write(file, text := example.read_text("utf-8"))
    print(*(line[2:] for line in takewhile(lambda line: line.startswith("#"), text.splitlines())), sep="\n")
    return "Then"


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    print(f"Wrote {path}")
