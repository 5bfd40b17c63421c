wildcard_constraints:
    signals=r"walks|(sensor|world)-[\w.]+",
    options=r"\d+-\d+-\w+",


rule clean_records:
    """Read one shard's files, and put each series on an even clock."""
    input:
        studies.files("data_files"),
    output:
        signals="results/{study}/work/signals/sensor-none/{shard}.f32",
        inventory="results/{study}/work/read/{shard}.json",
    log:
        "logs/{study}/clean_records/{shard}.log",
    wildcard_constraints:
        study=studies.matching(analysis="screening"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(15),
    params:
        job=studies.job("screening._cleaning:clean_records", "read_arguments"),
        command=studies.command,
    shell:
        RUN


rule rotate_records:
    """Turn one shard's series into the world frame."""
    input:
        cleaned="results/{study}/work/signals/sensor-none/{shard}.f32",
    output:
        signals="results/{study}/work/signals/world-none/{shard}.f32",
    log:
        "logs/{study}/rotate_records/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("screening._rotating:rotate_records"),
        command=studies.command,
    shell:
        RUN


rule denoise_records:
    """Smooth one shard's series with a wavelet."""
    input:
        noisy="results/{study}/work/signals/{frame}-none/{shard}.f32",
    output:
        signals="results/{study}/work/signals/{frame}-{wavelet}/{shard}.f32",
    log:
        "logs/{study}/denoise_records/{frame}-{wavelet}/{shard}.log",
    wildcard_constraints:
        frame="sensor|world",
        wavelet=r"(?!none)[\w.]+",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("screening._denoising:denoise_records", "denoise_arguments"),
        command=studies.command,
    shell:
        RUN


rule describe_records:
    """The features of one shard's records."""
    input:
        signals="results/{study}/work/signals/{signals}/{shard}.f32",
    output:
        features="results/{study}/work/features/{signals}/{options}/{shard}.npz",
    log:
        "logs/{study}/describe_records/{signals}/{options}/{shard}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(15),
    params:
        job=studies.job("screening._describing:describe_records", "describe_arguments"),
        command=studies.command,
    shell:
        RUN


rule gather_features:
    """Join the shards' features."""
    input:
        unpack(studies.files("feature_inputs")),
    output:
        features="results/{study}/features.parquet",
    log:
        "logs/{study}/gather_features.log",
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
        job=studies.job("screening._tables:gather_features"),
        command=studies.command,
    shell:
        RUN
