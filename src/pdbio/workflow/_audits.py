"""What the rules of the audit and of the page need to know of a study. Its methods are named as a plan's."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from pdbio.workflow._config import Settings

if TYPE_CHECKING:
    from pdbio.workflow._plan import Plan

SHUFFLED = "shuffled"
_MAX_MODELS = 12  # of a sweep's many


@dataclass
class Audits:
    plan: "Plan"

    @property
    def _models(self) -> list[str]:
        """The user's first choice leads, also among borrowed models."""
        first = self.plan.settings.get("models", ["recommended"])[0]
        offered = self.plan.catalogue.offered
        return sorted(offered, key=lambda name: first not in (name, self.plan.family(name)))[:_MAX_MODELS]

    @property
    def refits(self) -> int:
        return self.plan.settings["audit"]["refits"] if self.plan.trains and self.plan.records_file else 0

    def leakage_inputs(self) -> dict[str, Any]:
        return {"parts": self.plan.plain_rows()}

    def leakage_arguments(self) -> Settings:
        classes = self.plan.classes
        return self.plan.score_arguments() | {"positive": len(classes) - 1 if classes else None}

    def audit_inputs(self) -> dict[str, Any]:
        plan = self.plan
        files: dict[str, Any] = {"records": plan.records_file} if plan.records_file else {}
        files |= {"leakage": plan.work("leakage.tsv")} if plan.trains else {}
        splits = [f"{SHUFFLED}{at + 1}-{fold}" for at in range(self.refits) for *_, fold in plan.tested_splits()]
        first = plan.catalogue.offered[self._models[0]]
        return files | {"refitted": [plan.fit_file(first, split, "scores") for split in splits]}

    def audit_arguments(self) -> Settings:
        permutations = self.plan.settings.get("audit", {}).get("permutations", 0)
        return self.plan.score_arguments() | {
            "models": self._models,
            "permutations": permutations,
            "refits": self.refits,
        }

    def verdict_inputs(self) -> dict[str, Any]:
        names = ("predictions", "metrics", "audit", "duplicates") if self.plan.predicts else ()
        return {name: self.plan.result(f"{name}.tsv") for name in names}

    def verdict_arguments(self) -> Settings:
        plan = self.plan
        own = {"study": plan.name, "analysis": plan.settings["analysis"], "simulated": plan.catalogue.simulated}
        return own | {"metric": "auroc" if plan.classes else "accuracy", "models": self._models}

    def page_arguments(self) -> Settings:
        """The facts that choose the sentences of the methods."""
        plan = self.plan
        kinds = {recipe.kind for recipe in plan.catalogue.recipes} if plan.predicts else set()
        variants = plan.settings.get("variants", {})
        models = {variants[name]["model"] if name in variants else plan.family(name) for name in plan.catalogue.offered}
        flags = {
            "simulated": plan.source.simulated,
            "real": not plan.source.simulated,
            "trains": plan.trains,
            "borrows": plan.lender,
            "networks": any(plan.kinds[kind].is_network for kind in kinds),
            "search": plan.searches.fits,
            "refits": self.refits,
        }
        facts = {"always", plan.settings["analysis"], plan.settings["format"], *filter(flags.get, flags), *plan.facts()}
        facts |= {f"model:{name}" for name in {*models, *plan.catalogue.offered}} | {f"kind:{kind}" for kind in kinds}
        return {"facts": sorted(facts), "folds": plan.folds}
