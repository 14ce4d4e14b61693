"""Values marked R come from survival 3.5-3, with the people `d` built from the counts below:

cell <- expand.grid(x = 0:1, time = 1:12, status = 1:0)
d <- cell[rep(1:48, c(events, left)), ]
"""

import numpy as np
import pandas as pd
import pytest
from lifelines import CoxPHFitter

from kcor.method.cox import cox
from kcor.method.estimator.hazards import Counts
from scripts.comparators.aalen import aalen
from scripts.comparators.frailty_cox import fit_frailty_cox, frailty_cox
from scripts.comparators.rmst import rmst
from scripts.comparators.royston_parmar import knot_times, royston_parmar
from scripts.studies.cox_null import counts_at_event_times, log10_p

EVENTS = np.array([[4.0, 6, 7, 8, 6, 5, 5, 3, 3, 2, 0, 2], [26, 17, 10, 6, 4, 3, 2, 2, 1, 1, 0, 1]])
LEFT = np.array([[0.0, 1, 0, 0, 2, 0, 0, 1, 0, 0, 0, 45], [0, 0, 2, 0, 1, 0, 0, 0, 1, 0, 0, 23]])
COUNTS = Counts.from_exits(100, EVENTS, LEFT)


@pytest.mark.parametrize(("ties", "beta"), [("breslow", 1.475285), ("efron", 1.676857)])
def test_six_people_worked_out_exactly(ties, beta):
    times, status = [np.array([9, 6, 8]), np.array([6, 1, 1])], [np.array([1, 1, 0])] * 2
    assert cox(counts_at_event_times(times, status), ties).value == pytest.approx(beta, abs=1e-6)


@pytest.mark.parametrize(
    ("contrast", "expected"),
    [
        # R: coxph(Surv(time, status) ~ x, d, ties = ...)
        (lambda: cox(COUNTS), (0.8080479366, 0.1835437225)),
        (lambda: cox(COUNTS, "breslow"), (0.7552729788, 0.1839848001)),
        # R: s <- survSplit(Surv(time, status) ~ ., d, cut = 2, episode = "e")
        #    coxph(Surv(tstart, time, status) ~ x:strata(e), s)
        (lambda: cox(COUNTS.take(np.s_[:, :2])), (1.6825240648, 0.3515491863)),
        (lambda: cox(COUNTS.take(np.s_[:, 2:])), (0.3008013183, 0.2404060406)),
        # R: summary(survfit(Surv(time, status) ~ x, d), rmean = 12)
        (lambda: rmst(COUNTS), (5.304545098 - 8.414902962, np.hypot(0.4017609029, 0.4499721699))),
        # R: a <- aareg(Surv(time, status) ~ x, d, nmin = 1)$coefficient[, 2]
        #    c(sum(a), sqrt(sum(a^2)))
        (lambda: aalen(COUNTS), (0.5293346210, 0.1914515614)),
        # R: the frailty call below, which ends on θ = 0 here.
        (lambda: frailty_cox(COUNTS), (0.7552730188, 0.1839848072)),
    ],
)
def test_against_r(contrast, expected):
    assert contrast()[:2] == pytest.approx(expected, abs=1e-6)


def test_frailty_cox_against_r():
    # R: coxph(Surv(time, status) ~ x + frailty(id, eps = 1e-10, sparse = FALSE), d,
    #          ties = "breslow", outer.max = 100, iter.max = 200), on the times made here.
    quantiles = (np.arange(100) + 0.5) / 100
    times = [np.ceil(scale * (quantiles**-2 - 1)) for scale in (100, 10)]
    counts = counts_at_event_times([np.minimum(t, 400) for t in times], [t <= 400 for t in times])
    assert fit_frailty_cox(counts) == pytest.approx(
        (1.9132426612, 0.3020076353, 1.3560441875), abs=1e-4
    )


@pytest.mark.parametrize("rounding", [0, 1, 8])
def test_cox_equals_lifelines_on_the_same_people(rounding):
    rng = np.random.default_rng(rounding)
    x = rng.integers(2, size=400)
    people = pd.DataFrame(
        {"x": x, "time": rng.exponential(5 - 2 * x).round(rounding), "dead": rng.random(400) < 0.7}
    )
    fitted = CoxPHFitter().fit(
        people, "time", "dead", fit_options={"precision": 1e-12, "r_precision": 1e-14}
    )
    groups = [people[people.x == value] for value in (0, 1)]
    ours = cox(
        counts_at_event_times(
            [g.time.to_numpy() for g in groups], [g.dead.to_numpy() for g in groups]
        )
    )
    assert ours[:2] == pytest.approx((fitted.params_["x"], fitted.standard_errors_["x"]), abs=1e-6)
    assert 10 ** log10_p(ours) == pytest.approx(fitted.summary.p["x"], rel=1e-4)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_royston_parmar_equals_lifelines():
    week = np.tile(np.arange(12.0), 2)
    cells = pd.DataFrame(
        {
            "x": np.tile(np.repeat([0, 1], 12), 2),
            "after": np.append(np.maximum(week, 1e-9), week + 1),
            "by": np.append(week + 1, np.full(24, 1e9)),
        }
    )
    people = cells.loc[cells.index.repeat(np.append(EVENTS, LEFT).astype(int))]
    model = CoxPHFitter(baseline_estimation_method="spline", knots=knot_times(COUNTS))
    fitted = model.fit_interval_censoring(people, "after", "by", fit_options={"ftol": 1e-14})
    fitted = fitted.summary.loc["beta_", "x"]
    assert royston_parmar(COUNTS)[:2] == pytest.approx(
        (fitted["coef"], fitted["se(coef)"]), abs=1e-4
    )


@pytest.mark.parametrize("model", [cox, frailty_cox, royston_parmar])
def test_a_cohort_without_events_fails_alone_in_its_batch(model):
    batch = Counts.from_exits(100, np.stack([EVENTS * [[1], [0]], EVENTS]), LEFT)
    first, second = model(batch).value
    assert np.isnan(first)
    assert second == pytest.approx(model(COUNTS).value)
