"""Cohorts named and merged by `--name`, and chosen by `--cohorts` and `--reference`."""

from collections.abc import Iterable

import pandas as pd

from kcor.core.columns import in_label_order
from kcor.core.errors import InputError
from kcor.core.messages import option
from kcor.core.settings import Settings


def input_labels(cohort: str, settings: Settings) -> list[str]:
    """The input's cohorts behind a name."""
    return in_label_order(settings.names.get(cohort, (cohort,)))


def in_cohort_order(cohorts: Iterable[str], settings: Settings) -> list[str]:
    """A name stands where its lowest label would, so naming never changes the reference."""
    by_label = {input_labels(cohort, settings)[0]: cohort for cohort in set(cohorts)}
    return [by_label[label] for label in in_label_order(by_label)]


def _name_of_each(counts: pd.DataFrame, settings: Settings) -> dict[str, str]:
    labels = in_label_order(counts.cohort.unique())
    names = {label: name for name, merged in settings.names.items() for label in merged}
    for label, name in names.items():
        if label not in labels:
            hint = ". The new name comes first, and then the cohort" * (name in labels)
            raise InputError(
                f"{option('names', name)}: there is no cohort {label}; the input's are "
                f"{', '.join(labels)}" + hint
            )
        if name in labels and name not in names:
            raise InputError(
                f"{option('names', name)}: the input has a cohort of that name; choose another, "
                "or list it to merge them"
            )
        if "hazard" in counts and len(input_labels(name, settings)) > 1:
            raise InputError(
                f"{option('names', name)}: hazards cannot be summed, so cohorts cannot merge"
            )
    return {label: names.get(label, label) for label in labels}


def with_names(counts: pd.DataFrame, settings: Settings) -> tuple[pd.DataFrame, Settings]:
    """The counts and the chosen cohorts, by their names. Merged rows are not yet summed."""
    names = _name_of_each(counts, settings)
    known = in_cohort_order(names.values(), settings)

    def named(keyword: str, cohort: str) -> str:
        if cohort in known:
            return cohort
        if cohort not in names:
            raise InputError(
                f"{option(keyword, cohort)}: the input's cohorts are {', '.join(known)}"
            )
        if len(input_labels(names[cohort], settings)) > 1:
            raise InputError(
                f"{option(keyword, cohort)}: {option('names')} merges it into {names[cohort]!r}; "
                "give that"
            )
        return names[cohort]

    cohorts = [named("cohorts", cohort) for cohort in settings.cohorts]
    reference = settings.reference and named("reference", settings.reference)
    if not settings.names:
        return counts, settings
    renamed = counts.assign(cohort=counts.cohort.map(names))
    return renamed, settings.changed(cohorts=cohorts, reference=reference)
