wildcard_constraints:
    site=r"\w+",
    window_s=r"[\d.]+",


rule cut_magnitude_windows:
    """Cut one site's magnitude into windows that do not overlap."""
    input:
        stretches="results/{study}/work/read/{shard}.npz",
    output:
        rows="results/{study}/work/thesis/{site}/{window_s}s/magnitude/{shard}.npz",
    log:
        "logs/{study}/cut_magnitude_windows/{site}/{window_s}s/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        job=studies.job("freezing.thesis._magnitude:cut_magnitude_windows", "magnitude_arguments"),
        command=studies.command,
    shell:
        RUN


rule balance_windows:
    """Even out one fold's training classes with SMOTE."""
    input:
        unpack(studies.files("balance_inputs")),
    output:
        balanced="results/{study}/work/thesis/{site}/{window_s}s/{split}/balanced.npz",
    log:
        "logs/{study}/balance_windows/{site}/{window_s}s/{split}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        job=studies.job("learning._balancing:balance_fold", "balance_arguments"),
        command=studies.command,
    shell:
        RUN


rule view_windows:
    """Turn one fold's windows into images, features or plain samples."""
    input:
        unpack(studies.files("view_inputs")),
    output:
        viewed="results/{study}/work/thesis/{site}/{window_s}s/{split}/{view}.npz",
    log:
        "logs/{study}/view_windows/{site}/{window_s}s/{split}/{view}.log",
    wildcard_constraints:
        split=r"external|final|(by_person|paper)-\d+",
        view="rp|stft|dwt|pwvd|raw|features",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("freezing.thesis._views:view_windows", "view_arguments"),
        command=studies.command,
    shell:
        RUN
