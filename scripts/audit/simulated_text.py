"""Measurements of what Kirsch's text says of KCOR's value in simulations."""

from kcor.core.arrays import Z_95
from scripts.audit.studies import leaves_one, mostly, near_flat, points_right_way, runs_of
from scripts.audit.verdicts import Measured, Measurements
from scripts.job import Job, select


def _nulls(job: Job) -> Measurements:
    for claim, key in {
        "mixture-null": ("negative", "mixture-null", "least-squares", "anchored"),
        "gamma-null": ("negative", "gamma-null"),
        "near-flat-S1": ("grid", "S1"),
        "near-flat-S4": ("grid", "S4"),
        "near-flat-tails": ("tails", "tails-null"),
    }.items():
        yield f"text/{claim}", near_flat(runs_of(job, *key))
    for claim, key in {
        "rollout-healthy": ("rollout", "rollout-healthy", "least-squares", "anchored"),
        "rollout-middle": ("rollout", "rollout-middle"),
        "elective": ("elective", "elective"),
    }.items():
        runs, plain = runs_of(job, *key), runs_of(job, *key[:2])
        fact = f"Unanchored, mean KCOR is {plain['mean']:.3f}."
        yield f"text/{claim}", Measured(abs(runs.distance), error=runs.distance_mcse, fact=fact)
    cox = select(job.table("rollout/summary"), method="cox")
    yield "text/rollout-cox", mostly(cox.rejects.min(), "reject")
    others = select(job.table("misspecified/summary"), scale="unanchored")
    yield "text/misspecified", Measured(others.bias.abs().max(), error=others.bias_mcse.max())


def _small_cohorts(job: Job) -> Measurements:
    runs = runs_of(job, "size", "size-5000")
    what = f"are near-flat; the median interval is {runs.width:.2f} wide"
    yield "text/five-thousand", mostly(runs.near_flat, what, width=runs.width)


def _positive_controls(job: Job) -> Measurements:
    both = [runs_of(job, "positive", f"positive-{kind}") for kind in ("harm", "benefit")]
    detects = all(leaves_one(runs) and points_right_way(runs) for runs in both)
    yield "text/positive-direction", Measured(detects)
    worst = max(both, key=lambda runs: abs(runs.bias) / runs.spread)
    fact = f"At worst {worst['mean']:.3f} (SD {worst.spread:.3f}) for a truth of {worst.truth:.3f}."
    yield "text/positive-size", Measured(bool(abs(worst.bias) <= Z_95 * worst.spread), fact=fact)


def _joint(job: Job) -> Measurements:
    """His criteria for S7 (Appendix B.6), on expected counts."""
    curves = job.table("joint-expected/kcor")
    for when in ("early", "late"):
        during = curves[curves.scenario.str.endswith(when) & curves.effect]
        ends = during.groupby("scenario").tail(1)
        yield f"text/joint-{when}", Measured(((ends.kcor - 1) / (ends.truth - 1) - 1).abs().max())
    after = curves[curves.scenario.str.endswith("early") & curves.quiet]
    distance = (after.groupby("scenario")[["kcor", "truth"]].median() - 1).abs().max()
    fact = f"The true KCOR is at most {distance.truth:.3f} from 1."
    yield "text/joint-near-one", Measured(distance.kcor, fact=fact)

    summary = select(job.table("joint/summary"), scale="unanchored")
    separable = summary[summary.scenario != "S7-overlap"]
    truth = after.groupby("scenario").truth
    fact = f"The true KCOR moves by up to {(truth.max() / truth.min()).max() - 1:.1%} there."
    yield "text/joint-flat", Measured(separable.drift.abs().max(), fact=fact)


def _pulls_toward_one(job: Job) -> Measurements:
    changes = {
        "skip-removes": [runs_of(job, "dynamic-hve", "dynamic-hve", f"skip-{n}") for n in (0, 8)],
        "crossover": [runs_of(job, "attenuation", f"crossover-{how}") for how in ("none", "fast")],
    }
    for claim, (before, after) in changes.items():
        fact = f"Mean KCOR goes from {before['mean']:.3f} to {after['mean']:.3f}."
        yield f"text/{claim}", Measured(bool(abs(after.distance) < abs(before.distance)), fact=fact)


def measure(job: Job) -> Measurements:
    for group in (_nulls, _small_cohorts, _positive_controls, _joint, _pulls_toward_one):
        yield from group(job)
