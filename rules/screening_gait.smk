from pdbio.screening import ScreeningPlan

with step_imports():
    from pdbio.screening.gait import frame_walks, gather_gait, tabulate_gait


rule frame_walks:
    """Find one shard's walks, their walking frames and their steps."""
    input:
        rotated="results/{study}/work/signals/world-none/{shard}.f32",
    output:
        signals="results/{study}/work/signals/walks/{shard}.f32",
        features="results/{study}/work/gait/{shard}.npz",
        inventory="results/{study}/work/gait/{shard}.json",
    log:
        "logs/{study}/frame_walks/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(1000, per_day=5500, of="largest_file"),
        runtime=minutes(15, per_day=5),
    params:
        **step(frame_walks, ScreeningPlan.walk_arguments),
    shell:
        RUN


rule gather_gait:
    """Join the shards' gait measures."""
    input:
        shards=each_shard("results/{study}/work/gait/{shard}.npz"),
    output:
        gait="results/{study}/gait.tsv",
    log:
        "logs/{study}/gather_gait.log",
    wildcard_constraints:
        study=studies.matching(analysis="screening"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(15),
    params:
        **step(gather_gait),
    shell:
        RUN


rule tabulate_gait:
    """The cohort's gait measures, for models."""
    input:
        shards=each_shard("results/{study}/work/gait/{shard}.npz"),
        records="results/{study}/work/cohort/records.npz",
    output:
        rows="results/{study}/work/tables/gait.npz",
    log:
        "logs/{study}/tabulate_gait.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(15),
    params:
        **step(tabulate_gait),
    shell:
        RUN
