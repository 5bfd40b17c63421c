"""A plan for each study, with `model_from` resolved."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from pdbio.errors import InputError
from pdbio.learning._catalogue import load_catalogue
from pdbio.workflow._activity import ActivityPlan
from pdbio.workflow._config import Settings
from pdbio.workflow._freezing import FreezingPlan
from pdbio.workflow._imaging import ImagingPlan
from pdbio.workflow._plan import Lender, Plan
from pdbio.workflow._schema import unknown
from pdbio.workflow._screening import ScreeningPlan
from pdbio.workflow._shards import has_placeholder
from pdbio.workflow._sources import locate

_PLAN_OF_ANALYSIS: dict[str, type[Plan]] = {
    "freezing": FreezingPlan,
    "screening": ScreeningPlan,
    "activity": ActivityPlan,
    "imaging": ImagingPlan,
}


def plan_studies(studies: Mapping[str, Settings], bases: Sequence[Path]) -> tuple[dict[str, Plan], dict[str, str]]:
    """The plans, and for each study that cannot run the reason. `bases` are the configuration files' folders."""
    plans: dict[str, Plan] = {}
    problems: dict[str, str] = {}
    for name in sorted(studies, key=lambda name: "model_from" in studies[name]):
        settings = studies[name]
        try:
            lender = _find_lender(settings, studies, plans, bases) if "model_from" in settings else None
            kind = _PLAN_OF_ANALYSIS[settings["analysis"]]
            plan = kind(name, settings, kind.open(name, settings, bases), lender)
            plan.check()
            plans[name] = plan
        except (InputError, OSError) as error:
            problems[name] = f"study {name}: {error}"
    return plans, problems


def _find_lender(
    settings: Settings, studies: Mapping[str, Settings], plans: Mapping[str, Plan], bases: Sequence[Path]
) -> Lender:
    name = settings["model_from"]
    if name in studies:
        if "model_from" in studies[name] or (name in plans and not plans[name].trains):
            raise InputError(f"model_from: study {name} trains no models; it has model_from itself, or no labels")
        if name not in plans:
            raise InputError(f"model_from: study {name} cannot run")
        lender = plans[name].as_lender()
    elif (folder := locate(name, bases)).is_dir():
        if has_placeholder(folder):
            raise InputError(f"model_from: {folder}: Snakemake cannot follow a path with {{, }} or <; rename it")
        lender = Lender.of_folder(folder, load_catalogue(folder))
    else:
        raise InputError(f"model_from: no such models folder, and {unknown('study', name, studies)}")
    if lender.catalogue.analysis != settings["analysis"]:
        raise InputError(f"model_from: {name} has {lender.catalogue.analysis} models, not {settings['analysis']}")
    return lender
