"""The hidden-state models on real patients' feet, beside plain gait measures.

python benchmarks/gait_patients.py WORKDIR

WORKDIR/data/truong-gait holds Truong et al. (2019) in the table format. Nearly all neurological patients wore one
device, and all orthopaedic patients the other, so these are held against the healthy people, who wore theirs.
"""

import sys
from pathlib import Path

import pandas as pd
from run_study import run

HERE = Path(__file__).parent.absolute()
PLAIN = ["cadence_per_min", "stride_time_s", "stride_time_cv_percent", "step_time_asymmetry_percent"]

workdir = Path(sys.argv[1]).absolute()
run(workdir, HERE / "measures.yaml", "truong", ["results/truong/summary.tsv"])
summary = pd.read_csv(workdir / "results/truong/summary.tsv", sep="\t", dtype={"subject": str})
own = summary[(summary["level"] == "person") & summary["measure"].isin(PLAIN)]
own.pivot_table("value", "subject", "measure").to_csv(workdir / "plain_gait.csv")
for study in ("orthopaedic_states", "orthopaedic_plain"):
    run(workdir, HERE / "screening.yaml", study, [f"results/{study}/report.html"])
    print((workdir / f"results/{study}/verdict.json").read_text())
