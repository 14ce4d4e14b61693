"""What must hold of every check."""

import numpy as np
import pytest

from kcor.analysis.result.verdict import Failure
from kcor.core.settings import Settings
from kcor.method import checks
from kcor.method.checks.interface import Advice, PairCheck, Status, check_of
from kcor.method.comparison.cohort import fit_cohorts
from kcor.method.comparison.pair import FittedPair
from kcor.method.estimator.hazards import Counts, observe
from kcor.method.fits import FITS
from kcor.report.words.reasons import reasons_for
from tests.support import analysed, counts_frame, drawn, exact_counts, schedule, step

every_check = pytest.mark.parametrize("kind", checks.CHECKS, ids=lambda kind: kind.name)
VALID = exact_counts(size=1e6)
# Each check must fail on one of these.
FAULTS = [
    ("least-squares", exact_counts(size=1e6, factor=step(0.3, 0, 5) * step(3, 100, 140))),
    ("least-squares", exact_counts(factor=0.0)),
    ("v7", exact_counts(size=100)),
    ("least-squares", VALID.events / VALID.at_risk),
]


def checked(kind, data, fit="least-squares"):
    reference = VALID
    if isinstance(data, Counts):
        reference = Counts(*(np.broadcast_to(one, data.events.shape) for one in VALID))
    plan = schedule(fit=fit)
    pair = FittedPair(*reversed(fit_cohorts([observe(one, plan) for one in (reference, data)])))
    return check_of(kind, [*pair.checks, *pair.cohort.checks])


def test_names_are_distinct():
    assert len({kind.name for kind in checks.CHECKS}) == len(checks.CHECKS)


@every_check
def test_data_that_follow_the_model_pass(kind):
    finding = checked(kind, VALID).finding()
    assert (finding.status, finding.advice) == (Status.PASSED, Advice.NONE)


@every_check
def test_it_can_fail_and_then_says_why_and_what_to_do(kind):
    findings = [checked(kind, data, fit).finding() for fit, data in FAULTS]
    failed = next(one for one in findings if one.status != Status.PASSED)
    assert failed.status == (Status.FAILED if kind.refusal else Status.NOTED)
    assert failed.advice != Advice.NONE
    assert not any(isinstance(one, np.ndarray | np.generic) for one in failed.measured.values())
    assert reasons_for(Failure(None, failed), "", Settings())[0].brief


@every_check
@pytest.mark.parametrize("fit", FITS)
def test_a_batch_is_judged_as_its_members_are(kind, fit):
    batch = drawn(exact_counts(size=300), np.random.default_rng(1), 3)
    alone = [bool(checked(kind, batch.take(one), fit).passed) for one in range(3)]
    assert checked(kind, batch, fit).passed.tolist() == alone


def test_a_new_check_needs_one_class_and_one_entry(monkeypatch):
    class EqualLevels(PairCheck):
        name, refusal, advice = "levels", "levels", Advice.OTHER_WINDOW
        tests = "the levels are equal"

        @property
        def passed(self):
            return np.isclose(self.cohort.k, self.reference.k)

        def values(self):
            return {"level_ratio": self.cohort.k / self.reference.k}

    monkeypatch.setattr(checks, "CHECKS", (*checks.CHECKS, EqualLevels))
    frame = counts_frame(exact_counts(), exact_counts(k=0.004), enrollment="")
    settings = Settings.checked({"quiet": "80:140", "bootstrap": 0})
    row = analysed(frame, settings).comparisons.iloc[0]
    assert (row.identified, row.verdict) == (False, "refused: levels")
    assert row.reasons == "it fails the check that the levels are equal"
    assert row.level_ratio == pytest.approx(2, rel=0.01)
