"""Cox regression, as the library gives it beside every KCOR."""

from kcor.method.cox import cox
from kcor.method.estimator.hazards import Counts
from scripts.studies.comparator import Comparator, InLifelines, LifelinesEstimate
from scripts.studies.lifelines_people import cox_on_groups, grouped_people


def by_lifelines(counts: Counts) -> LifelinesEstimate:
    return cox_on_groups(grouped_people(counts), tied=True)


COMPARATOR = Comparator(
    "Cox regression on weekly times", cox, InLifelines(by_lifelines, "log hazard ratio", 1e-6)
)
