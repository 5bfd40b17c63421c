"""One start of Snakemake: its studies, and where their jobs run."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pdbio.errors import InputError
from pdbio.workflow._yaml import read_configuration, read_yaml
from pdbio.workflow.configuration import lacking_extra, resolve
from pdbio.workflow.jobs._commands import JOB_SCRIPT
from pdbio.workflow.jobs._copied_results import refuse_unnoticed_change
from pdbio.workflow.jobs._deployment import prepare_images
from pdbio.workflow.jobs._job import ERROR_MARK
from pdbio.workflow.jobs._keys import Places
from pdbio.workflow.jobs._owner import claim_lock
from pdbio.workflow.jobs._warm import start_servers
from pdbio.workflow.plans import Plan, Planner, ask


class Run:
    """A study is planned only once a job of it is asked for, so that a node need not reach the others' data."""

    def __init__(self, config: Mapping[str, Any], workflow: Any) -> None:
        self._root, self._workflow = Path(workflow.basedir), workflow
        self.deployment = {method.name.lower() for method in workflow.deployment_settings.deployment_method}
        self.deployment &= {"conda", "apptainer"}
        if len(self.deployment) > 1:  # Snakemake would call conda inside each image
            sys.exit(f"{ERROR_MARK}--sdm: give conda or apptainer, not both; the images have no conda")
        # As texts, since a job in an image cannot see the files.
        files = sorted(self._root.glob("envs/*.yaml")) if self.deployment else []
        self.environment_texts = {path.name: path.read_text("utf-8") for path in files}
        with _ending_on_errors():
            for file in workflow.configfiles:
                read_configuration(Path(file))  # Snakemake has read it, without our checks
            bases = [Path(file).absolute().parent for file in workflow.configfiles]
            self.configuration = resolve(config, self._root / "config", bases)
        self._planner = Planner(self.configuration.studies, self.configuration.bases)
        self._plans: dict[str, Plan] = {}
        self._places: dict[str | None, Places] = {None: {}}
        self._image_dir = Path(self.configuration.image_dir or self._root / "containers").expanduser().absolute()

    @property
    def names(self) -> list[str]:
        """Those that borrow their models come last."""
        return sorted(self.configuration.studies, key=lambda name: "model_from" in self.configuration.studies[name])

    @property
    def starts_jobs(self) -> bool:
        return self._workflow.executor_plugin is not None and not (self._workflow.dryrun or self._workflow.touch)

    def plan(self, name: str) -> Plan:
        if name not in self._plans:
            with _ending_on_errors():
                plan = self._plans[name] = self._planner.plan(name)
                refuse_unnoticed_change(name, plan.settings)
                if "apptainer" in self.deployment:
                    prepare_images(list(self._plans.values()))
            if plan.is_only_read:
                print(f"pdbio: study {name} {plan.why_only_read}; it is only read", file=sys.stderr)
        return self._plans[name]

    def ask(self, source: Any, wildcards: Any, **fixed: Any) -> Any:
        named = dict(wildcards.items())
        try:
            return ask(self.plan(named["study"]) if "study" in named else None, source, named | fixed)
        except InputError as error:
            sys.exit(f"{ERROR_MARK}{error}")

    def places(self, study: str | None) -> Places:
        if study is not None and study not in self._places:
            self._places[study] = self.plan(study).places()
        return self._places[study]

    def targets(self, wildcards: Any) -> list[str]:
        plans = list(map(self.plan, self.configuration.studies))
        with _ending_on_errors():
            return [target for plan in plans for target in plan.targets()] + ["results/index.html"]

    def traced_results(self, wildcards: Any) -> list[str]:
        """Those that provenance.json speaks of. Asking for the page alone must not train the final models for it."""
        plan, wanted = self.plan(wildcards.study), self._workflow.dag_settings
        asked = set(map(os.path.normpath, wanted.targets))
        if "all" in asked or not (asked or wanted.target_jobs):  # a cluster's job has target_jobs
            return plan.results()
        spare = {
            one for one in self.beside_the_page(plan.name) - asked if not (wanted.target_jobs and Path(one).exists())
        }
        return [path for path in plan.results() if path not in spare]

    def beside_the_page(self, study: str) -> set[str]:
        return {f"results/{study}/{name}" for name in ("models", "bids")}

    def matching(self, *keys: str, **settings: Any) -> str:
        """A pattern for the names of the studies that set these keys, and have these settings, or one of a list."""
        names = [
            name
            for name, own in self.configuration.studies.items()
            if all(map(own.get, keys))
            and all(own[key] in (one if isinstance(one, list) else [one]) for key, one in settings.items())
        ]
        return "|".join(map(re.escape, names)) or "(?!)"

    def check_needs(self, jobs: Iterable[Any]) -> None:
        """Stop before the first job if a later one would lack an image, a program, a licence or a package."""
        rules: dict[str, dict[str, str]] = {}
        for job in jobs:
            image = job.container_img_url if "apptainer" in self.deployment else None
            if image and "://" not in image and not Path(image).exists():
                sys.exit(f"{ERROR_MARK}{image}: rule {job.rule.name} needs this image; build it from containers/")
            if study := job.wildcards_dict.get("study"):
                rules.setdefault(study, {})[job.rule.name] = Path(str(job.rule.conda_env)).stem
        lacks = []
        for name, environments in rules.items():
            plan = self.plan(name)
            own = plan.lacks(set(environments), self.deployment)
            if not self.deployment and {"networks", "imaging"} & set(environments.values()):
                own += lacking_extra(plan.extra)
            lacks += [f"{ERROR_MARK}study {name}: {one}" for one in own]
        if lacks:
            sys.exit("\n".join(lacks))

    def claim_lock(self) -> None:
        """A cluster's jobs outlive their run where this machine cannot see them, so its lock is never claimed."""
        if self._is_local and self._workflow.execution_settings.lock:
            claim_lock()

    def warm_up(self) -> None:
        """A job on a cluster, or in an environment or image, must be a process of that place."""
        start_servers(JOB_SCRIPT, wanted=self._is_local and not self._workflow.deployment_settings.deployment_method)

    @property
    def _is_local(self) -> bool:
        return self._workflow.executor_plugin.common_settings.local_exec

    def image(self, name: str) -> str:
        """The one that was built, or else the published one."""
        built = self._image_dir / f"{name}.sif"
        published = read_yaml(self._root / "containers" / "images.yaml")
        if name in published and not built.exists():
            return published[name]
        # Snakemake refuses white space here, even in a run that uses no image.
        if usable := [path for path in (str(built), os.path.relpath(built)) if not re.search(r"\s", path)]:
            return usable[0]
        if "apptainer" in self.deployment:
            sys.exit(f"{ERROR_MARK}{built}: Snakemake cannot use an image whose path has a space; set image_dir")
        return built.name


@contextmanager
def _ending_on_errors() -> Iterator[None]:
    """Snakemake would bury the message in a traceback."""
    try:
        yield
    except InputError as error:
        sys.exit(f"{ERROR_MARK}{error}")
