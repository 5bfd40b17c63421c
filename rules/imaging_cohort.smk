from pdbio.imaging import ImagingPlan


rule export_bids:
    """A PPMI download as a BIDS data set."""
    input:
        raw=planned(ImagingPlan.exported_scans),
    output:
        bids=directory("results/{study}/bids"),
    log:
        "logs/{study}/export_bids.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=megabytes(4000),
        runtime=minutes(60, per_record=0.2),
    params:
        **step("pdbio.imaging.ingest.export_bids", ImagingPlan.export_arguments),
    shell:
        RUN


rule list_files:
    """Where the parcellations, connectomes or maps of the scans that pass are."""
    input:
        folders=planned(ImagingPlan.listed_folders),
    output:
        listing="results/{study}/{table}.tsv",
    log:
        "logs/{study}/list_files/{table}.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
        table="parcellations|connectomes|tissues",
    localrule: True
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(15, per_record=0.002),
    params:
        **step("pdbio.imaging.list_files", ImagingPlan.listing_arguments),
    shell:
        RUN


rule draw_scan:
    """One picture of all that was made of a scan."""
    input:
        unpack(planned(ImagingPlan.scan_picture_inputs)),
        raw="results/{study}/scans/{scan}/raw",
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
        mem_mb=megabytes(2000),
        runtime=minutes(15),
    params:
        **step("pdbio.imaging.pictures.draw_scan", title=wildcard("scan"), simulated=lambda plan: plan.source.simulated),
    shell:
        RUN


rule select_scans:
    """Label the people, and apply the limits of QC."""
    input:
        raw=planned(ImagingPlan.folders, branch="raw"),
        anatomy=planned(ImagingPlan.used_folders, branch="anatomy"),
        connectomes=planned(ImagingPlan.used_folders, branch="connectomes"),
        maps=planned(ImagingPlan.used_folders, branch="maps"),
    output:
        inventory="results/{study}/work/cohort/inventory.json",
        records="results/{study}/work/cohort/records.npz",
        cohort="results/{study}/work/cohort/cohort.parquet",
        qc="results/{study}/qc.tsv",
    log:
        "logs/{study}/select_scans.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(4000, per_record=0.2),
        runtime=minutes(15, per_record=0.005),
    params:
        **step("pdbio.imaging.select_scans", ImagingPlan.cohort_arguments),
    shell:
        RUN


rule write_review:
    """A page on which to pass or fail each scan, worst first."""
    input:
        streamed=planned(ImagingPlan.scan_pictures),
        qc="results/{study}/qc.tsv",
    output:
        page="results/{study}/review.html",
    log:
        "logs/{study}/write_review.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(1000),
        runtime=minutes(10),
    params:
        **step("pdbio.imaging.pictures.write_review", ImagingPlan.review_arguments),
    shell:
        RUN


rule tabulate_scans:
    """The cohort's scans, for models."""
    input:
        folders=planned(ImagingPlan.folders),
        anatomy=planned(ImagingPlan.anatomy_beside),
        records="results/{study}/work/cohort/records.npz",
    output:
        rows="results/{study}/work/tables/{branch}.npz",
    log:
        "logs/{study}/tabulate_scans/{branch}.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
        branch="anatomy|connectomes|maps|voxels",
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.5),
        runtime=minutes(15, per_record=0.005),
    params:
        **step("pdbio.imaging.tabulate_scans", branch=wildcard("branch")),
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
        mem_mb=megabytes(3000),
        runtime=minutes(30),
    params:
        **step("pdbio.imaging.models.fetch_weights", ImagingPlan.weights_arguments),
    shell:
        RUN
