from workflow.support.registry import ROLES

COUNTS = multiext(f"{ESTIMATES}/registry/", "counts.csv", "about.json")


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
        lambda wildcards: plan.registry.inputs(),
    output:
        multiext(f"{ESTIMATES}/registry/", "counts.csv", "source.json"),
    log:
        f"{LOGS}/registry/counts.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=2000,
        runtime=30,
    params:
        job=lambda wildcards: plan.registry.counts_job(),
    shell:
        RUN


rule registry_choices:
    """The enrollments, cohorts and windows: those configured, or else chosen blind."""
    input:
        rules.registry_counts.output,
    output:
        f"{ESTIMATES}/registry/about.json",
    log:
        f"{LOGS}/registry/choices.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan.registry.choices_job(),
    shell:
        RUN


rule registry_analysis:
    """Every enrollment under one set of settings."""
    input:
        COUNTS,
    output:
        multiext(
            f"{ESTIMATES}/registry/analyses/{{analysis}}/",
            "fits.csv",
            "hazards.csv",
            "kcor.csv",
            "comparisons.csv",
            "choices.csv",
            "about.json",
        ),
    log:
        f"{LOGS}/registry/analyses/{{analysis}}.log",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        job=lambda wildcards: plan.registry.analysis_job(wildcards.analysis),
    shell:
        RUN


rule age_shift:
    """Bands of birth years as pseudo-doses."""
    input:
        COUNTS,
    output:
        multiext(f"{ESTIMATES}/registry/age-shift/", "kcor.csv", "comparisons.csv", "about.json"),
    log:
        f"{LOGS}/registry/age-shift.log",
    group:
        "registry"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1500,
        runtime=10,
    params:
        job=lambda wildcards: plan.registry.study_job("age-shift"),
    shell:
        RUN


rule registry_sweep:
    """One comparison under many settings."""
    input:
        COUNTS,
    output:
        multiext(f"{ESTIMATES}/registry/{{sweep}}/", "estimates.csv", "about.json"),
    log:
        f"{LOGS}/registry/{{sweep}}.log",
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
        job=lambda wildcards: plan.registry.study_job(wildcards.sweep),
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
