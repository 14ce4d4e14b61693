from kcor.core.files import write_csv
from kcor.method.kernels import compiled
from kcor.simulation.counts import draw_counts
from scripts.job import Job
from scripts.studies.design import Simulator, StudyDesign
from scripts.studies.study import run_blocks


@compiled()
def shard(job: Job, simulator: Simulator = draw_counts) -> None:
    design = StudyDesign.checked(job.params["design"])
    write_csv(run_blocks(design, range(*job.params["blocks"]), simulator), job.output)
