rule download:
    """Fetch a public data set. Local, because compute nodes are often offline."""
    output:
        archive="downloads/{study}.zip",
    log:
        "logs/{study}/download.log",
    wildcard_constraints:
        study=studies.matching("download"),
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(500),
        runtime=doubling(30),
    params:
        job=studies.job("formats._download:download_zip", "download_arguments"),
        command=studies.command,
    shell:
        RUN


rule simulate_freezing:
    """Write a simulated cohort in a real input format."""
    output:
        folder=directory("simulated/{study}"),
    log:
        "logs/{study}/simulate_freezing.log",
    wildcard_constraints:
        study=studies.matching("simulate", analysis="freezing"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("simulate._freezing_files:write_cohort", "simulate_arguments"),
        command=studies.command,
    shell:
        RUN


rule simulate_screening:
    """The same for screening."""
    output:
        folder=directory("simulated/{study}"),
    log:
        "logs/{study}/simulate_screening.log",
    wildcard_constraints:
        study=studies.matching("simulate", analysis="screening"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("simulate._screening_files:write_cohort", "simulate_arguments"),
        command=studies.command,
    shell:
        RUN


rule simulate_activity:
    """The same for activity."""
    output:
        folder=directory("simulated/{study}"),
    log:
        "logs/{study}/simulate_activity.log",
    wildcard_constraints:
        study=studies.matching("simulate", analysis="activity"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("simulate._activity:write_cohort", "simulate_arguments"),
        command=studies.command,
    shell:
        RUN


rule simulate_imaging:
    """The same for imaging."""
    output:
        folder=directory("simulated/{study}"),
    log:
        "logs/{study}/simulate_imaging.log",
    wildcard_constraints:
        study=studies.matching("simulate", analysis="imaging"),
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(60),
    params:
        job=studies.job("simulate._imaging_files:write_cohort", "simulate_arguments"),
        command=studies.command,
    shell:
        RUN
