rule cox_null:
    """Cox and KCOR on the published draws."""
    output:
        multiext(f"{ESTIMATES}/cox-null/", "summary.csv", "curves.csv"),
    log:
        f"{LOGS}/cox-null.log",
    group:
        "examples"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan.cox_null_job(),
    shell:
        RUN


rule recipes:
    """Noise-free values for the audit."""
    output:
        multiext(f"{ESTIMATES}/recipes/", "uncorrected.csv", "relaxation.csv"),
    log:
        f"{LOGS}/recipes.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: plan.recipes_job(),
    shell:
        RUN


rule example:
    """One data set of each of some scenarios, with bands."""
    output:
        multiext(
            f"{ESTIMATES}/examples/{{example}}/",
            "kcor.csv",
            "hazards.csv",
            "fits.csv",
            "comparisons.csv",
        ),
    log:
        f"{LOGS}/examples/{{example}}.log",
    group:
        "examples"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan.example_job(wildcards.example),
    shell:
        RUN


rule study_shard:
    """Some blocks of data sets of one scenario."""
    output:
        f"{RESULTS}/shards/{{study}}/{{scenario}}/{{first}}-{{last}}.csv",
    log:
        f"{LOGS}/shards/{{study}}/{{scenario}}/{{first}}-{{last}}.log",
    group:
        "studies"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda wildcards: plan.shard_job(*wildcards),
    shell:
        RUN


rule study_summary:
    """Performance over all runs, with Monte Carlo errors."""
    input:
        lambda wildcards: plan.shard_files(wildcards.study),
    output:
        multiext(f"{ESTIMATES}/studies/{{study}}/", "summary.csv", "runs.csv"),
    log:
        f"{LOGS}/studies/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: plan.summary_job(wildcards.study),
    shell:
        RUN


rule lifelines:
    """The gaps between the comparators and lifelines, on some of the studies' data sets."""
    input:
        lambda wildcards: plan.lifelines_inputs(),
    output:
        f"{ESTIMATES}/lifelines/gaps.csv",
    log:
        f"{LOGS}/lifelines.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan.lifelines_job(),
    shell:
        RUN
