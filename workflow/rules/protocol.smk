from workflow.support import stories

# The registry's negative controls, causes, rival stories and Kirsch's further checks.
for script, study in stories.STUDIES.items():

    rule:
        name:
            f"registry_{script}"
        input:
            COUNTS,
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
            job=lambda wildcards, script=script: stories.protocol_job(plan, script),
        shell:
            RUN
