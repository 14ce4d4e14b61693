from kcor.estimator.kernels import compiled
from kcor.files import write_csv
from kcor.simulation.counts import Simulator, draw_counts
from kcor.simulation.design import Design
from kcor.simulation.study import run_blocks
from scripts.job import Job


@compiled()
def shard(job: Job, simulator: Simulator = draw_counts) -> None:
    design = Design.checked(job.params["design"])
    write_csv(run_blocks(design, range(*job.params["blocks"]), simulator), job.output)
