import numpy as np
import pytest
from scipy.stats import binom, chisquare, poisson

from kcor.method.estimator.hazards import Counts
from scripts.studies.resampler import PoissonTables, Resampler

DRAWS = 200_000


def follows(sample, law):
    """Pearson's test, on classes of which the rarest has a chance near one in 10,000."""
    cuts = np.unique(law.ppf([1e-4, 1e-3, *np.linspace(0.01, 0.99, 50), 1 - 1e-3, 1 - 1e-4]))
    cuts = cuts[law.cdf(cuts) < 1]
    seen = np.bincount(np.searchsorted(cuts, sample), minlength=len(cuts) + 1)
    chances = np.diff([0, *law.cdf(cuts), 1])
    return chisquare(seen, len(sample) * chances).pvalue > 1e-4


def test_the_tables_give_the_poisson_law():
    means = np.array([5000, 0, 0.3, 1, 17, 200.5])
    drawn = PoissonTables(means).draw(means, DRAWS, np.random.default_rng(0)).T
    assert not drawn[:, 1].any()
    assert all(follows(drawn[:, i], poisson(mean)) for i, mean in enumerate(means) if mean)


@pytest.mark.parametrize(
    ("size", "events", "censored"),
    [
        (12, [1, 0, 4], [0, 0, 0]),
        (2000, [300, 250, 200], [100, 30, 0]),
        (50_000, [9000, 4000, 700], [0, 6000, 0]),
        (100, [40, 30, 20], [0, 0, 0]),
    ],
)
def test_every_sum_of_cells_is_binomial_as_in_a_multinomial(size, events, censored):
    counts = Counts.from_exits(size, np.array(events, float), np.array(censored, float))
    at_risk, drawn = Resampler(counts)(counts.take(None), DRAWS, [np.random.default_rng(1)])
    sums = [
        (drawn[:, 0], events[0]),
        (drawn.sum(axis=1), sum(events)),
        (at_risk[:, 2], counts.at_risk[2]),
        (at_risk[:, 2] - drawn[:, 2], counts.at_risk[2] - events[2]),
    ]
    assert all(follows(sample, binom(size, mean / size)) for sample, mean in sums)
