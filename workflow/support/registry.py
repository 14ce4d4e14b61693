"""The registry's part of the plan: its files, and what each job that analyses it needs."""

from functools import cached_property
from typing import Any

from kcor.core.settings import Settings
from scripts.czech import is_czech
from workflow.support.chosen_registry import ChosenRegistry
from workflow.support.code import Call, call
from workflow.support.configuration import Configuration

ROLES = ("reference", "cohort")


class Registry:
    def __init__(self, config: Configuration, chosen: ChosenRegistry, results: str) -> None:
        self.config, self.application, self.chosen = config, config.application, chosen
        self._results = results

    @cached_property
    def is_czech(self) -> bool:
        files = list(zip(self.chosen.files, self.chosen.digests, strict=True))
        stated = self.application.czech
        return bool(files) and (all(is_czech(*one) for one in files) if stated is None else stated)

    def inputs(self) -> list[str]:
        """Real files are no inputs to Snakemake, for which another path would be a change."""
        return [] if self.chosen.files else [f"{self._results}/stand-in/records.parquet"]

    def counts_job(self) -> Call:
        """The files count by their contents, and by their names, which may give an enrollment."""
        used = {"enrollments", "born", "products", "reading"}
        names = (path.name for path in self.chosen.files)
        return call(
            "experiments.registry_counts.run",
            **self.application.model_dump(mode="json", include=used),
            cause=self.application.cause.column,
            synthetic=not self.chosen.files,
            czech=self.is_czech,
            files=list(zip(names, self.chosen.digests, strict=True)),
        )

    def settings(self, overrides: dict[str, Any]) -> Settings:
        return self.config.settings({"end": self.application.end}, overrides)

    def choices_job(self) -> Call:
        names = {"enrollments", "main_enrollment", "main_cohorts", "cause"}
        names |= {"booster_enrollments", "booster_cohorts"}
        wanted = self.application.model_dump(mode="json", include=names)
        settings = self.settings(self.application.analyses["default"])
        # The choice needs none of the rest, which must not make every analysis stale.
        timing = settings.model_dump(mode="json", include={"end", "quiet", "skip", "anchor"})
        return call(
            "experiments.registry_choices.run",
            wanted=wanted | {"cohorts": settings.cohorts},
            settings=timing,
        )

    def analysis_job(self, name: str) -> Call:
        settings = self.settings(self.application.analyses[name])
        return call("experiments.registry.analysis", settings=settings)

    def study_job(self, name: str) -> Call:
        application, whole = self.application, {"bands": "none"}
        if name == "age-shift":
            return call(
                "experiments.registry.age_shift",
                design=application.age_shift,
                settings=self.settings(whole),
            )
        if name == "sweep":
            settings = self.settings(whole | {"bootstrap": 0})
            return call(
                "experiments.sweeps.sweep",
                design=application.sweep,
                settings=settings,
                read_out=application.read_out,
            )
        return call(
            "experiments.sweeps.sensitivity",
            settings=self.settings({"bootstrap": 0}),
            variants=application.sensitivity,
            read_out=application.read_out,
        )

    def controls_job(self, role: str, timing: str) -> Call:
        controls = self.application.controls
        protocol = {
            "name": f"{role}-{timing}",
            "analyses": {name: self.settings(one) for name, one in controls.analyses.items()},
            "datasets": self.config.capped("datasets", controls.datasets),
            "resamples": self.config.capped("resamples", controls.resamples),
            "seed": self.config.seed,
        }
        return call(
            "experiments.controls.run",
            protocol=protocol,
            role=role,
            births=controls.births,
            ratio=controls.ratio,
            timing=timing,
        )

    def artifact_params(self, script: str) -> dict[str, Any]:
        """What a figure or table of the registry shows."""
        return {"age_bands": self.application.age_bands} if "tables.registry." in script else {}
