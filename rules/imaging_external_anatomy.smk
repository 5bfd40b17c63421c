rule recon_all:
    """FreeSurfer's parcellation. It resumes at the stage that broke off."""
    input:
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/recon_all"),
    log:
        "logs/{study}/recon_all/{scan}.log",
    container:
        studies.image("freesurfer")
    threads: 2
    resources:
        mem_mb=doubling(8000),
        runtime=doubling(1440),
    params:
        script=studies.program("recon_all"),
        command=studies.program_command("recon_all"),
    shell:
        RUN_PROGRAM


rule adopt_parcellation:
    """Read FreeSurfer's results, pdbio's own or ready-made."""
    input:
        unpack(studies.files("steps.adoption_inputs")),
    output:
        folder=directory("results/{study}/scans/{scan}/anatomy_external"),
    log:
        "logs/{study}/adopt_parcellation/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._anatomy:adopt_parcellation", "steps.adoption_arguments"),
        command=studies.command,
    shell:
        RUN


rule fsl_normalise:
    """bet, fast, flirt and fnirt."""
    input:
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/fsl_normalise"),
    log:
        "logs/{study}/fsl_normalise/{scan}.log",
    conda:
        "../envs/fsl.yaml"
    container:
        studies.image("fsl")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(90),
    params:
        script=studies.program("fsl_normalise"),
        command=studies.program_command("fsl_normalise"),
    shell:
        RUN_PROGRAM


rule cat12_segment:
    """CAT12's grey and white matter."""
    input:
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/cat12_segment"),
    log:
        "logs/{study}/cat12_segment/{scan}.log",
    container:
        studies.image("cat12")
    threads: 1
    resources:
        mem_mb=doubling(8000),
        runtime=doubling(120),
    params:
        script=studies.program("cat12_segment"),
        command=studies.program_command("cat12_segment"),
    shell:
        RUN_PROGRAM


rule adopt_maps:
    """Read FSL's and CAT12's maps."""
    input:
        raw="results/{study}/scans/{scan}/raw",
        normalised="results/{study}/scans/{scan}/fsl_normalise",
        segmented="results/{study}/scans/{scan}/cat12_segment",
    output:
        folder=directory("results/{study}/scans/{scan}/maps_external"),
    log:
        "logs/{study}/adopt_maps/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._maps:adopt_maps"),
        command=studies.command,
    shell:
        RUN
