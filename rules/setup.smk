import sys
from pathlib import Path

# A checkout runs its own code, whichever pdbio is installed.
if Path(workflow.basedir, "src", "pdbio").is_dir():
    sys.path.insert(0, str(Path(workflow.basedir, "src")))

from pdbio.workflow.jobs import RUN, RUN_PROGRAM, Run, Words
from pdbio.workflow.jobs import adapt, choose_slurm_status_command, repeat_errors, require_tried_snakemake
from pdbio.workflow.plans import Unwatched, setting, wildcard

require_tried_snakemake()
studies = Run(config, workflow)
adapt(studies)

words = Words(studies)
planned, each_shard, when, step, program = words.planned, words.each_shard, words.when, words.step, words.program
megabytes, minutes, gpus = words.megabytes, words.minutes, words.gpus
STUDIES_OF_SCANS = studies.matching(analysis="imaging", format=["ppmi", "bids", "dicom", "nifti"])


report: "captions/workflow.rst"


wildcard_constraints:
    study=studies.matching(),
    shard=r"[\w-]+",
    scan=r"[\w-]+",
    model=r"[\w.]+",
    split=r"final|(by_person|by_site|by_source|paper|repeat_\d+|shuffled\d+)-\d+",


onstart:
    studies.claim_lock()
    studies.check_needs(workflow.dag.needrun_jobs())
    studies.warm_up()
    choose_slurm_status_command(workflow.executor_settings)


onerror:
    repeat_errors(workflow.scheduler.failed)
