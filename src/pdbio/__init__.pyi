from pdbio.measures._interface import Measures, measure, read
from pdbio.screening.table._interface import Evaluation, audit_scores, evaluate

__all__ = ["Evaluation", "Measures", "audit_scores", "evaluate", "measure", "read"]
__version__: str
