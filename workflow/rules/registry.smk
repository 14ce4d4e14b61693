from workflow.support.registry import ROLES

COUNTS = multiext(f"{ESTIMATES}/registry/", "counts.csv", "about.json")
EITHER_COUNTS = multiext(f"{EITHER}/estimates/registry/", "counts.csv", "about.json")
READ_REGISTRY = RUN.replace("{input:q}", "{input:q} {params.files:q}")


rule stand_in:
    """Synthetic records, for a checkout with no registry."""
    output:
        f"{RESULTS}/stand-in/records.parquet",
    log:
        f"{LOGS}/stand-in.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: call(
            "experiments.stand_in.run", design=plan.config.stand_in, seed=plan.config.seed
        ),
    shell:
        RUN


rule registry_counts:
    """Any registry as cohort counts. Records are aggregated in one pass."""
    input:
        lambda wildcards: plan_of(wildcards).registry.inputs(),
    output:
        multiext(f"{EITHER}/estimates/registry/", "counts.csv", "rollout.csv", "source.json"),
    log:
        f"{EITHER_LOGS}/registry/counts.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job=lambda wildcards: plan_of(wildcards).registry.counts_job(),
        # Snakemake does not watch a parameter that takes `input`, so the files may move.
        files=lambda wildcards, input: list(map(str, plan.registry.chosen.files)),
    shell:
        READ_REGISTRY


rule registry_choices:
    """The enrollments, cohorts and windows: those configured, or else chosen blind."""
    input:
        rules.registry_counts.output,
    output:
        f"{EITHER}/estimates/registry/about.json",
    log:
        f"{EITHER_LOGS}/registry/choices.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan_of(wildcards).registry.choices_job(),
    shell:
        RUN


rule registry_check:
    """Whether the Czech file is whole, and whether Kirsch's Table C.3 came out."""
    input:
        f"{ESTIMATES}/registry/about.json",
        f"{RESULTS}/tables/audit.csv",
    output:
        f"{RESULTS}/checks/registry.txt",
    log:
        f"{LOGS}/registry/check.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: call("audit.self_check.run"),
    shell:
        RUN


rule registry_analysis:
    """Every enrollment under one set of settings."""
    input:
        EITHER_COUNTS,
    output:
        multiext(
            f"{EITHER}/estimates/registry/analyses/{{analysis}}/",
            "fits.csv",
            "hazards.csv",
            "kcor.csv",
            "comparisons.csv",
            "choices.csv",
            "about.json",
        ),
    log:
        f"{EITHER_LOGS}/registry/analyses/{{analysis}}.log",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        job=lambda wildcards: plan_of(wildcards).registry.analysis_job(wildcards.analysis),
    shell:
        RUN


rule age_shift:
    """Bands of birth years as pseudo-doses."""
    input:
        EITHER_COUNTS,
    output:
        multiext(
            f"{EITHER}/estimates/registry/age-shift/", "kcor.csv", "comparisons.csv", "about.json"
        ),
    log:
        f"{EITHER_LOGS}/registry/age-shift.log",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        job=lambda wildcards: plan_of(wildcards).registry.study_job("age-shift"),
    shell:
        RUN


rule registry_sweep:
    """One comparison under many settings."""
    input:
        EITHER_COUNTS,
    output:
        multiext(f"{EITHER}/estimates/registry/{{sweep}}/", "estimates.csv", "about.json"),
    log:
        f"{EITHER_LOGS}/registry/{{sweep}}.log",
    wildcard_constraints:
        sweep="sweep|sensitivity",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        job=lambda wildcards: plan_of(wildcards).registry.study_job(wildcards.sweep),
    shell:
        RUN


rule registry_control:
    """One cohort split at random many times, with an effect added to one half."""
    input:
        COUNTS,
    output:
        multiext(f"{RESULTS}/shards/controls/{{role}}-{{timing}}/", "summary.csv", "about.json"),
    log:
        f"{LOGS}/registry/controls/{{role}}-{{timing}}.log",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda wildcards: plan.registry.controls_job(wildcards.role, wildcards.timing),
    shell:
        RUN


rule registry_controls:
    input:
        expand(
            f"{RESULTS}/shards/controls/{{role}}-{{timing}}/{{name}}",
            role=ROLES,
            timing=["none", "before", "inside"],
            name=["summary.csv", "about.json"],
        ),
    output:
        multiext(f"{ESTIMATES}/registry/controls/", "summary.csv", "about.json"),
    log:
        f"{LOGS}/registry/controls.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=call("experiments.controls.gather"),
    shell:
        RUN
