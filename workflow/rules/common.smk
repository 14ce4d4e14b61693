import gc
import sys
from pathlib import Path

sys.path[:0] = [str(Path("src").resolve()), str(Path.cwd())]
# Planning makes many objects and little garbage.
gc.set_threshold(200_000)

from kcor.core.errors import InputError
from scripts.lock import hold_lock
from workflow.support.code import call
from workflow.support.environment import CONDA_ENVIRONMENT, make_variables, prepare_jobs
from workflow.support.internals import runs_locally, uses_conda
from workflow.support.job_server import start_job_server
from workflow.support.plan import BuildPlan

USES_CONDA = uses_conda(workflow)
prepare_jobs(USES_CONDA)
try:
    plan = BuildPlan(config | make_variables())
except InputError as error:
    raise SystemExit(f"error in the configuration: {error}") from None

RESULTS, ESTIMATES, LOGS = plan.results, plan.estimates, f"{plan.results}/logs"
# Given a name, Snakemake asks conda about it after each job, even without `--sdm conda`.
ENVIRONMENT = lambda wildcards: CONDA_ENVIRONMENT if USES_CONDA else None
# `job` is what `call` returns. Through tee, an error reaches the screen even on a full disk.
RUN = (
    "python -m scripts.run {params.job[script]} {params.job[params]:q}"
    " --read {input:q} --write {output:q} 2>&1 | tee {log:q}"
)
