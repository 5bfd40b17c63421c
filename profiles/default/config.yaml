# Snakemake loads this on every run. A key here replaces the same key of --profile whole, so keep to these.

# After a crash, redo the jobs that were running instead of asking.
rerun-incomplete: true
# Jobs are small and alike, so the optimising scheduler would only spend time.
scheduler: greedy
