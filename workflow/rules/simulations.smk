rule cox_null:
    """Cox and KCOR on the published draws."""
    output:
        multiext(f"{EITHER}/estimates/cox-null/", "summary.csv", "curves.csv"),
    log:
        f"{EITHER_LOGS}/cox-null.log",
    group:
        "examples"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan_of(wildcards).cox_null_job(),
    shell:
        RUN


rule recipes:
    """Noise-free values for the audit."""
    output:
        multiext(f"{EITHER}/estimates/recipes/", "uncorrected.csv", "relaxation.csv"),
    log:
        f"{EITHER_LOGS}/recipes.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: plan_of(wildcards).recipes_job(),
    shell:
        RUN


rule example:
    """One data set of each of some scenarios, with bands."""
    output:
        multiext(
            f"{EITHER}/estimates/examples/{{example}}/",
            "kcor.csv",
            "hazards.csv",
            "fits.csv",
            "comparisons.csv",
        ),
    log:
        f"{EITHER_LOGS}/examples/{{example}}.log",
    group:
        "examples"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        job=lambda wildcards: plan_of(wildcards).example_job(wildcards.example),
    shell:
        RUN


rule study_shard:
    """Some blocks of data sets of one scenario."""
    output:
        f"{EITHER}/shards/{{study}}/{{scenario}}/{{first}}-{{last}}.csv",
    log:
        f"{EITHER_LOGS}/shards/{{study}}/{{scenario}}/{{first}}-{{last}}.log",
    group:
        "studies"
    conda:
        ENVIRONMENT
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        job=lambda wildcards: plan_of(wildcards).shard_job(*wildcards[1:]),
    shell:
        RUN


rule study_summary:
    """Performance over all runs, with Monte Carlo errors."""
    input:
        lambda wildcards: plan_of(wildcards).shard_files(wildcards.study),
    output:
        multiext(f"{EITHER}/estimates/studies/{{study}}/", "summary.csv", "runs.csv"),
    log:
        f"{EITHER_LOGS}/studies/{{study}}.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: plan_of(wildcards).summary_job(wildcards.study),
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
