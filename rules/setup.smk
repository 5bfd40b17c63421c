import sys
from pathlib import Path

# A checkout runs its own code, whichever pdbio is installed.
if Path(workflow.basedir, "src", "pdbio").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir, "src")))

from pdbio.workflow._deployment import choose_slurm_status_command
from pdbio.workflow._rules import RUN, RUN_PROGRAM, Studies, doubling, repeat_errors

studies = Studies(config, workflow)


report: "captions/workflow.rst"


wildcard_constraints:
    study=studies.matching(),
    shard=r"[\w-]+",
    scan=r"[\w-]+",
    model=r"[\w.]+",
    split=r"final|(by_person|paper|shuffled\d+)-\d+",


onstart:
    studies.check_needs(workflow.dag.needrun_jobs())
    choose_slurm_status_command(workflow.executor_settings)


onerror:
    repeat_errors(log)
