"""From TSPLIB to the papers' tables. docs/config.md describes the config."""


include: "workflow/rules/common.smk"
include: "workflow/rules/instances.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/report.smk"
include: "workflow/rules/certificates.smk"


rule all:
    default_target: True
    localrule: True
    input:
        rules.aggregate.output,
        BATCHES.values(),  # Or one that was removed as outdated would not be made again.
