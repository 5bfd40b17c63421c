rule read_recordings:
    """Read one person's files, and cut them into stretches without gaps."""
    input:
        studies.files("data_files"),
    output:
        stretches="results/{study}/work/read/{shard}.npz",
        inventory="results/{study}/work/read/{shard}.json",
    log:
        "logs/{study}/read_recordings/{shard}.log",
    wildcard_constraints:
        study=studies.matching(analysis="freezing"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("freezing._reading:read_people", "read_arguments"),
        command=studies.command,
    shell:
        RUN


rule measure_freeze_index:
    """The freeze index and power of each window."""
    input:
        stretches="results/{study}/work/read/{shard}.npz",
    output:
        rows="results/{study}/work/windows/freeze_index/{shard}.npz",
    log:
        "logs/{study}/measure_freeze_index/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        job=studies.job("freezing.detectors._freeze_index:measure_windows", "index_arguments"),
        command=studies.command,
    shell:
        RUN


rule describe_windows:
    """The features of each window, for recommended or causal."""
    input:
        stretches="results/{study}/work/read/{shard}.npz",
    output:
        rows="results/{study}/work/windows/{detector}/{shard}.npz",
    log:
        "logs/{study}/describe_windows/{detector}/{shard}.log",
    wildcard_constraints:
        detector="recommended|causal",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("freezing.detectors._describing:describe_windows", "describe_arguments"),
        command=studies.command,
    shell:
        RUN
