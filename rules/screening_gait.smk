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
        mem_mb=doubling(1000),
        runtime=doubling(15),
    params:
        job=studies.job("screening.gait._walks:frame_walks", "walk_arguments"),
        command=studies.command,
    shell:
        RUN


rule gather_gait:
    """Join the shards' gait measures."""
    input:
        unpack(studies.files("gait_inputs")),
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
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("screening.gait._tables:gather_gait"),
        command=studies.command,
    shell:
        RUN


rule tabulate_gait:
    """The cohort's gait measures, for models."""
    input:
        unpack(studies.files("gait_inputs")),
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
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("screening.gait._tables:tabulate_gait"),
        command=studies.command,
    shell:
        RUN
