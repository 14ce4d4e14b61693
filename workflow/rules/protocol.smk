from workflow.support import registry_studies

# The registry's studies: one rule for each entry of STUDIES, such as registry_causes.
for script, study in registry_studies.STUDIES.items():

    rule:
        name:
            f"registry_{script}"
        input:
            COUNTS,
            [f"{ESTIMATES}/registry/{table}.csv" for table in study.reads],
        output:
            multiext(
                f"{ESTIMATES}/registry/{script.replace('_', '-')}/",
                *(f"{table}.csv" for table in study.tables),
                "about.json",
            ),
        log:
            f"{LOGS}/registry/{script.replace('_', '-')}.log",
        group:
            "registry"
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1500,
            runtime=10,
        params:
            job=lambda wildcards, script=script: registry_studies.study_job(plan.registry, script),
        shell:
            RUN
