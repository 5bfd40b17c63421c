"""The metrics that a verdict can rest on."""

from dataclasses import dataclass

from pdbio.metrics._intervals import Scale


@dataclass(frozen=True)
class Yardstick:
    """It runs from `chance` to 1. Limits are stated as AUROCs, and lie equally far along any other yardstick."""

    metric: str
    name: str
    chance: float
    scale: Scale

    def at(self, auroc: float) -> float:
        return self.chance + self.span(auroc - 0.5)

    def span(self, of_auroc: float) -> float:
        return of_auroc * (1 - self.chance) / 0.5


AUROC = Yardstick("auroc", "AUROC", 0.5, "share")
SPEARMAN = Yardstick("spearman", "Spearman's correlation", 0.0, "correlation")
