"""What each job needs, worked out from the configuration.

A job is given only the parameters that it uses, so that a change reruns only those who use it.
"""

import math
from copy import copy
from functools import cached_property
from itertools import pairwise
from os.path import normpath
from pathlib import Path
from typing import Any, Self

from kcor.core.errors import InputError, about
from kcor.core.settings import Settings
from kcor.simulation.scenario import load_scenarios
from scripts.studies.comparator import module_of
from scripts.studies.design import BLOCK, BLOCKS_AT_ONCE
from workflow.support.chosen_registry import choose_registry
from workflow.support.code import Call, call, module_file
from workflow.support.configuration import Artifact, Configuration, Group
from workflow.support.environment import results_folder
from workflow.support.registry import Registry
from workflow.support.variant import as_published, laid_over, read_variant

# What one analysis of one data set costs without resampling, counted in resamples.
POINT_ESTIMATE_COST = 40
# Of each study with comparators, lifelines refits one data set of at most this many scenarios.
# It needs a row for each death, so the largest scenarios are left out.
REFITTED_SCENARIOS, LARGEST_REFITTED = 3, 1_000_000
AS_PUBLISHED = "/as-published"


def _under(package: str, artifact: Artifact) -> Artifact:
    return artifact.model_copy(update={"script": f"{package}.{artifact.script}"})


class BuildPlan:
    """`variant` is the path of a file whose keys are laid over `values`."""

    def __init__(self, values: dict[str, Any], variant: str = "") -> None:
        self.variant, self.changes = variant, read_variant(variant)
        self._values = laid_over(values, self.changes)
        with about(variant):
            self.config = config = Configuration.checked(self._values)
        self.scenarios = load_scenarios(Path("config/scenarios.yaml"))
        for key, names in config.scenario_uses().items():
            for name in set(names) - set(self.scenarios):
                raise InputError(f"{key}: config/scenarios.yaml has no scenario {name!r}")
        self.results = results_folder(config.draft, variant)
        self.registry = Registry(
            config, choose_registry(config.registry, self.results), self.results
        )
        self.artifacts = {
            **{f"figure{key}": _under("figures", one) for key, one in config.figures.items()},
            **{f"table{key}": _under("tables", one) for key, one in config.tables.items()},
            "audit": _under("audit", config.audit.model_copy(update={"as_published": True})),
        }
        if config.findings:
            self.artifacts["findings"] = _under("audit", config.findings)
        for name, artifact in self.artifacts.items():
            if not module_file(f"scripts.{artifact.script.rpartition('.')[0]}"):
                raise InputError(f"{name}: there is no script for {artifact.script}")

    @property
    def estimates(self) -> str:
        return f"{self.results}/estimates"

    @cached_property
    def as_published(self) -> Self:
        """The plan under Kirsch's settings. Only its jobs that differ from ours are ever run."""
        plan = copy(self)
        plan.config = Configuration.checked(as_published(self._values))
        plan.results = f"{self.results}{AS_PUBLISHED}"
        plan.registry = Registry(plan.config, self.registry.chosen, self.results)
        return plan

    def under(self, basis: str) -> Self:
        """`basis` is what a job's path has after the folder of results."""
        return self.as_published if basis else self

    def _analyses(self, group: Group, scenario: str) -> dict[str, Settings]:
        analyses = group.analyses | group.variants.get(scenario, {})
        own = self.scenarios[scenario].analysis
        return {name: self.config.settings(own, overrides) for name, overrides in analyses.items()}

    def cox_null_job(self) -> Call:
        design = self.config.cox_null
        return call(
            "experiments.cox_null.run",
            design=design,
            settings=self.config.settings(design.analysis),
        )

    def recipes_job(self) -> Call:
        scenarios = {name: self.scenarios[name] for name in self.config.scenario_uses()["recipes"]}
        return call(
            "experiments.recipes.run",
            recipes=self.config.recipes,
            scenarios=scenarios,
            settings=self.config.settings(),
        )

    def example_job(self, name: str) -> Call:
        example = self.config.examples[name]
        return call(
            "experiments.examples.run",
            scenarios={one: self.scenarios[one] for one in example.scenarios},
            analyses={one: self._analyses(example, one) for one in example.scenarios},
            noise_free=example.noise_free,
        )

    def _design(self, name: str, scenario: str) -> dict[str, Any]:
        study = self.config.studies[name]
        return {
            "name": scenario,
            "scenario": self.scenarios[scenario],
            "analyses": self._analyses(study, scenario),
            "comparators": study.comparators,
            "datasets": self.config.capped("datasets", study.datasets),
            "resamples": self.config.capped("resamples", study.resamples),
            "seed": self.config.seed,
            "delta": study.delta,
            "choices": study.choices,
            "flat_weeks": self.config.near_flat.weeks,
        }

    def _comparator_modules(self, *studies: str) -> list[str]:
        uses = (use for name in studies for use in self.config.studies[name].comparators.values())
        return [module_of(use.model) for use in uses]

    def shard_job(self, name: str, scenario: str, first: str, last: str) -> Call:
        script = f"experiments.{'rollout' if self.scenarios[scenario].rollout else 'studies'}.shard"
        design, blocks = self._design(name, scenario), [int(first), int(last) + 1]
        return call(script, self._comparator_modules(name), design=design, blocks=blocks)

    def shard_files(self, name: str) -> list[str]:
        """Each scenario's blocks of data sets, in ranges of about equal work."""
        study, files = self.config.studies[name], []
        datasets = self.config.capped("datasets", study.datasets)
        blocks = math.ceil(datasets / BLOCK)
        # Blocks that are fitted together stay together, so that no digit depends on the cuts.
        batches = math.ceil(blocks / BLOCKS_AT_ONCE)
        for scenario in study.scenarios:
            analyses = len(study.analyses | study.variants.get(scenario, {}))
            work = (
                datasets
                * analyses
                * (self.config.capped("resamples", study.resamples) + POINT_ESTIMATE_COST)
            )
            shards = min(max(math.ceil(work / self.config.shard_resamples), 1), batches)
            cuts = [batches * shard // shards * BLOCKS_AT_ONCE for shard in range(shards)]
            files += [
                f"{self.results}/shards/{name}/{scenario}/{first}-{stop - 1}.csv"
                for first, stop in pairwise([*cuts, blocks])
            ]
        return files

    def summary_job(self, name: str) -> Call:
        study = self.config.studies[name]
        return call(
            "experiments.summaries.run",
            scenarios={one: self.scenarios[one] for one in study.scenarios},
            resamples=self.config.capped("resamples", study.resamples),
            flat_within=self.config.near_flat.within,
        )

    def _is_quick_to_refit(self, name: str) -> bool:
        scenario = self.scenarios[name]
        people = sum(cohort.size or scenario.size for cohort in scenario.cohorts.values())
        return people <= LARGEST_REFITTED and not scenario.rollout

    def _refitted(self) -> list[tuple[str, str]]:
        """Studies and scenarios, evenly spread."""
        pairs = []
        for name, study in self.config.studies.items():
            scenarios = list(filter(self._is_quick_to_refit, study.scenarios))
            if study.comparators and scenarios:
                step = math.ceil(len(scenarios) / REFITTED_SCENARIOS)
                pairs += [(name, scenario) for scenario in scenarios[::step]]
        return pairs

    def lifelines_inputs(self) -> list[str]:
        first_shards = [
            next(path for path in self.shard_files(name) if Path(path).parent.name == scenario)
            for name, scenario in self._refitted()
        ]
        return [*first_shards, f"{self.estimates}/cox-null/summary.csv"]

    def lifelines_job(self) -> Call:
        designs = [self._design(name, scenario) for name, scenario in self._refitted()]
        modules = self._comparator_modules(*(name for name, _ in self._refitted()))
        return call(
            "experiments.lifelines_gaps.run",
            modules,
            designs=designs,
            cox_null=self.config.cox_null,
        )

    def _jobs_behind(self, name: str) -> list[Call]:
        """Those whose settings decide a file of estimates. A registry that Kirsch did not analyse
        has no settings of his."""
        registry = self.registry
        match name.split("/"):
            case ["cox-null", _]:
                return [self.cox_null_job()]
            case ["recipes", _]:
                return [self.recipes_job()]
            case ["examples", example, _]:
                return [self.example_job(example)]
            case ["studies", study, _]:
                scenarios = self.config.studies[study].scenarios
                return [
                    self.summary_job(study),
                    *(self.shard_job(study, one, "0", "0") for one in scenarios),
                ]
            case ["registry", *rest] if registry.is_czech:
                jobs = [registry.counts_job(), registry.choices_job()]
                if rest[0] == "analyses":
                    return [*jobs, registry.analysis_job(rest[1])]
                return jobs + [registry.study_job(one) for one in rest[:-1]]
        return []

    @cached_property
    def _has_his_settings(self) -> bool:
        ours, his = (
            (one.settings(), one.near_flat, one.application.model_dump(mode="json"))
            for one in (self.config, self.as_published.config)
        )
        return ours[0].model_dump() == his[0].model_dump() and ours[1:] == his[1:]

    def data_of(self, artifact: Artifact) -> list[str]:
        def path_of(name: str) -> str:
            if name.startswith("./"):
                return name[2:]
            plan, his = self, self.as_published
            is_his = artifact.as_published and not self._has_his_settings
            if is_his and his._jobs_behind(name) != self._jobs_behind(name):
                plan = his
            return normpath(f"{plan.estimates}/{name}")

        return list(map(path_of, artifact.data))

    def artifact_job(self, name: str) -> Call:
        script, options = self.artifacts[name].script, self.artifacts[name].options
        if script == "tables.prose.defaults":
            return call(script, settings=self.registry.settings({}))
        if script.startswith("audit."):
            return call(script, near_flat=self.as_published.config.near_flat)
        shown = self.registry.artifact_params(script)
        return call(script, draft=self.config.draft, **shown, **options)

    def artifact_files(self, name: str) -> list[str]:
        if not name.startswith("figure"):
            return [f"{self.results}/tables/{name}.csv"]
        return [f"{self.results}/figures/{name}.{suffix}" for suffix in ("pdf", "svg", "png")]
