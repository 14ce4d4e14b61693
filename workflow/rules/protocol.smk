from workflow.support.stories import protocol_job

# Each study of the registry: its script under scripts/experiments/, and the tables that it writes.
REGISTRY_STUDIES = {
    "stories": ["fits", "blocks", "curves", "paces"],
    "planted": ["recovery", "separation"],
    "real_controls": ["controls"],
    "causes": ["rates", "curves", "summary", "share", "blocks", "sensitivity"],
    "own_checks": ["checks", "adjacent", "rates"],
}

for script, tables in REGISTRY_STUDIES.items():

    rule:
        name:
            f"registry_{script}"
        input:
            COUNTS,
        output:
            multiext(
                f"{ESTIMATES}/registry/{script.replace('_', '-')}/",
                *(f"{table}.csv" for table in tables),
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
            job=lambda wildcards, script=script: protocol_job(plan, script),
        shell:
            RUN
