"""Measurements of what Kirsch says happens when an assumption fails."""

from kcor.method.estimator.contrasts import SCALES
from scripts.audit.studies import mostly, refusals, runs_of
from scripts.audit.verdicts import Measured, Measurements
from scripts.job import Job

# The stress designs of standard size with a disturbance before or in the window. The slowly
# growing effect is left out, since his Appendix D.5 concedes that his checks can miss it.
DISTURBED = (
    "long-effect",
    "short-effect",
    "overlap",
    "shared-wave",
    "protected",
    "wave-inside",
    "ageing",
    "seasons",
    "seasons-ageing",
)


def _refusals(job: Job) -> Measurements:
    for claim, key in {
        "S5": ("grid", "S5"),
        "S6": ("grid", "S6"),
        "overlap": ("joint", "S7-overlap"),
    }.items():
        runs = runs_of(job, *key)
        lax, strict = (bool(share > 0.5) for share in (runs.refused_gate, runs.refused_strict))
        details = {"refused": runs.refused_gate, "refused_strict": runs.refused_strict}
        yield (
            f"text/gate-{claim}",
            Measured(lax, strict=strict, fact=refusals(runs), details=details),
        )


def _silent_failures(job: Job) -> Measurements:
    """The strict reading here has his split window too."""
    for design in DISTURBED:
        for scale in SCALES:
            runs = runs_of(job, "stress", f"stress-{design}", scale=scale)
            fact = f"{refusals(runs)} A θ is above 5 in {runs.theta_large:.0%}."
            fact += f" Lenient with the split window: {runs.silent_gate_split:.3f}."
            strict = runs.silent_strict_split
            error = (
                runs.silent_strict_split_mcse
                if strict < runs.silent_gate
                else runs.silent_gate_mcse
            )
            yield (
                f"text/transparent/{design}/{scale}",
                Measured(runs.silent_gate, error=error, fact=fact, strict=strict),
            )
    runs = runs_of(job, "stress", "stress-large-theta")
    what = f"are flagged, where mean KCOR is {runs['mean']:.3f} for a truth of {runs.truth:.3f}"
    yield "text/theta-flag", mostly(runs.theta_large, what)


def _safe_direction(job: Job) -> Measurements:
    for name, (study, clean, contaminated) in {
        "shrinks": ("grid", "S1", "S5"),
        "shrinks-later": ("stress", "stress-null", "stress-wave-inside"),
    }.items():
        before, after = (runs_of(job, study, one).theta_reference for one in (clean, contaminated))
        fact = f"Mean fitted θ goes from {before:.2f} to {after:.2f}."
        yield f"text/contamination-{name}", Measured(bool(after < before), fact=fact)
    overlaps = {name: runs_of(job, "grid", name, "overlap") for name in ("S2", "S3")}
    for name, runs in (overlaps | {"S7": runs_of(job, "joint", "S7-overlap")}).items():
        fact = f"Mean KCOR is {runs['mean']:.3f} for a truth of {runs.truth:.3f}. {refusals(runs)}"
        is_nearer = bool(abs(runs.distance) < abs(runs.truth - 1))
        details = {"mean": runs["mean"], "truth": runs.truth}
        yield f"text/overlap-attenuates-{name}", Measured(is_nearer, fact=fact, details=details)


def measure(job: Job) -> Measurements:
    for group in (_refusals, _silent_failures, _safe_direction):
        yield from group(job)
