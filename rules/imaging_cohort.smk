rule export_bids:
    """A PPMI download as a BIDS data set."""
    input:
        unpack(studies.files("export_inputs")),
    output:
        bids=directory("results/{study}/bids"),
    log:
        "logs/{study}/export_bids.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(60),
    params:
        job=studies.job("imaging.ingest._exporting:export_bids", "export_arguments"),
        command=studies.command,
    shell:
        RUN


rule list_files:
    """Where the parcellations, connectomes or maps of the scans that pass are."""
    input:
        unpack(studies.files("listing_inputs")),
    output:
        listing="results/{study}/{table}.tsv",
    log:
        "logs/{study}/list_files/{table}.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
        table="parcellations|connectomes|tissues",
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(1000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging._listing:list_files", "listing_arguments"),
        command=studies.command,
    shell:
        RUN


rule draw_scan:
    """One picture of all that was made of a scan."""
    input:
        unpack(studies.files("scan_picture_inputs")),
    output:
        picture="results/{study}/qc/{scan}.png",
    log:
        "logs/{study}/draw_scan/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging.pictures._scan:draw_scan", "scan_picture_arguments"),
        command=studies.command,
    shell:
        RUN


rule select_scans:
    """Label the people, and apply the limits of QC."""
    input:
        unpack(studies.files("cohort_inputs")),
    output:
        inventory="results/{study}/work/cohort/inventory.json",
        records="results/{study}/work/cohort/records.npz",
        people="results/{study}/work/cohort/people.parquet",
        qc="results/{study}/qc.tsv",
    log:
        "logs/{study}/select_scans.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(4000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging._selecting:select_scans", "cohort_arguments"),
        command=studies.command,
    shell:
        RUN


rule tabulate_scans:
    """The cohort's scans, for models."""
    input:
        unpack(studies.files("table_inputs")),
        records="results/{study}/work/cohort/records.npz",
    output:
        rows="results/{study}/work/tables/{branch}.npz",
    log:
        "logs/{study}/tabulate_scans/{branch}.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
        branch="anatomy|connectomes|maps",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=doubling(2000),
        runtime=doubling(15),
    params:
        job=studies.job("imaging._tables:tabulate_scans", "table_arguments"),
        command=studies.command,
    shell:
        RUN


rule fetch_weights:
    """A backbone's ImageNet weights. Local, because compute nodes are often offline."""
    output:
        weights="downloads/{study}/{backbone}.npz",
    log:
        "logs/{study}/fetch_weights/{backbone}.log",
    wildcard_constraints:
        study=studies.matching(analysis="imaging"),
        backbone=r"\w+",
    localrule: True
    conda:
        "../envs/networks.yaml"
    container:
        studies.image("networks")
    threads: 1
    resources:
        mem_mb=doubling(3000),
        runtime=doubling(30),
    params:
        job=studies.job("imaging.models._weights:fetch_weights", "weights_arguments"),
        command=studies.command,
    shell:
        RUN
