rule fit_model:
    """Fit one model on one fold's training people, and score its test people."""
    input:
        unpack(studies.files("fit_inputs")),
    output:
        model="results/{study}/work/fits/{model}/{split}.model.npz",
        scores="results/{study}/work/fits/{model}/{split}.scores.npz",
    log:
        "logs/{study}/fit_model/{model}/{split}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(studies.need("fit_minutes")),
    params:
        job=studies.job("learning._fitting:fit_fold", "fit_arguments"),
        command=studies.command,
    shell:
        RUN


rule fit_network:
    """The same for a network, which resumes from its last epoch."""
    input:
        unpack(studies.files("fit_inputs")),
    output:
        model="results/{study}/work/networks/{model}/{split}.model.npz",
        scores="results/{study}/work/networks/{model}/{split}.scores.npz",
    log:
        "logs/{study}/fit_network/{model}/{split}.log",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(studies.need("network_megabytes")),
        runtime=doubling(studies.need("network_minutes")),
        gpu=studies.gpus,
    params:
        job=studies.job("learning._fitting:fit_fold", "fit_arguments"),
        command=studies.command,
    shell:
        RUN


rule apply_model:
    """Score a study with the final model of model_from."""
    input:
        unpack(studies.files("fit_inputs")),
    output:
        scores="results/{study}/work/fits/{model}/external.scores.npz",
    log:
        "logs/{study}/apply_model/{model}.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(studies.need("fit_minutes")),
    params:
        job=studies.job("learning._fitting:apply_model", "apply_arguments"),
        command=studies.command,
    shell:
        RUN


rule apply_network:
    """The same for a network."""
    input:
        unpack(studies.files("fit_inputs")),
    output:
        scores="results/{study}/work/networks/{model}/external.scores.npz",
    log:
        "logs/{study}/apply_network/{model}.log",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(30),
        gpu=studies.gpus,
    params:
        job=studies.job("learning._fitting:apply_model", "apply_arguments"),
        command=studies.command,
    shell:
        RUN


rule collect_predictions:
    """Join every model's and fold's scores."""
    input:
        unpack(studies.files("collect_inputs")),
    output:
        predictions="results/{study}/predictions.tsv",
    log:
        "logs/{study}/collect_predictions.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("learning._predictions:collect_predictions", "collect_arguments"),
        command=studies.command,
    shell:
        RUN


rule store_models:
    """Gather the final models, with an index."""
    input:
        unpack(studies.files("store_inputs")),
    output:
        models=directory("results/{study}/models"),
    log:
        "logs/{study}/store_models.log",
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
        job=studies.job("learning._catalogue:store_models", "store_arguments"),
        command=studies.command,
    shell:
        RUN
