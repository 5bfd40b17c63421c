rule measure_leakage:
    """A cheap model split by record, beside the same split by person."""
    input:
        unpack(studies.files("audits.leakage_inputs")),
        splits="results/{study}/splits.tsv",
    output:
        leakage="results/{study}/work/leakage.tsv",
    log:
        "logs/{study}/measure_leakage.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(15),
    params:
        job=studies.job("audit._leakage:measure_leakage", "audits.leakage_arguments"),
        command=studies.command,
    shell:
        RUN


rule audit_study:
    """Confounds, subgroups, calibration and permutations."""
    input:
        unpack(studies.files("audits.audit_inputs")),
        predictions="results/{study}/predictions.tsv",
        splits="results/{study}/splits.tsv",
    output:
        audit="results/{study}/audit.tsv",
    log:
        "logs/{study}/audit_study.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(30),
    params:
        job=studies.job("audit._auditing:audit_study", "audits.audit_arguments"),
        command=studies.command,
    shell:
        RUN


rule give_verdict:
    """Say in plain words what the score shows."""
    input:
        unpack(studies.files("audits.verdict_inputs")),
    output:
        verdict="results/{study}/verdict.json",
        figures=report(
            directory("results/{study}/audit_figures"),
            patterns=["{figure}.png"],
            caption="captions/figure.rst",
            category="{study}",
        ),
    log:
        "logs/{study}/give_verdict.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("audit._summary:give_verdict", "audits.verdict_arguments"),
        command=studies.command,
    shell:
        RUN
