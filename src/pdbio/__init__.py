"""Parkinson's disease biomarkers as a Snakemake workflow. docs/development.md says which names are public."""

from typing import TYPE_CHECKING

from pdbio._doors import lazy_door

__version__ = "0.3.0"

if TYPE_CHECKING:
    from pdbio.endpoints import Endpoints, endpoints
    from pdbio.measures import Measures, measure, read
    from pdbio.scoring import Score, score
    from pdbio.tables import Evaluation, audit_scores, evaluate
else:
    __all__, __getattr__ = lazy_door(__name__, __file__)


def __dir__() -> list[str]:
    return [*globals()["__all__"], "__version__"]
