rule score_people:
    """Score people, with intervals."""
    input:
        predictions="results/{study}/predictions.tsv",
    output:
        metrics="results/{study}/metrics.tsv",
    log:
        "logs/{study}/score_people.log",
    wildcard_constraints:
        study=studies.matching(analysis=["screening", "imaging"]),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("learning._person_scores:score_people", "score_arguments"),
        command=studies.command,
    shell:
        RUN


rule compare_models:
    """Test every two models against each other on the same people."""
    input:
        predictions="results/{study}/predictions.tsv",
    output:
        comparisons="results/{study}/comparisons.tsv",
    log:
        "logs/{study}/compare_models.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("learning._comparing:compare_models", "comparison_arguments"),
        command=studies.command,
    shell:
        RUN
