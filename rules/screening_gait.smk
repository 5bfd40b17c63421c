from pdbio.screening import ScreeningPlan


rule measure_walks:
    """The motor measures of one shard's walks."""
    input:
        cleaned="results/{study}/work/signals/sensor-none/{shard}.f32",
    output:
        walks="results/{study}/work/walking/{shard}.parquet",
        inventory="results/{study}/work/walking/{shard}.json",
    log:
        "logs/{study}/measure_walks/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(1000, per_day=5500, of="largest_file"),
        runtime=minutes(15, per_day=5),
    params:
        **step("pdbio.screening.measure_walks", ScreeningPlan.gait_table_arguments, heights=ScreeningPlan.heights),
    shell:
        RUN


rule gather_gait:
    """Join the shards' gait measures."""
    input:
        shards=each_shard("results/{study}/work/walking/{shard}.parquet"),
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
        **step("pdbio.screening.gather_gait"),
    shell:
        RUN


rule frame_walks:
    """Put one shard's walks into their walking frames, for the hidden-state models."""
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
        **step("pdbio.screening.gait.frame_walks", ScreeningPlan.walk_arguments),
    shell:
        RUN


rule tabulate_gait:
    """The cohort's gait measures, for the hidden-state models."""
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
        **step("pdbio.screening.gait.tabulate_gait"),
    shell:
        RUN
