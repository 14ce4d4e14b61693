"""What the paper analyses in this build's registry. `experiments.registry_choices` settles it."""

from typing import Any

from kcor.core.settings import Schema, Settings, Window
from kcor.core.weeks import enrollment_week, monday
from scripts.job import Job, Missing

NO_COMPARISON = "No enrollment has both two cohorts and a quiet window."


def month_of(enrollment: str) -> str:
    """Such as June 2021; empty without a calendar."""
    week = enrollment_week(enrollment)
    return "" if week is None else f"{monday(week):%B %Y}"


def dose_title(cohort: str, enrollment: str) -> str:
    """Such as Dose 2, June 2021."""
    return f"Dose {cohort}, {month_of(enrollment)}".removesuffix(", ")


class FeaturedPair(Schema):
    """A comparison that the paper discusses."""

    enrollment: str
    reference: str
    cohort: str

    @property
    def cohorts(self) -> list[str]:
        return [self.reference, self.cohort]


class RegistryDesign(Schema):
    """`cohorts` start with the reference, and `births` are the decades that figures show.

    `windows` has the quiet windows of the enrollments that do not follow the configured calendar.
    `choices` say in sentences what was chosen, and `lacks` what the registry cannot give.
    """

    enrollments: tuple[str, ...]
    cohorts: tuple[str, ...]
    main: FeaturedPair | None
    booster: FeaturedPair | None
    curve_cohorts: tuple[str, ...]
    births: tuple[Window, ...]
    end: str | None
    windows: dict[str, str]
    configured_quiet: tuple[str, ...]
    configured_cohorts: tuple[str, ...] = ()
    configured_pair: tuple[str, ...]
    has_cause: bool
    cause_name: str
    has_sex: bool
    choices: tuple[str, ...]
    lacks: tuple[str, ...]

    @property
    def featured(self) -> FeaturedPair:
        if self.main is None:
            raise Missing(NO_COMPARISON)
        return self.main

    @property
    def pair(self) -> list[str]:
        """The cohorts that headings name, even if nothing can be compared."""
        return self.main.cohorts if self.main else list(self.configured_pair)

    @property
    def comparisons(self) -> dict[str, FeaturedPair]:
        return {role: one for role, one in (("main", self.main), ("booster", self.booster)) if one}

    def settings(self, values: dict[str, Any], enrollment: str) -> Settings:
        """The configured `values`, with what was chosen for this enrollment."""
        settings = Settings.checked(values)
        changes: dict[str, Any] = {"end": self.end, "cohorts": self._cohorts(settings.cohorts)}
        # Version 7's windows and wave belong to the same calendar as the configured window.
        is_replaced = settings.quiet == self.configured_quiet or settings.fit == "v7"
        if enrollment in self.windows and is_replaced:
            changes |= {"quiet": self.windows[enrollment], "wave": None}
            changes["alpha"] = Settings.model_fields["alpha"].default
        return settings.changed(**changes)

    def _cohorts(self, wanted: tuple[str, ...]) -> tuple[str, ...]:
        if self.main and wanted and wanted == self.configured_pair:
            return tuple(self.main.cohorts)
        is_present = wanted[:1] == self.cohorts[:1] and set(wanted[1:]) & set(self.cohorts)
        return wanted if is_present and wanted != self.configured_cohorts else self.cohorts


def design_of(job: Job) -> RegistryDesign:
    return RegistryDesign.checked(job.about()["design"])
