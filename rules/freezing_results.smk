rule find_episodes:
    """Join windows into episodes, and total them per person."""
    input:
        unpack(studies.files("stretch_inputs")),
        predictions="results/{study}/predictions.tsv",
    output:
        episodes="results/{study}/episodes.tsv",
        people="results/{study}/people.tsv",
        cues="results/{study}/work/cues.tsv",
    log:
        "logs/{study}/find_episodes.log",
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
        job=studies.job("freezing._episodes:find_episodes", "episode_arguments"),
        command=studies.command,
    shell:
        RUN


rule score_freezing:
    """Score windows, episodes and people, with intervals."""
    input:
        predictions="results/{study}/predictions.tsv",
        people="results/{study}/people.tsv",
        cues="results/{study}/work/cues.tsv",
    output:
        metrics="results/{study}/metrics.tsv",
    log:
        "logs/{study}/score_freezing.log",
    wildcard_constraints:
        study=studies.matching(analysis="freezing"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("freezing._scoring:score_freezing", "score_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_freezing:
    """Draw the curves, the agreement per person and a timeline per recording."""
    input:
        unpack(studies.files("stretch_inputs")),
        predictions="results/{study}/predictions.tsv",
        episodes="results/{study}/episodes.tsv",
        people="results/{study}/people.tsv",
    output:
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/draw_freezing.log",
    wildcard_constraints:
        study=studies.matching(analysis="freezing"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("freezing._pictures:draw_freezing", "figure_arguments"),
        command=studies.command,
    shell:
        RUN
