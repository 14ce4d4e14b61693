from kcor.core.streams import stream
from scripts.job import Job
from scripts.studies.stand_in import draw_registry
from scripts.studies.stand_in_design import StandIn


def run(job: Job) -> None:
    design = StandIn.checked(job.params["design"])
    draw_registry(design, stream(job.params["seed"], "stand-in")).write_parquet(job.output)
