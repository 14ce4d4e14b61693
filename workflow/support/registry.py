"""The registry's part of the plan: its files, and what each job that analyses it needs."""

from os.path import normpath
from pathlib import Path
from typing import Any

from kcor.core.errors import InputError
from kcor.core.settings import Settings
from kcor.readers.paths import files_in, input_files
from workflow.support.code import Call, call
from workflow.support.configuration import Configuration

ROLES = ("reference", "cohort")
DEFAULT_REGISTRY = Path("data/registry")


def _one_spelling(path: Path) -> Path:
    """Relative if it is in the project, so that another way to write it rebuilds nothing."""
    whole = Path(normpath(Path.cwd() / path))
    if whole.resolve() != path.resolve():  # It passes through a link and then "..".
        return path
    return whole.relative_to(Path.cwd()) if whole.is_relative_to(Path.cwd()) else whole


class Registry:
    def __init__(self, config: Configuration) -> None:
        self.config, self.application = config, config.application
        self.files = self._files()

    def _files(self) -> list[Path]:
        if self.config.registry:
            try:
                files = input_files([Path(self.config.registry).expanduser()])
            except InputError as error:
                raise InputError(f"registry: {error}") from None
            return list(map(_one_spelling, files))
        return files_in(DEFAULT_REGISTRY) if DEFAULT_REGISTRY.is_dir() else []

    def inputs(self) -> list[str]:
        return list(map(str, self.files)) or [f"{self.config.results}/stand-in/records.parquet"]

    def counts_job(self) -> Call:
        """A replaced file can be older than the results, so its size and time are parameters."""
        used = {"enrollments", "born", "products", "reading", "czech"}
        return call(
            "experiments.registry_counts.run",
            **self.application.model_dump(mode="json", include=used),
            cause=self.application.cause.column,
            synthetic=not self.files,
            stamps=[(path.stat().st_size, path.stat().st_mtime_ns) for path in self.files],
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
