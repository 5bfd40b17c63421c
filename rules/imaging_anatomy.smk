rule ingest_scan:
    """A visit's T1 and diffusion runs, as NIfTI."""
    input:
        unpack(studies.files("steps.ingest_inputs")),
    output:
        folder=directory("results/{study}/scans/{scan}/raw"),
    log:
        "logs/{study}/ingest_scan/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.ingest._ingesting:ingest_scan", "steps.ingest_arguments"),
        command=studies.command,
    shell:
        RUN


rule extract_brain:
    """Find the brain, and correct its bias."""
    input:
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/extracted"),
    log:
        "logs/{study}/extract_brain/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.anatomy._extracting:extract_brain"),
        command=studies.command,
    shell:
        RUN


rule register_brain:
    """Register it to the template. On one thread, ANTs repeats its results exactly."""
    input:
        extracted="results/{study}/scans/{scan}/extracted",
    output:
        folder=directory("results/{study}/scans/{scan}/registered"),
    log:
        "logs/{study}/register_brain/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("imaging.anatomy._registering:register_brain", "steps.registration_arguments"),
        command=studies.command,
    shell:
        RUN


rule label_regions:
    """Desikan and Killiany's regions, and the nuclei."""
    input:
        extracted="results/{study}/scans/{scan}/extracted",
        registered="results/{study}/scans/{scan}/registered",
    output:
        folder=directory("results/{study}/scans/{scan}/anatomy_builtin"),
    log:
        "logs/{study}/label_regions/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.anatomy._labelling:label_regions", "steps.label_arguments"),
        command=studies.command,
    shell:
        RUN


rule map_tissues:
    """The brain, and its grey and white matter, in MNI space."""
    input:
        extracted="results/{study}/scans/{scan}/extracted",
        registered="results/{study}/scans/{scan}/registered",
    output:
        folder=directory("results/{study}/scans/{scan}/maps_builtin"),
    log:
        "logs/{study}/map_tissues/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.anatomy._mapping:map_tissues"),
        command=studies.command,
    shell:
        RUN
