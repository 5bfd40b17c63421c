"""A plan for each study, with `model_from` and `from` resolved."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pdbio._wording import unknown
from pdbio.errors import InputError
from pdbio.learning import load_catalogue
from pdbio.workflow.configuration import Settings, locate, plan_class, read_saved_split
from pdbio.workflow.plans._lender import PRETRAINED, Lender
from pdbio.workflow.plans._plan import Plan
from pdbio.workflow.plans._shards import has_placeholder
from pdbio.workflow.plans._study import Study


class Planner:
    """`bases` are the configuration files' folders."""

    def __init__(self, studies: Mapping[str, Settings], bases: Sequence[Path]) -> None:
        self._studies, self._bases = studies, bases
        self._plans: dict[str, Plan] = {}

    def plan(self, name: str) -> Plan:
        if name not in self._plans:
            settings = self._studies[name]
            try:
                lender = self._lender(settings) if "model_from" in settings else None
                kind = plan_class(settings["analysis"], settings["format"])
                saved = read_saved_split(name, settings, self._bases)
                plan = kind(name, settings, kind.open(name, settings, self._bases), lender, saved, self._joined(name))
                plan.check()
            except (InputError, OSError) as error:
                raise InputError(f"study {name}: {error}") from error
            self._plans[name] = plan
        return self._plans[name]

    def _lender(self, settings: Settings) -> Lender:
        name = settings["model_from"]
        if name in self._studies:
            if "model_from" in self._studies[name] or not self._lending_plan(name).trains:
                raise InputError(f"model_from: study {name} trains no models; it has model_from itself, or no labels")
            lender = self._plans[name].as_lender()
        elif (folder := locate(name, self._bases)).is_dir():
            if has_placeholder(folder):
                raise InputError(f"model_from: {folder}: Snakemake cannot follow a path with {{, }} or <; rename it")
            lender = Lender.of_folder(name, folder, load_catalogue(folder))
        elif name == PRETRAINED:
            if (shipped := plan_class(settings["analysis"], settings["format"]).pretrained) is None:
                raise InputError(f"model_from: pdbio ships a {PRETRAINED} model for freezing alone")
            lender = Lender.of_folder(None, shipped, load_catalogue(shipped))
        else:
            raise InputError(f"model_from: no such models folder, and {unknown('study', name, self._studies)}")
        if lender.catalogue.analysis != settings["analysis"]:
            raise InputError(f"model_from: {name} has {lender.catalogue.analysis} models, not {settings['analysis']}")
        return lender

    def _joined(self, name: str) -> dict[str, Study]:
        for other in (others := self._studies[name].get("from", [])):
            if other not in self._studies:
                raise InputError(f"from: {unknown('study', other, self._studies)}")
            if "from" in self._studies[other] or self._studies[other].get("model_from") == name:
                raise InputError(f"from: study {other} depends on other studies itself; name those")
        return {other: self._lending_plan(other, "from") for other in others}

    def _lending_plan(self, name: str, key: str = "model_from") -> Plan:
        try:
            return self.plan(name)
        except InputError as error:
            raise InputError(f"{key}: study {name} cannot run ({error})") from error


def plan_studies(studies: Mapping[str, Settings], bases: Sequence[Path]) -> tuple[dict[str, Plan], dict[str, str]]:
    """The plans, and for each study that cannot run the reason. One that can be read but not trained has both."""
    planner, plans, problems = Planner(studies, bases), {}, {}
    for name in studies:
        try:
            plans[name] = planner.plan(name)
            plans[name].refuse_if_untrainable()
        except InputError as error:
            problems[name] = str(error)
    return plans, problems
