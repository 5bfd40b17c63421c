rule record_provenance:
    """Record the settings, versions and input checksums."""
    input:
        unpack(studies.files("provenance_inputs")),
        environments=studies.environment_files,
    output:
        provenance="results/{study}/provenance.json",
    log:
        "logs/{study}/record_provenance.log",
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
        job=studies.job("report._provenance:record_provenance", "provenance_arguments"),
        command=studies.command,
    shell:
        RUN


rule write_report:
    """Write the study's self-contained page."""
    input:
        unpack(studies.files("page_inputs")),
    output:
        page=report("results/{study}/report.html", category="{study}"),
        methods="results/{study}/methods.txt",
    log:
        "logs/{study}/write_report.log",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(10),
    params:
        job=studies.job("report._page:write_page", "audits.page_arguments"),
        command=studies.command,
    shell:
        RUN


rule write_index:
    """One page over all studies."""
    input:
        verdicts=expand("results/{study}/verdict.json", study=studies.plans),
    output:
        page="results/index.html",
    log:
        "logs/write_index.log",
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
        job=studies.job("report._index:write_index"),
        command=studies.command,
    shell:
        RUN
