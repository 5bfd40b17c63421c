from pdbio.imaging import ModelPlan
from pdbio.workflow.plans import Plan


rule rank_regions:
    """Where the graph network attends, in held-out people."""
    input:
        fitted=planned(ModelPlan.graph_networks),
        rows="results/{study}/work/tables/connectomes.npz",
        splits="results/{study}/splits.tsv",
    output:
        attention="results/{study}/attention.tsv",
        stability="results/{study}/stability.tsv",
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
        mem_mb=megabytes(4000),
        runtime=minutes(15),
    params:
        **step("pdbio.imaging.models.rank_regions", folds=lambda plan: [fold for *_, fold in plan.tested_splits()]),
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
        mem_mb=megabytes(2000),
        runtime=minutes(15),
    params:
        **step("pdbio.imaging.tabulate_grid", cells=ModelPlan.grid_cells),
    shell:
        RUN


rule occlude_maps:
    """How a CNN's scores of held-out people fall when a patch is hidden."""
    input:
        fitted=planned(Plan.scoring_model_file),
        rows="results/{study}/work/tables/maps.npz",
        splits="results/{study}/splits.tsv",
    output:
        drops="results/{study}/work/occlusion/{model}/{split}.npz",
    log:
        "logs/{study}/occlude_maps/{model}/{split}.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
        split=r"external|(by_person|shuffled1)-\d+",
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=megabytes(6000),
        runtime=minutes(240),
        gpu=gpus,
    params:
        **step("pdbio.imaging.models.occlude_maps", ModelPlan.occlusion_arguments),
    shell:
        RUN


rule gather_relevance:
    """Relevance as volumes, and per region."""
    input:
        parts=planned(ModelPlan.occlusion_files),
        shuffled=planned(ModelPlan.control_files),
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
        mem_mb=megabytes(2000),
        runtime=minutes(15),
    params:
        **step(
            "pdbio.imaging.gather_relevance", names=ModelPlan.occlusion_names, shuffled_names=ModelPlan.control_names
        ),
    shell:
        RUN


rule gather_contributions:
    """The weights of the model voxels as volumes, and each region's share of its scores."""
    input:
        fitted=planned(ModelPlan.voxel_models),
    output:
        contributions="results/{study}/contributions.tsv",
        volumes=directory("results/{study}/contributions"),
    log:
        "logs/{study}/gather_contributions.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(10),
    params:
        **step("pdbio.imaging.gather_contributions", ModelPlan.contribution_arguments),
    shell:
        RUN


rule draw_imaging:
    """Draw the scores, the regions that matter and the scans' quality."""
    input:
        qc=when(lambda plan: plan.has_result("qc.tsv"), "results/{study}/qc.tsv"),
        stability=when(lambda plan: plan.has_result("stability.tsv"), "results/{study}/stability.tsv"),
        regions=when(lambda plan: plan.has_result("regions.tsv"), "results/{study}/regions.tsv"),
        scans=planned(ModelPlan.scan_pictures),
        predictions=when(Plan.predicts, "results/{study}/predictions.tsv"),
        connectomes=when(ModelPlan.has_connectomes, "results/{study}/work/tables/connectomes.npz"),
        attention=when(lambda plan: plan.has_result("attention.tsv"), "results/{study}/attention.tsv"),
        grid=when(lambda plan: plan.has_result("grid.tsv"), "results/{study}/grid.tsv"),
        relevance=when(lambda plan: plan.has_result("relevance.tsv"), "results/{study}/relevance.tsv"),
        relevance_maps=when(lambda plan: plan.has_result("relevance.tsv"), "results/{study}/relevance"),
        contributions=when(lambda plan: plan.has_result("contributions.tsv"), "results/{study}/contributions.tsv"),
        effect_maps=when(lambda plan: plan.has_result("contributions.tsv"), "results/{study}/contributions"),
        cohort="results/{study}/work/cohort/cohort.parquet",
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
        mem_mb=megabytes(2000, per_record=0.5),
        runtime=minutes(30, per_record=0.005),
    params:
        **step(
            "pdbio.imaging.pictures.draw_imaging",
            Plan.outcome_arguments,
            focused=ModelPlan.focused,
            simulated=Plan.simulated,
        ),
    shell:
        RUN
