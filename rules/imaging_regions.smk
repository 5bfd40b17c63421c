from pdbio.imaging import ImagingPlan


rule place_midbrain:
    """The midbrain's nuclei of CIT168, on the template."""
    input:
        priors="results/{study}/work/atlases/priors.npz",
    output:
        midbrain="results/{study}/work/atlases/midbrain.nii.gz",
    log:
        "logs/{study}/place_midbrain.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=megabytes(3000),
        runtime=minutes(10),
    params:
        **step("pdbio.imaging.regions.place_midbrain", ImagingPlan.midbrain_arguments),
    shell:
        RUN


rule measure_regions:
    """Each region's volume, FA, MD and free water."""
    input:
        anatomy=planned(ImagingPlan.stage, name="anatomy"),
        tensors=planned(ImagingPlan.measured_tensors),
        midbrain=planned(ImagingPlan.midbrain_atlas),
    output:
        folder=directory("results/{study}/scans/{scan}/measured"),
    log:
        "logs/{study}/measure_regions/{scan}.log",
    conda:
        "../envs/imaging.yaml"
    container:
        studies.image("imaging")
    threads: 1
    resources:
        mem_mb=megabytes(2000),
        runtime=minutes(10),
    params:
        **step("pdbio.imaging.regions.measure_regions"),
    shell:
        RUN


rule tabulate_regions:
    """A row per scan and region, for the scans that pass."""
    input:
        folders=planned(ImagingPlan.folders, branch="measured"),
        tensors=planned(ImagingPlan.measured_tensors),
    output:
        regions="results/{study}/regions.tsv",
    log:
        "logs/{study}/tabulate_regions.log",
    wildcard_constraints:
        study=STUDIES_OF_SCANS,
    conda:
        "../envs/sensors.yaml"
    container:
        studies.image("sensors")
    threads: 1
    resources:
        mem_mb=megabytes(2000, per_record=0.2),
        runtime=minutes(15, per_record=0.005),
    params:
        **step("pdbio.imaging.regions.tabulate_regions", ImagingPlan.regions_arguments),
    shell:
        RUN
