rule read_activities:
    """Read one shard of people, and cut their series into windows."""
    input:
        studies.files("data_files"),
    output:
        windows="results/{study}/work/read/{shard}.npz",
        inventory="results/{study}/work/read/{shard}.json",
    log:
        "logs/{study}/read_activities/{shard}.log",
    wildcard_constraints:
        study=studies.matching(analysis="activity"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("activity._windows:cut_windows", "read_arguments"),
        command=studies.command,
    shell:
        RUN


rule gather_windows:
    """Join the shards, with one list of classes."""
    input:
        unpack(studies.files("gather_inputs")),
    output:
        windows="results/{study}/work/windows.npz",
        inventory="results/{study}/work/windows.json",
    log:
        "logs/{study}/gather_windows.log",
    wildcard_constraints:
        study=studies.matching(analysis="activity"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("activity._windows:gather_windows", "gather_arguments"),
        command=studies.command,
    shell:
        RUN


rule score_activity:
    """Score windows, classes and people."""
    input:
        predictions="results/{study}/predictions.tsv",
    output:
        metrics="results/{study}/metrics.tsv",
        people="results/{study}/people.tsv",
        confusion="results/{study}/confusion.tsv",
    log:
        "logs/{study}/score_activity.log",
    wildcard_constraints:
        study=studies.matching(analysis="activity"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("activity._scoring:score_activity", "score_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_activity:
    """Draw the confusion matrices and each person's accuracy."""
    input:
        predictions="results/{study}/predictions.tsv",
        people="results/{study}/people.tsv",
        confusion="results/{study}/confusion.tsv",
    output:
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/draw_activity.log",
    wildcard_constraints:
        study=studies.matching(analysis="activity"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("activity._pictures:draw_activity", "figure_arguments"),
        command=studies.command,
    shell:
        RUN
