rule select_cohort:
    """Label the people, and apply the cohort's rules."""
    input:
        unpack(studies.files("cohort_inputs")),
    output:
        inventory="results/{study}/work/cohort/inventory.json",
        records="results/{study}/work/cohort/records.npz",
        people="results/{study}/work/cohort/people.parquet",
    log:
        "logs/{study}/select_cohort.log",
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
        job=studies.job("screening._cohort:select_cohort", "cohort_arguments"),
        command=studies.command,
    shell:
        RUN


rule tabulate_features:
    """The cohort's features, for models."""
    input:
        unpack(studies.files("feature_inputs")),
        records="results/{study}/work/cohort/records.npz",
    output:
        rows="results/{study}/work/tables/{signals}/{options}.npz",
    log:
        "logs/{study}/tabulate_features/{signals}/{options}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("screening._tables:tabulate_features"),
        command=studies.command,
    shell:
        RUN


rule index_series:
    """Where the cohort's series lie, for models that stream them."""
    input:
        unpack(studies.files("index_inputs")),
        records="results/{study}/work/cohort/records.npz",
    output:
        rows="results/{study}/work/index/{signals}.npz",
    log:
        "logs/{study}/index_series/{signals}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("screening._tables:index_series"),
        command=studies.command,
    shell:
        RUN
