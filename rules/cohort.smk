rule list_exclusions:
    """List everything that was left out, and why."""
    input:
        unpack(studies.files("exclusion_inputs")),
    output:
        exclusions="results/{study}/exclusions.tsv",
    log:
        "logs/{study}/list_exclusions.log",
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("learning._cohort:list_exclusions"),
        command=studies.command,
    shell:
        RUN


rule split_people:
    """Give each usable person a fold. People who share a recording get the same."""
    input:
        unpack(studies.files("inventory_inputs")),
    output:
        splits="results/{study}/splits.tsv",
        duplicates="results/{study}/duplicates.tsv",
    log:
        "logs/{study}/split_people.log",
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("learning._cohort:split_people", "split_arguments"),
        command=studies.command,
    shell:
        RUN
