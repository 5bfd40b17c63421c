"""The few words in which the rules are written."""

import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from operator import attrgetter
from pathlib import Path
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow._code import PACKAGE_DIR, code_hash
from pdbio.workflow._config import resolve
from pdbio.workflow._deployment import bind_paths, outside_paths
from pdbio.workflow._imaging import ImagingPlan
from pdbio.workflow._job import ERROR_MARK
from pdbio.workflow._programs import script_hash, script_path
from pdbio.workflow._studies import plan_studies
from pdbio.workflow._yaml import read_configuration, read_yaml

# `job` holds all that should make a rule rerun. `command` holds what should not, such as Python's path: Snakemake
# does not record a parameter that depends on the input.
RUN = "{params.command:q} --job {params.job:q} --log {log:q}"
RUN_PROGRAM = "{params.command:q} > {log:q} 2>&1"
_ARGUMENTS_THAT_NAME_MODULES = ("reader", "learner")


class Studies:
    """The configured studies, as functions of a rule's wildcards."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._root = Path(workflow.basedir)
        self._methods = {method.name.lower() for method in workflow.deployment_settings.deployment_method}
        deployed = bool(self._methods & {"conda", "apptainer"})
        self._python = "python" if deployed else sys.executable
        self.environment_files = sorted(map(str, self._root.glob("envs/*.yaml"))) if deployed else []
        try:
            for file in workflow.configfiles:
                read_configuration(Path(file))  # Snakemake has read it, without our checks
            configuration = resolve(config, self._root / "config")
            bases = [Path(file).absolute().parent for file in workflow.configfiles] + configuration.bases
            self.plans, problems = plan_studies(configuration.studies, bases)
            if problems:
                raise InputError(next(iter(problems.values())))
            if "apptainer" in self._methods:
                bind_paths(outside_paths(self.plans.values()))
        except InputError as error:
            sys.exit(f"{ERROR_MARK}{error}")
        self._image_dir = Path(configuration.image_dir or self._root / "containers").expanduser().absolute()
        for plan in self.plans.values():
            if not plan.predicts:
                print(f"pdbio: study {plan.name} {plan.why_only_read}; it is only read", file=sys.stderr)

    def targets(self) -> list[str]:
        return [target for plan in self.plans.values() for target in plan.targets()] + ["results/index.html"]

    def matching(self, *keys: str, **settings: Any) -> str:
        """A pattern for the names of the studies that set these keys, and have these settings, or one of a list."""
        names = [
            name
            for name, plan in self.plans.items()
            if all(map(plan.settings.get, keys))
            and all(plan.settings[key] in (one if isinstance(one, list) else [one]) for key, one in settings.items())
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
            job = {"study": wildcards.get("study", "all"), "function": f"pdbio.{function}", "code": code_hash(*modules)}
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

    def program(self, script: str) -> Callable[[Any], str]:
        """What makes a rule of outside programs rerun: its script."""
        return lambda wildcards: script_hash(script)

    def program_command(self, script: str) -> Callable[..., list[str]]:
        def command(wildcards: Any, input: Any, output: Any, threads: int) -> list[str]:
            more = self._ask("steps.recon_all_words", wildcards) if script == "recon_all" else []
            return ["bash", str(script_path(script)), wildcards.study, str(threads), *output, *input, *more]

        return command

    def check_needs(self, jobs: Iterable[Any]) -> None:
        """Stop before the first job if a later one would lack an image, a program, a licence or a package."""
        rules: dict[str, set[str]] = {}
        for job in jobs:
            image = job.container_img_url if "apptainer" in self._methods else None
            if image and "://" not in image and not Path(image).exists():
                sys.exit(f"{ERROR_MARK}{image}: rule {job.rule.name} needs this image; build it from containers/")
            rules.setdefault(job.wildcards_dict.get("study", ""), set()).add(job.rule.name)
        for name, plan in self.plans.items():
            if isinstance(plan, ImagingPlan) and (lacks := plan.lacks(rules.get(name, set()), self._methods)):
                sys.exit("\n".join(f"{ERROR_MARK}study {name}: {one}" for one in lacks))

    def need(self, method: str) -> Callable[[Any], int]:
        """A resource that depends on the model."""
        return lambda wildcards: getattr(self.plans[wildcards.study], method)(wildcards.model)

    def gpus(self, wildcards: Any) -> int:
        return int(self.plans[wildcards.study].settings["device"] == "cuda")

    def image(self, name: str) -> str:
        """The one that was built, or else the published one."""
        built = self._image_dir / f"{name}.sif"
        published = read_yaml(self._root / "containers" / "images.yaml")
        if name in published and not built.exists():
            return published[name]
        # Snakemake refuses white space here, even in a run that uses no image.
        if usable := [path for path in (str(built), os.path.relpath(built)) if not re.search(r"\s", path)]:
            return usable[0]
        if "apptainer" in self._methods:
            sys.exit(f"{ERROR_MARK}{built}: Snakemake cannot use an image whose path has a space; set image_dir")
        return built.name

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
