from scripts.manuscript.documents import DOCUMENTS as NAMES
from workflow.support.manuscript import (
    format_job,
    journal_files,
    manuscript_files,
    manuscript_job,
    own_files,
)
from workflow.support.internals import producers

DOCUMENTS = expand(f"{RESULTS}/{{name}}.{{kind}}", name=list(NAMES), kind=("pdf", "html", "docx"))
TEXTS = expand(f"{RESULTS}/manuscript/{{name}}.md", name=list(NAMES))
TABLES = [plan.artifact_files(name)[0] for name in plan.artifacts if not name.startswith("figure")]
FIGURES = [f"{RESULTS}/figures/figure{number}" for number in plan.config.figures]
FLOATS = f"{RESULTS}/manuscript/floats.json"
SOURCED = expand(f"{RESULTS}/manuscript/{{name}}.sourced", name=list(NAMES))
TEXT_INPUTS = [
    *manuscript_files(*(f"{one.folder}/*.md" for one in NAMES.values()), "*.yaml", "*.bib"),
    *TABLES,
    *expand(f"{ESTIMATES}/studies/{{study}}/summary.csv", study=plan.config.studies),
    f"{ESTIMATES}/registry/analyses/default/comparisons.csv",
    f"{ESTIMATES}/examples/worked/comparisons.csv",
    f"{ESTIMATES}/examples/negative/comparisons.csv",
    f"{ESTIMATES}/registry/about.json",
    f"{ESTIMATES}/registry/sweep/estimates.csv",
    f"{ESTIMATES}/registry/own-checks/rates.csv",
    "config/scenarios.yaml",
    "data/later.csv",
    *own_files(),
]


rule manuscript_text:
    """The sections with their numbers filled in and their claims checked."""
    input:
        TEXT_INPUTS,
    output:
        TEXTS,
        SOURCED,
        multiext(
            f"{RESULTS}/manuscript/",
            "values.json",
            "sources.csv",
            "floats.json",
            "configuration.json",
        ),
    log:
        f"{LOGS}/manuscript/text.log",
    localrule: True
    conda:
        ENVIRONMENT
    resources:
        mem_mb=500,
        runtime=2,
    params:
        job=lambda wildcards: manuscript_job(plan, producers(workflow, TEXT_INPUTS)),
    shell:
        RUN


for name, more in (
    ("pdf", TEXTS + [f"{figure}.svg" for figure in FIGURES]),
    ("html", SOURCED + [f"{figure}.svg" for figure in FIGURES]),
    ("docx", TEXTS + [f"{figure}.png" for figure in FIGURES]),
    ("bundle", TEXTS + [f"{figure}.pdf" for figure in FIGURES] + [*TABLES, FLOATS]),
):

    rule:
        name:
            name
        input:
            [
                *manuscript_files("formats/*", "filters/*", "templates/*", "*.bib"),
                *journal_files(plan),
                *own_files(),
                *more,
            ],
        output:
            [path for path in DOCUMENTS if path.endswith(name)] or f"{RESULTS}/bundle.zip",
        log:
            f"{LOGS}/manuscript/{name}.log",
        # The slowest starts first, so that no core waits for it at the end.
        priority: int(name == "pdf")
        localrule: True
        conda:
            ENVIRONMENT
        resources:
            mem_mb=1500,
            runtime=5,
        params:
            job=lambda wildcards, name=name: format_job(plan, name),
        shell:
            RUN
