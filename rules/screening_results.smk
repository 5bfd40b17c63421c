from pdbio.screening import ScreeningPlan
from pdbio.workflow.plans import Plan


rule rank_features:
    """The forests' feature importances."""
    input:
        fitted=planned(ScreeningPlan.forest_files),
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
        mem_mb=megabytes(2000),
        runtime=minutes(10),
    params:
        **step("pdbio.models.rank_features", names=ScreeningPlan.forest_names),
    shell:
        RUN


rule find_drivers:
    """Which motor measures go with each model's score."""
    input:
        predictions="results/{study}/predictions.tsv",
        rows=planned(ScreeningPlan.motor_table),
        gait="results/{study}/gait.tsv",
    output:
        drivers="results/{study}/drivers.tsv",
    log:
        "logs/{study}/find_drivers.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.03),
        runtime=minutes(10),
    params:
        **step("pdbio.screening.find_drivers", Plan.outcome_arguments),
    shell:
        RUN


rule score_records:
    """The CNN ensembles' scores per record and segment."""
    input:
        members=planned(ScreeningPlan.member_scores),
    output:
        record_scores="results/{study}/record_scores.tsv",
    log:
        "logs/{study}/score_records.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.1),
        runtime=minutes(15),
    params:
        **step("pdbio.screening.score_records", models=ScreeningPlan.member_owners),
    shell:
        RUN


rule measure_saliency:
    """Which samples move a network's score."""
    input:
        unpack(planned(ScreeningPlan.saliency_inputs)),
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
        mem_mb=megabytes(4000),
        runtime=minutes(15),
    params:
        **step("pdbio.screening.models.measure_saliency", fold=lambda plan: plan.tested_splits()[0][2]),
    shell:
        RUN


rule draw_inputs:
    """Draw the features, or the signals, without waiting for any model."""
    input:
        cleaned=each_shard("results/{study}/work/signals/sensor-none/{shard}.f32"),
        rotated=each_shard("results/{study}/work/signals/world-none/{shard}.f32"),
        walks=planned(ScreeningPlan.framed_walks),
        shards=planned(ScreeningPlan.own_features),
        records="results/{study}/work/cohort/records.npz",
    output:
        drawn=directory("results/{study}/work/drawn/{kind}"),
    log:
        "logs/{study}/draw_inputs/{kind}.log",
    wildcard_constraints:
        study=studies.matching(analysis="screening", format=["mpower", "pads", "table"]),
        kind="features|signals",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.03),
        runtime=minutes(30),
    params:
        **step(
            "pdbio.screening.pictures.draw_inputs",
            Plan.outcome_arguments,
            kind=wildcard("kind"),
            wavelet=setting("wavelet"),
            heading=setting("gait.heading"),
            seed=setting("seed"),
            simulated=Plan.simulated,
        ),
    shell:
        RUN


rule draw_screening:
    """Draw the scores and the gait model, and gather the pictures of the inputs."""
    input:
        drawn=["results/{study}/work/drawn/features", "results/{study}/work/drawn/signals"],
        walks=planned(ScreeningPlan.framed_walks),
        gait="results/{study}/gait.tsv",
        predictions=when(Plan.predicts, "results/{study}/predictions.tsv"),
        importances=when(Plan.predicts, "results/{study}/importances.tsv"),
        # Not drivers.tsv: its rule is unknown to users' copies of the Slurm profile, and would split their group.
        motor=planned(ScreeningPlan.motor_table),
        saliency=when(ScreeningPlan.has_saliency, "results/{study}/work/saliency.npz"),
        chains=planned(ScreeningPlan.shown_chains),
        networks=planned(ScreeningPlan.trained_networks),
        record_scores=when(ScreeningPlan.has_record_scores, "results/{study}/record_scores.tsv"),
        records="results/{study}/work/cohort/records.npz",
        cohort="results/{study}/work/cohort/cohort.parquet",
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
        study=studies.matching(analysis="screening", format=["mpower", "pads", "table"]),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.03),
        runtime=minutes(30),
    params:
        **step(
            "pdbio.screening.pictures.draw_screening",
            Plan.outcome_arguments,
            heading=setting("gait.heading"),
            network_names=ScreeningPlan.trained_names,
            curves=ScreeningPlan.learning_curves,
            simulated=Plan.simulated,
        ),
    shell:
        RUN
