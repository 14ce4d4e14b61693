"""Settle what the paper analyses: what is configured, or where the registry lacks it, a choice.

A choice is blind. It looks at the cohorts' sizes and at the deaths of everyone together.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from kcor.analysis.plan.timeline import Timeline
from kcor.core.columns import BIRTH, in_label_order
from kcor.core.errors import InputError
from kcor.core.settings import Settings, Window
from kcor.core.steps import to_t, to_window
from kcor.core.weeks import enrollment_week
from scripts.job import Job, select
from scripts.registry_design import NO_COMPARISON, FeaturedPair, RegistryDesign

# The doses and the decades of birth of Kirsch's Czech analysis.
DOSES = ["0", "1", "2", "3"]
DECADES = ((1930, 1939), (1940, 1949), (1950, 1959))
# Weeks that an end must leave each enrollment.
SHORTEST_FOLLOW_UP = 26


def listed(items: Iterable[str]) -> str:
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def _of(enrollment: str) -> str:
    return f"the enrollment {enrollment}" if enrollment else "the registry"


class Chooser:
    """`wanted` has the configuration's keys. Each method adds to `choices` or `lacks`."""

    def __init__(self, counts: pd.DataFrame, wanted: dict[str, Any], settings: Settings) -> None:
        self.counts, self.wanted, self.settings = counts, wanted, settings
        self.choices: list[str] = []
        self.lacks: list[str] = []
        first = counts[counts.t == counts.groupby(["enrollment", "cohort"]).t.transform("min")]
        people = first.at_risk if "at_risk" in first else pd.Series(1, first.index)
        self.sizes: pd.Series = people.groupby([first.enrollment, first.cohort]).sum()

    def enrollments(self) -> list[str]:
        present = in_label_order(self.counts.enrollment)
        if configured := [one for one in self.wanted["enrollments"] if one in present]:
            return configured
        if present != [""]:
            how = (
                "the weeks in which uptake levels off"
                if self.wanted.get("by_uptake")
                else "its own"
            )
            self.choices.append(
                f"The registry allows none of the configured enrollments, so {how} are used:"
                f" {listed(present)} (application.enrollments)."
            )
        return present

    def _has_end(self, enrollment: str, end: str) -> bool:
        week, last = enrollment_week(enrollment), select(self.counts, enrollment=enrollment).t.max()
        return week is not None and SHORTEST_FOLLOW_UP <= to_t(end, week) <= last

    def end(self, enrollments: list[str]) -> str | None:
        if (end := self.settings.end) and all(self._has_end(one, end) for one in enrollments):
            return end
        timeline = self._timeline(enrollments[0], None)
        if timeline and (last := timeline.last_complete):
            self.choices.append(
                f"Follow-up ends at {last}, after which deaths look incompletely reported"
                " (application.end)."
            )
            return last
        self.choices.append("Follow-up runs to the end of the registry's data (application.end).")
        return None

    def _timeline(self, enrollment: str, end: str | None) -> Timeline | None:
        try:
            rows = select(self.counts, enrollment=enrollment)
            return Timeline.of(rows, self.settings.changed(end=end))
        except InputError:  # Hazards cannot be summed over cohorts.
            return None

    def _has_window(self, enrollment: str, end: str | None) -> bool:
        enrolled, last = (
            enrollment_week(enrollment),
            select(self.counts, enrollment=enrollment).t.max(),
        )
        try:
            last = min(last, to_t(end, enrolled)) if end else last
            windows = [to_window(window, enrolled) for window in self.settings.quiet]
        except InputError:  # A date, in a registry without a calendar.
            return False
        return all(first >= 0 and stop <= last for first, stop in windows)

    def windows(self, enrollments: list[str], end: str | None) -> dict[str, str | None]:
        """For each enrollment that does not simply take the configuration's calendar.

        The default window is a calm year of the Czech registry, and says nothing of another.
        """
        windows: dict[str, str | None] = {}
        chosen = []
        for one in enrollments:
            is_configured = one in self.wanted["enrollments"]
            timeline = self._timeline(one, end)
            has_standing = is_configured or self.settings.is_set("quiet") or timeline is None
            if has_standing and self._has_window(one, end):
                windows |= {} if is_configured else {one: ",".join(self.settings.quiet)}
            elif timeline and timeline.windows:
                windows[one] = timeline.windows[0]
                span = timeline.windows[0].replace(":", " to ")
                chosen.append(f"{span} for {one}" if one else f"weeks {span}")
            else:
                windows[one] = None
                self.lacks.append(
                    f"No quiet window was found for {_of(one)}, which is left out (analysis.quiet)."
                )
        if chosen:
            self.choices.append(
                "Quiet windows are chosen from the deaths of all cohorts together, to avoid waves"
                f" and late reporting: {listed(chosen)} (analysis.quiet)."
            )
        return windows

    def cohorts(self, enrollments: list[str]) -> list[str]:
        present = in_label_order(select(self.counts, enrollment=enrollments).cohort)
        wanted = self.wanted["cohorts"]
        configured = [one for one in wanted if one in present]
        has_standing = wanted != DOSES or set(enrollments) & set(self.wanted["enrollments"])
        if has_standing and len(configured) > 1:
            present = configured
        elif present and present != configured:
            self.choices.append(
                f"All of the registry's cohorts are used: {listed(present)}"
                " (application.analyses.default.cohorts)."
            )
        first = [one for one in self.wanted["main_cohorts"][:1] if one in present]
        return list(dict.fromkeys([*first, *present]))

    def _largest(
        self, pairs: list[tuple[str, str]], reference: str, enrollments: Sequence[str], cohort: str
    ) -> FeaturedPair | None:
        """Of the first wanted enrollment and the wanted cohort, as far as there are such."""
        for enrollment in enrollments:
            if own := [pair for pair in pairs if pair[0] == enrollment]:
                pairs = own
                break
        pairs = [pair for pair in pairs if pair[1] == cohort] or pairs
        if not pairs:
            return None
        best = max(pairs, key=lambda pair: min(self.sizes[pair], self.sizes[pair[0], reference]))
        return FeaturedPair(enrollment=best[0], reference=reference, cohort=best[1])

    def featured(
        self, enrollments: list[str], cohorts: list[str]
    ) -> tuple[FeaturedPair | None, FeaturedPair | None]:
        wanted, reference = self.wanted, "".join(cohorts[:1])
        pairs = [
            (enrollment, cohort)
            for enrollment in enrollments
            for cohort in cohorts[1:]
            if {(enrollment, reference), (enrollment, cohort)} <= set(self.sizes.index)
        ]
        (first, second), third = wanted["main_cohorts"], wanted["booster_cohorts"][-1]
        main = self._largest(pairs, reference, [wanted["main_enrollment"]], second)
        if main is None:
            self.lacks.append(NO_COMPARISON)
            return None, None
        if (main.enrollment, *main.cohorts) != (wanted["main_enrollment"], first, second):
            self._say("first", main, "application.main_enrollment, main_cohorts")
        pairs = [pair for pair in pairs if pair[0] != main.enrollment]
        later = cohorts[cohorts.index(main.cohort) + 1 :]
        pairs = [pair for pair in pairs if pair[1] in later] or pairs
        booster = self._largest(pairs, reference, wanted["booster_enrollments"], third)
        if booster is None:
            self.lacks.append("There is no second enrollment to compare with the first.")
        elif booster.cohort != third or booster.enrollment not in wanted["booster_enrollments"]:
            self._say("second", booster, "application.booster_enrollments, booster_cohorts")
        return main, booster

    def _say(self, place: str, chosen: FeaturedPair, keys: str) -> None:
        self.choices.append(
            f"The {place} comparison, chosen by the cohorts' sizes, is of {chosen.cohort} against"
            f" {chosen.reference} in {_of(chosen.enrollment)} ({keys})."
        )

    def births(self, main: FeaturedPair | None) -> tuple[Window, ...]:
        if main is None or BIRTH not in self.counts:
            return ()
        rows = select(self.counts[self.counts[BIRTH] >= 0], enrollment=main.enrollment)
        deaths = (
            rows["events" if "events" in rows else "hazard"].groupby(rows[BIRTH] // 10 * 10).sum()
        )
        if deaths.empty or all(deaths.get(first, 0) for first, _ in DECADES):
            return DECADES if len(deaths) else ()
        firsts = sorted(map(int, deaths.nlargest(len(DECADES)).index))
        self.choices.append(
            f"Figures by age show the births of the {listed(f'{first}s' for first in firsts)},"
            " among whom most deaths occur."
        )
        return tuple((first, first + 9) for first in firsts)


def choose(counts: pd.DataFrame, wanted: dict[str, Any], settings: Settings) -> RegistryDesign:
    chooser = Chooser(counts, wanted, settings)
    enrollments = chooser.enrollments()
    end = chooser.end(enrollments)
    windows = chooser.windows(enrollments, end)
    enrollments = [one for one in enrollments if windows.get(one, True)]
    cohorts = chooser.cohorts(enrollments)
    main, booster = chooser.featured(enrollments, cohorts)
    curves = [one for one in wanted["booster_cohorts"] if one in cohorts[1:]]
    curves += [one.cohort for one in (booster or main,) if one and one.cohort not in curves]
    births = chooser.births(main)
    if not (has_cause := "cause_events" in counts):
        chooser.lacks.append(
            "The registry names no cause of death, so deaths are not split by cause"
            " (application.cause)."
        )
    return RegistryDesign(
        enrollments=tuple(enrollments),
        cohorts=tuple(cohorts),
        main=main,
        booster=booster,
        curve_cohorts=tuple(curves),
        births=births,
        end=end,
        windows={one: window for one, window in windows.items() if window},
        configured_quiet=settings.quiet,
        configured_cohorts=wanted["cohorts"],
        configured_pair=wanted["main_cohorts"],
        has_cause=has_cause,
        cause_name=wanted["cause_name"],
        has_sex="Sex" in counts and counts.Sex.nunique() > 1,
        choices=tuple(chooser.choices),
        lacks=tuple(chooser.lacks),
    )


def run(job: Job) -> None:
    source = job.about("source")
    wanted, settings = job.params["wanted"], Settings.checked(job.params["settings"])
    # A cause that `application.reading` names goes by its column's name.
    is_other = source["cause"] not in (None, wanted["cause"]["column"])
    cause_name = source["cause"] if is_other else wanted["cause"]["name"]
    design = choose(
        job.table("counts"),
        wanted | {"cause_name": cause_name, "by_uptake": source.get("by_uptake")},
        settings,
    )
    for kind, sentences in (("note", design.choices), ("warning", design.lacks)):
        for sentence in sentences:
            print(f"{kind}: {sentence}")
    job.save(about=source | {"design": design.model_dump(mode="json")})
