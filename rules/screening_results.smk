rule rank_features:
    """The forests' feature importances."""
    input:
        unpack(studies.files("importance_inputs")),
    output:
        importances="results/{study}/importances.tsv",
    log:
        "logs/{study}/rank_features.log",
    wildcard_constraints:
        study=studies.matching(analysis="screening"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        job=studies.job("screening._importances:rank_features", "importance_arguments"),
        command=studies.command,
    shell:
        RUN


rule measure_saliency:
    """Which samples move a network's score."""
    input:
        unpack(studies.files("saliency_inputs")),
        splits="results/{study}/splits.tsv",
    output:
        saliency="results/{study}/work/saliency.npz",
    log:
        "logs/{study}/measure_saliency.log",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("screening.models._saliency:measure_saliency", "saliency_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_screening:
    """Draw the scores, the features, a record and the gait model."""
    input:
        unpack(studies.files("picture_inputs")),
        records="results/{study}/work/cohort/records.npz",
        people="results/{study}/work/cohort/people.parquet",
    output:
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/draw_screening.log",
    wildcard_constraints:
        study=studies.matching(analysis="screening"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("screening.pictures._sections:draw_screening", "figure_arguments"),
        command=studies.command,
    shell:
        RUN
