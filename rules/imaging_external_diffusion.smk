rule prepare_correction:
    """Join a visit's runs, and write FSL's tables."""
    input:
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/prepared"),
    log:
        "logs/{study}/prepare_correction/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._correction:prepare_correction"),
        command=studies.command,
    shell:
        RUN


rule fsl_eddy:
    """bet, topup where phase encodings differ, and eddy."""
    input:
        prepared="results/{study}/scans/{scan}/prepared",
    output:
        folder=directory("results/{study}/scans/{scan}/fsl_eddy"),
    log:
        "logs/{study}/fsl_eddy/{scan}.log",
    conda:
        "../envs/fsl.yaml"
    container:
        studies.image("fsl")
    threads: 2
    resources:
        mem_mb=doubling(6000),
        runtime=doubling(360),
    params:
        script=studies.program("fsl_eddy"),
        command=studies.program_command("fsl_eddy"),
    shell:
        RUN_PROGRAM


rule brainsuite_bdp:
    """bse, bfc and bdp.sh, unless topup has corrected the distortion."""
    input:
        prepared="results/{study}/scans/{scan}/prepared",
        eddy="results/{study}/scans/{scan}/fsl_eddy",
    output:
        folder=directory("results/{study}/scans/{scan}/brainsuite_bdp"),
    log:
        "logs/{study}/brainsuite_bdp/{scan}.log",
    container:
        studies.image("brainsuite")
    threads: 2
    resources:
        mem_mb=doubling(8000),
        runtime=doubling(180),
    params:
        script=studies.program("brainsuite_bdp"),
        command=studies.program_command("brainsuite_bdp"),
    shell:
        RUN_PROGRAM


rule fsl_align:
    """flirt, from the b0 to the T1."""
    input:
        prepared="results/{study}/scans/{scan}/prepared",
        undistorted="results/{study}/scans/{scan}/brainsuite_bdp",
        anatomy=studies.files("steps.anatomy_folder"),
    output:
        folder=directory("results/{study}/scans/{scan}/fsl_align"),
    log:
        "logs/{study}/fsl_align/{scan}.log",
    conda:
        "../envs/fsl.yaml"
    container:
        studies.image("fsl")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        script=studies.program("fsl_align"),
        command=studies.program_command("fsl_align"),
    shell:
        RUN_PROGRAM


rule adopt_correction:
    """Read the corrected series."""
    input:
        unpack(studies.files("steps.anatomy_inputs")),
        prepared="results/{study}/scans/{scan}/prepared",
        eddy="results/{study}/scans/{scan}/fsl_eddy",
        undistorted="results/{study}/scans/{scan}/brainsuite_bdp",
        aligned="results/{study}/scans/{scan}/fsl_align",
    output:
        folder=directory("results/{study}/scans/{scan}/corrected_external"),
    log:
        "logs/{study}/adopt_correction/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._correction:adopt_correction"),
        command=studies.command,
    shell:
        RUN


rule prepare_tracking:
    """Write Diffusion Toolkit's images and tables."""
    input:
        unpack(studies.files("steps.toolkit_inputs")),
    output:
        folder=directory("results/{study}/scans/{scan}/toolkit_input"),
    log:
        "logs/{study}/prepare_tracking/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._toolkit:prepare_tracking", "steps.tracking_arguments"),
        command=studies.command,
    shell:
        RUN


rule toolkit_track:
    """dti_recon, dti_tracker, spline_filter and track_transform."""
    input:
        prepared="results/{study}/scans/{scan}/toolkit_input",
    output:
        folder=directory("results/{study}/scans/{scan}/toolkit_track"),
    log:
        "logs/{study}/toolkit_track/{scan}.log",
    container:
        studies.image("toolkit")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(120),
    params:
        script=studies.program("toolkit_track"),
        command=studies.program_command("toolkit_track"),
    shell:
        RUN_PROGRAM


rule adopt_tracks:
    """Check its streamlines against our tensors."""
    input:
        tracked="results/{study}/scans/{scan}/toolkit_track",
        tensors="results/{study}/scans/{scan}/tensors",
    output:
        folder=directory("results/{study}/scans/{scan}/tracks_external"),
    log:
        "logs/{study}/adopt_tracks/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.external._toolkit:adopt_tracks"),
        command=studies.command,
    shell:
        RUN
