# snakemake --profile cloud --configfile my.yaml
# One large machine, such as a 96-core VM.
cores: all
retries: 1
keep-going: true

# With under 4 GB per core, or with GPUs, say what the machine has, so that no more jobs start than fit:
# resources:
#   mem_mb: 180000
#   gpu: 1
