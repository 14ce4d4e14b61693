import gc
import sys
from pathlib import Path

sys.path[:0] = [str(Path("src").resolve()), str(Path.cwd())]
# Planning makes many objects and little garbage.
gc.set_threshold(200_000)

from kcor.core.errors import InputError
from scripts.lock import hold_lock
from workflow.support.code import call
from workflow.support.environment import CONDA_ENVIRONMENT, VARIANT_VARIABLE, prepare_jobs, told
from workflow.support.internals import is_dry, is_main, runs_locally, uses_conda
from workflow.support.job_server import send_jobs_to, start_job_server
from workflow.support.plan import AS_PUBLISHED, BuildPlan

USES_CONDA = uses_conda(workflow)
prepare_jobs(USES_CONDA)
may_run = is_main(workflow) and not (USES_CONDA or is_dry(workflow))
JOB_SERVER = start_job_server() if may_run else None
try:
    plan = BuildPlan(config, told(VARIANT_VARIABLE))
except InputError as error:
    raise SystemExit(f"error in the configuration: {error}") from None
if is_main(workflow):
    print(plan.registry.chosen.announcement(), file=sys.stderr, flush=True)
    if not is_dry(workflow):
        plan.registry.chosen.remember(plan.results)

RESULTS, ESTIMATES, LOGS = plan.results, plan.estimates, f"{plan.results}/logs"
# What the audit reads can also be made under Kirsch's settings, where ours differ.
EITHER, EITHER_LOGS = f"{RESULTS}{{basis}}", f"{LOGS}{{basis}}"
plan_of = lambda wildcards: plan.under(wildcards.basis)


wildcard_constraints:
    basis=f"|{AS_PUBLISHED}",


# Given a name, Snakemake asks conda about it after each job, even without `--sdm conda`.
ENVIRONMENT = lambda wildcards: CONDA_ENVIRONMENT if USES_CONDA else None
# `job` is what `call` returns. Through tee, an error reaches the screen even on a full disk.
RUN = (
    "python -m scripts.run {params.job[script]} {params.job[params]:q} --code {params.job[digest]}"
    " --read {input:q} --write {output:q} 2>&1 | tee {log:q}"
)
