"""What must hold of every file in scripts/comparators/."""

import numpy as np
import pytest

from kcor.method.estimator.hazards import Counts
from kcor.simulation.counts import stack_counts
from scripts.experiments.lifelines_gaps import Refit, Standard, largest_gaps, stored_coefficient
from scripts.studies.comparator import comparator_of, models
from tests.comparators.test_comparators import COUNTS, EVENTS, LEFT
from tests.support import drawn, exact_counts

every_model = pytest.mark.parametrize("model", models())
WITH_LIFELINES = [model for model in models() if comparator_of(model).in_lifelines]


def pairs(ratio, datasets):
    """Without frailty, and with a constant ratio of hazards."""
    rng = np.random.default_rng(1)
    expected = (exact_counts(0.01, 0, 30, 5000, factor) for factor in (1, ratio))
    return stack_counts([drawn(one, rng, datasets) for one in expected], axis=1)


def test_titles_are_distinct():
    assert len({comparator_of(model).title for model in models()}) == len(models())


@every_model
def test_a_batch_equals_its_data_sets_fitted_alone(model):
    fit, batch = comparator_of(model).fit, pairs(1.5, 3)
    alone = [fit(batch.take(one))[:2] for one in range(3)]
    assert np.transpose(fit(batch)[:2]) == pytest.approx(np.array(alone), rel=1e-5)


@every_model
def test_equal_cohorts_are_seldom_told_apart(model):
    found = comparator_of(model).fit(pairs(1, 200))
    _, lower, upper = found.with_interval()
    none = float(found.is_ratio)
    assert 0.9 <= np.mean((lower <= none) & (none <= upper)) <= 0.99


@every_model
def test_an_effect_is_found_and_a_ratio_is_given_as_its_logarithm(model):
    found = comparator_of(model).fit(pairs(1.5, 5))
    assert (np.abs(found.value) > 3 * found.standard_error).all()
    if found.is_ratio:
        assert np.abs(found.value.mean()) == pytest.approx(np.log(1.5), rel=0.25)


@every_model
def test_exchanging_the_cohorts_turns_the_sign(model):
    fit, batch = comparator_of(model).fit, pairs(1.5, 2)
    assert fit(batch.take(np.s_[:, ::-1])).value == pytest.approx(-fit(batch).value, rel=0.01)


@every_model
def test_a_cohort_without_events_stops_no_other_data_set(model):
    fit = comparator_of(model).fit
    found = fit(Counts.from_exits(100, np.stack([EVENTS * [[1], [0]], EVENTS]), LEFT))
    assert not np.isinf(found.value[0]), "a data set that cannot be fitted must give NaN"
    assert found.value[1] == pytest.approx(fit(COUNTS).value)


@pytest.mark.parametrize("model", WITH_LIFELINES)
def test_lifelines_agrees_on_grouped_people(model):
    comparator = comparator_of(model)
    ours, twin = comparator.fit(COUNTS), comparator.in_lifelines
    estimate, _, upper = ours.with_interval()
    stored = stored_coefficient(estimate, upper, ours.is_ratio)
    standard = Standard(comparator.title, twin.measure, twin.tolerance)
    gaps = largest_gaps([Refit(standard, "one", stored, twin.fit(COUNTS))])
    assert gaps.largest_gap.item() <= twin.tolerance
