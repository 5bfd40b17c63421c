rule correct_diffusion:
    """Correct motion, eddy currents and distortion."""
    input:
        unpack(studies.files("steps.anatomy_inputs")),
        raw="results/{study}/scans/{scan}/raw",
    output:
        folder=directory("results/{study}/scans/{scan}/corrected_builtin"),
    log:
        "logs/{study}/correct_diffusion/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        job=studies.job("imaging.diffusion._correcting:correct_diffusion", "steps.correction_arguments"),
        command=studies.command,
    shell:
        RUN


rule fit_tensors:
    """Fit tensors, and check the gradient axes."""
    input:
        unpack(studies.files("steps.tensor_inputs")),
    output:
        folder=directory("results/{study}/scans/{scan}/tensors"),
    log:
        "logs/{study}/fit_tensors/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.diffusion._tensors:fit_tensors", "steps.tensor_arguments"),
        command=studies.command,
    shell:
        RUN


rule track_fibres:
    """Streamlines by four algorithms."""
    input:
        tensors="results/{study}/scans/{scan}/tensors",
    output:
        folder=directory("results/{study}/scans/{scan}/tracks_builtin"),
    log:
        "logs/{study}/track_fibres/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 2
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("imaging.diffusion._tracking:track_fibres", "steps.tracking_arguments"),
        command=studies.command,
    shell:
        RUN


rule count_streamlines:
    """One matrix per algorithm."""
    input:
        unpack(studies.files("steps.counting_inputs")),
    output:
        folder=directory("results/{study}/scans/{scan}/connectomes"),
    log:
        "logs/{study}/count_streamlines/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.diffusion._counting:count_streamlines", "steps.counting_arguments"),
        command=studies.command,
    shell:
        RUN
