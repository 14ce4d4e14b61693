# The paper, from scenarios and a registry to the manuscript. See docs/workflow.md.

from snakemake.utils import min_version

min_version("9.27")


configfile: "config/config.yaml"
configfile: "config/studies.yaml"
configfile: "config/artifacts.yaml"
configfile: "config/audit.yaml"
configfile: "config/stories.yaml"


include: "workflow/rules/common.smk"
include: "workflow/rules/simulations.smk"
include: "workflow/rules/registry.smk"
include: "workflow/rules/protocol.smk"
include: "workflow/rules/artifacts.smk"
include: "workflow/rules/manuscript.smk"


onstart:
    hold_lock("build")
    for path in Path(RESULTS).rglob(".*.partial.*"):  # What a killed job left half written.
        path.unlink()
    if JOB_SERVER and runs_locally(workflow):
        send_jobs_to(JOB_SERVER)


rule paper:
    default_target: True
    input:
        DOCUMENTS,
        [plan.artifact_files(name) for name in plan.artifacts],
        rules.lifelines.output,
        rules.registry_check.output,
    localrule: True
