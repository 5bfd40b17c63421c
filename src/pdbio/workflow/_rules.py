"""The few words in which the rules are written."""

import json
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow._code import PACKAGE_DIR, code_hash
from pdbio.workflow._config import resolve
from pdbio.workflow._deployment import bind_paths, outside_paths
from pdbio.workflow._job import ERROR_MARK
from pdbio.workflow._studies import plan_studies

# `job` holds all that should make a rule rerun. `command` holds what should not, such as Python's path: Snakemake
# does not record a parameter that depends on the input.
RUN = "{params.command:q} --job {params.job:q} --log {log:q}"
_ARGUMENTS_THAT_NAME_MODULES = ("reader", "learner")


class Studies:
    """The configured studies, as functions of a rule's wildcards."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._root = Path(workflow.basedir)
        methods = {method.name.lower() for method in workflow.deployment_settings.deployment_method}
        deployed = bool(methods & {"conda", "apptainer"})
        self._python = "python" if deployed else sys.executable
        self.environment_files = sorted(map(str, self._root.glob("envs/*.yaml"))) if deployed else []
        try:
            configuration = resolve(config, self._root / "config")
            bases = [Path(file).absolute().parent for file in workflow.configfiles]
            self.plans, problems = plan_studies(configuration.studies, bases)
            if problems:
                raise InputError(next(iter(problems.values())))
            if "apptainer" in methods:
                bind_paths(outside_paths(self.plans.values()))
        except InputError as error:
            sys.exit(f"{ERROR_MARK}{error}")
        self._image_dir = Path(configuration.image_dir or self._root / "containers").expanduser().absolute()
        for plan in self.plans.values():
            if not plan.predicts:
                print(f"pdbio: study {plan.name} has no labels and no model_from; it is only read", file=sys.stderr)

    def targets(self) -> list[str]:
        return [target for plan in self.plans.values() for target in plan.targets()]

    def matching(self, *keys: str, **settings: Any) -> str:
        """A pattern for the names of the studies that set these keys, and have these settings."""
        names = [
            name
            for name, plan in self.plans.items()
            if all(map(plan.settings.get, keys)) and settings.items() <= plan.settings.items()
        ]
        return "|".join(map(re.escape, names)) or "(?!)"

    def files(self, method: str) -> Callable[[Any], Any]:
        """An input function that asks the study's plan."""
        return lambda wildcards: self._ask(method, wildcards)

    def job(self, function: str, method: str | None = None) -> Callable[[Any], str]:
        """The step to call, a hash of its code, and the arguments that the plan's `method` gives.

        An argument named `watched` only makes the rule rerun when it changes; the step does not get it.
        """

        def describe(wildcards: Any) -> str:
            arguments = dict(self._ask(method, wildcards)) if method else {}
            modules = [f"pdbio.{function.partition(':')[0]}"]
            modules += [arguments[key] for key in _ARGUMENTS_THAT_NAME_MODULES if key in arguments]
            job = {"study": wildcards.study, "function": f"pdbio.{function}", "code": code_hash(*modules)}
            return json.dumps({**job, "watched": arguments.pop("watched", ""), "arguments": arguments}, sort_keys=True)

        return describe

    def command(self, wildcards: Any, input: Any, output: Any, threads: int) -> list[str]:
        words = [self._python, "-P", str(PACKAGE_DIR / "workflow" / "_job.py"), str(threads)]
        for role, files in (("in", input), ("out", output)):
            for name, paths in files.items():
                if name == "streamed":  # another input says where these are
                    continue
                words += [f"{role}:{name}={path}" for path in ([paths] if isinstance(paths, str) else paths or [""])]
        return words

    def fit_minutes(self, wildcards: Any) -> int:
        return self.plans[wildcards.study].fit_minutes(wildcards.model)

    def gpus(self, wildcards: Any) -> int:
        return int(self.plans[wildcards.study].settings["device"] == "cuda")

    def image(self, name: str) -> str:
        return str(self._image_dir / f"{name}.sif")

    def _ask(self, method: str, wildcards: Any) -> Any:
        others = {name: value for name, value in wildcards.items() if name != "study"}
        try:
            return attrgetter(method)(self.plans[wildcards.study])(**others)
        except InputError as error:
            sys.exit(f"{ERROR_MARK}{error}")


def doubling(first: int | Callable[[Any], int]) -> Callable[[Any, int], int]:
    """A resource that doubles with each retry."""
    return lambda wildcards, attempt: (first(wildcards) if callable(first) else first) * 2 ** (attempt - 1)


def repeat_errors(snakemake_logs: Any) -> None:
    """End a failed run with its causes, which would otherwise lie screens above or on another node."""
    causes: dict[str, None] = {}
    for path in [snakemake_logs] if isinstance(snakemake_logs, str | Path) else snakemake_logs:
        with suppress(OSError):
            for job_log in re.findall(r"log: (logs/\S+\.log)\b.*check log", Path(path).read_text(errors="replace")):
                causes |= dict.fromkeys(re.findall(f"{ERROR_MARK}.*", Path(job_log).read_text(errors="replace")))
    for cause in causes:
        print(cause, file=sys.stderr)
