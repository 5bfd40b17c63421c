include: "rules/setup.smk"


rule all:
    default_target: True
    input:
        studies.targets,


include: "rules/sources.smk"
include: "rules/cohort.smk"
include: "rules/models.smk"
include: "rules/search.smk"
include: "rules/scores.smk"
include: "rules/audit.smk"
include: "rules/report.smk"
include: "rules/measures.smk"
include: "rules/endpoints.smk"
include: "rules/freezing_windows.smk"
include: "rules/freezing_thesis.smk"
include: "rules/freezing_results.smk"
include: "rules/screening_signals.smk"
include: "rules/screening_cohort.smk"
include: "rules/screening_gait.smk"
include: "rules/screening_results.smk"
include: "rules/screening_table.smk"
include: "rules/activity.smk"
include: "rules/imaging_anatomy.smk"
include: "rules/imaging_diffusion.smk"
include: "rules/imaging_external_anatomy.smk"
include: "rules/imaging_external_diffusion.smk"
include: "rules/imaging_cohort.smk"
include: "rules/imaging_regions.smk"
include: "rules/imaging_ready_made.smk"
include: "rules/imaging_results.smk"
