rule rank_regions:
    """Where the graph network attends, in held-out people."""
    input:
        unpack(studies.files("attention_inputs")),
        rows="results/{study}/work/tables/connectomes.npz",
        splits="results/{study}/splits.tsv",
    output:
        attention="results/{study}/attention.tsv",
    log:
        "logs/{study}/rank_regions.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.models._attention:rank_regions", "attention_arguments"),
        command=studies.command,
    shell:
        RUN


rule tabulate_grid:
    """The CNNs' scores by input, pretraining and learning rate."""
    input:
        predictions="results/{study}/predictions.tsv",
    output:
        grid="results/{study}/grid.tsv",
    log:
        "logs/{study}/tabulate_grid.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging._grid:tabulate_grid", "grid_arguments"),
        command=studies.command,
    shell:
        RUN


rule occlude_maps:
    """How a CNN's scores of held-out people fall when a patch is hidden."""
    input:
        unpack(studies.files("occlusion_inputs")),
        rows="results/{study}/work/tables/maps.npz",
        splits="results/{study}/splits.tsv",
    output:
        drops="results/{study}/work/occlusion/{model}/{split}.npz",
    log:
        "logs/{study}/occlude_maps/{model}/{split}.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
        split=r"external|by_person-\d+",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(6000),
        runtime=doubling(240),
        gpu=studies.gpus,
    params:
        job=studies.job("imaging.models._occlusion:occlude_maps", "occlusion_arguments"),
        command=studies.command,
    shell:
        RUN


rule gather_relevance:
    """Relevance as volumes, and per region."""
    input:
        unpack(studies.files("relevance_inputs")),
    output:
        relevance="results/{study}/relevance.tsv",
        volumes=directory("results/{study}/relevance"),
    log:
        "logs/{study}/gather_relevance.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging._relevance:gather_relevance", "relevance_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_imaging:
    """Draw the scores, the regions that matter and the scans' quality."""
    input:
        unpack(studies.files("picture_inputs")),
        people="results/{study}/work/cohort/people.parquet",
    output:
        figures=report(
            directory("results/{study}/figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/draw_imaging.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("imaging.pictures._sections:draw_imaging", "figure_arguments"),
        command=studies.command,
    shell:
        RUN
