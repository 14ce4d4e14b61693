import numpy as np
import pytest

from kcor.core.errors import InputError
from kcor.method.cox import Coefficient, cox
from kcor.simulation.counts import draw_counts
from kcor.simulation.scenario import load_scenarios
from scripts.comparators import royston_parmar
from scripts.experiments.lifelines_gaps import EXACT_COX, Refit, cox_on_times, largest_gaps
from scripts.studies.comparator import comparator_of
from scripts.studies.cox_null import counts_at_event_times
from tests.comparators.test_comparators import COUNTS


@pytest.mark.parametrize("model", ["cox", "rmst", "royston-parmar", "aalen"])
def test_lifelines_checks_the_standard_error_where_it_has_one(model):
    _, error = comparator_of(model).in_lifelines.fit(COUNTS)
    assert np.isnan(error) == (model in ("rmst", "aalen"))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_lifelines_finds_the_spline_in_large_cohorts(seed):
    counts = draw_counts(load_scenarios()["S3"], 1, np.random.default_rng(seed)).take(0)
    ours = np.array(royston_parmar.royston_parmar(counts)[:2])
    assert royston_parmar.by_lifelines(counts) == pytest.approx(ours, abs=1e-5)


def test_lifelines_agrees_on_exact_times():
    times = list(np.random.default_rng(1).exponential([[5], [8]], (2, 300)))
    ours = cox(counts_at_event_times(times, [time <= 6 for time in times]))
    assert cox_on_times(times, 6) == pytest.approx(np.array(ours[:2]), abs=1e-6)


@pytest.mark.parametrize("theirs", [(0.50001, 0.1), (0.5, 0.10001), (np.nan, np.nan)])
def test_a_gap_past_the_tolerance_names_the_data_set(theirs):
    ours = Coefficient(0.5, 0.1, True)
    refits = [
        Refit(EXACT_COX, "S1, run 0", ours, (0.5, 0.1)),
        Refit(EXACT_COX, "S2, run 0", ours, theirs),
    ]
    with pytest.raises(InputError, match="exact times differs from lifelines on S2, run 0"):
        largest_gaps(refits)
