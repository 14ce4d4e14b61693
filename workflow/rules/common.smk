import gc
import sys
import time
from pathlib import Path

from snakemake.settings.types import DeploymentMethod

sys.path[:0] = [str(Path("src").resolve()), str(Path.cwd())]
# Planning makes many objects and little garbage.
gc.set_threshold(200_000)

from kcor.errors import InputError
from workflow.support.code import code_of
from workflow.support.environment import CONDA_ENVIRONMENT, make_variables, prepare_jobs
from workflow.support.events import send_events
from workflow.support.failures import remove_scratch_files, show_failed_logs
from workflow.support.job_server import start_job_server
from scripts.lock import hold_lock
from workflow.support.plan import Plan, as_json

USES_CONDA = DeploymentMethod.CONDA in workflow.deployment_settings.deployment_method
prepare_jobs(USES_CONDA)
try:
    plan = Plan(config | make_variables())
except InputError as error:
    raise SystemExit(f"error in the configuration: {error}") from None
send_events(workflow, plan)

RESULTS, ESTIMATES, LOGS = plan.results, plan.estimates, f"{plan.results}/logs"
STARTED = time.time()
# Given a name, Snakemake asks conda about it after each job, even without `--sdm conda`.
ENVIRONMENT = lambda wildcards: CONDA_ENVIRONMENT if USES_CONDA else None
# Through tee, a job's error reaches the screen even when the disk is full.
RUN = (
    "python -m scripts.run {params.script} {params.job:q}"
    " --read {input.data:q} --write {output:q} 2>&1 | tee {log:q}"
)
