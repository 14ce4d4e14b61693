# One rule for each entry of config/artifacts.yaml, named like its file: figure1, tableC2.
for name, artifact in plan.artifacts.items():

    rule:
        name:
            name
        input:
            plan.data_of(artifact),
        output:
            report(
                plan.artifact_files(name)[-1],
                caption=str(Path(f"{RESULTS}/manuscript/captions/{name}.rst").resolve()),
                category=artifact.script.split(".")[0].title(),
            ),
            plan.artifact_files(name)[:-1],
        log:
            f"{LOGS}/{name}.log",
        group:
            "figures" if name.startswith("figure") else None
        localrule: not name.startswith("figure")
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1000,
            runtime=5,
        params:
            job=lambda wildcards, name=name: plan.artifact_job(name),
        shell:
            RUN
