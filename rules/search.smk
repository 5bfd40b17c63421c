rule search_worker:
    """Run trials of one fold's search, beside its other workers."""
    input:
        unpack(studies.files("searches.worker_inputs")),
    output:
        report="results/{study}/work/search/{model}/{split}/worker-{worker}.json",
    log:
        "logs/{study}/search_worker/{model}/{split}-{worker}.log",
    wildcard_constraints:
        worker=r"\d+",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(6000),
        runtime=doubling(720),
        gpu=studies.gpus,
    params:
        job=studies.job("learning.search._worker:run_worker", "searches.worker_arguments"),
        command=studies.command,
    shell:
        RUN


rule choose_settings:
    """Take the settings of the best trial."""
    input:
        unpack(studies.files("searches.choice_inputs")),
    output:
        chosen="results/{study}/work/search/{model}/{split}/chosen.json",
        history="results/{study}/work/search/{model}/{split}/history.json",
    log:
        "logs/{study}/choose_settings/{model}/{split}.log",
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(10),
    params:
        job=studies.job("learning.search._choosing:choose_settings", "searches.choice_arguments"),
        command=studies.command,
    shell:
        RUN


rule tabulate_trials:
    """List every trial, and how much each setting mattered."""
    input:
        unpack(studies.files("searches.table_inputs")),
    output:
        trials="results/{study}/trials.tsv",
        importances="results/{study}/trial_importances.tsv",
    log:
        "logs/{study}/tabulate_trials.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("learning.search._tables:tabulate_trials", "searches.table_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_searches:
    """Draw each search's history and importances."""
    input:
        trials="results/{study}/trials.tsv",
        importances="results/{study}/trial_importances.tsv",
    output:
        figures=report(
            directory("results/{study}/search_figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/draw_searches.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("report._search:draw_searches", "searches.figure_arguments"),
        command=studies.command,
    shell:
        RUN
