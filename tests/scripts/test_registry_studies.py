"""The registry's studies, with their figures and tables, on registries that lack something."""

import importlib
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from kcor.analysis.estimation.in_stratum import analyse_stratum
from kcor.analysis.preparation.enrollment import prepare
from kcor.analysis.result.estimates import CHANGE
from kcor.analysis.robustness.controls import MAX_RESAMPLES, find_controls, measure_control
from kcor.core.settings import Settings
from kcor.method.estimator.hazards import Counts
from kcor.simulation.scenario import read_yaml
from scripts.experiments.real_controls import details_of, verdicts_of
from scripts.experiments.registry_choices import choose
from scripts.job import Job, one_row, read_table, select
from scripts.stories.featured import Featured
from tests.analysis.robustness import cases
from tests.analysis.test_pool import pool_of, sites
from tests.support import analysed
from workflow.support.application import RegistryStudies
from workflow.support.registry_studies import STUDIES

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
CONFIG = read_yaml(ROOT / "config/stories.yaml")
WEEKS, PROTECTION = 110, 0.75
SETTINGS = Settings(quiet="60:100", bootstrap=20)
WANTED = {
    "enrollments": [],
    "cohorts": [],
    "main_enrollment": "2015-10",
    "main_cohorts": ["0", "2"],
    "booster_enrollments": [],
    "booster_cohorts": ["3"],
    "cause_name": "Influenza",
}


def registry(size=60_000, enrollments=("2015-10", "2015-30"), wave=0.8):
    """No depletion. Each dose halves the hazard, and spares `PROTECTION` of a wave's deaths."""
    rng, t, parts = np.random.default_rng(1), np.arange(WEEKS), []
    for start, enrollment in enumerate(enrollments):
        surge = wave * np.exp(-(((t + 20 * start - 40) / 6) ** 2))
        for cohort in ("0", str(1 + start), str(2 + start)):
            level, exposed = (1, 1) if cohort == "0" else (0.5, 1 - PROTECTION)
            for born, sex in ((born, sex) for born in (1930, 1940, 1950) for sex in "FM"):
                hazard = 0.002 * level * 0.6 ** ((born - 1930) / 10) * 1.085 ** (t / 52)
                alive = np.exp(-np.cumsum(hazard * (1 + exposed * surge)))
                events = rng.multinomial(size, -np.diff(alive, prepend=1, append=0))[:-1]
                series = {
                    "enrollment": enrollment,
                    "cohort": cohort,
                    "YearOfBirth": born,
                    "Sex": sex,
                }
                series |= {"t": t, "at_risk": size - np.cumsum(events) + events, "events": events}
                series["cause_events"] = rng.binomial(events, 1 - 1 / (1 + exposed * surge))
                parts.append(pd.DataFrame(series))
    return pd.concat(parts, ignore_index=True)


def rollout_before(counts):
    """Each cohort's people take their dose in one of the 30 weeks before enrollment."""
    first = select(counts, t=0)
    if "events" not in counts or not first.enrollment.all():
        return pd.DataFrame()
    weeks = []
    for t in range(-40, 0):
        share = np.where(first.cohort == "0", 1, np.clip((t + 31) / 30, 0, 1))
        weeks.append(first.assign(t=t, at_risk=first.at_risk * share, events=first.events * share))
    return pd.concat(weeks).query("at_risk > 0").assign(cause_events=0)[list(counts)]


def build(folder, counts, studies=STUDIES, seed=42):
    """Run the studies as their rules do. Returns what each lacked, and the tables."""
    folder = folder / "registry"
    folder.mkdir(parents=True)
    counts.to_csv(folder / "counts.csv", index=False)
    rollout_before(counts).to_csv(folder / "rollout.csv", index=False)
    design = choose(read_table(folder / "counts.csv"), WANTED, SETTINGS).model_dump(mode="json")
    about = {"synthetic": False, "czech": False, "design": design}
    (folder / "about.json").write_text(json.dumps(about))
    params = {"settings": SETTINGS.changed(seed=seed).model_dump(), "recipe": None}
    params["fits"] = [SETTINGS.changed(fit=fit).model_dump() for fit in ("paired", "v7")]
    params["design"] = RegistryStudies(
        datasets=3, check_datasets=10, resamples=20, rise_datasets=5, half_lives=(8,)
    ).model_dump()
    lacks = {}
    for script in studies:
        (own := folder / script.replace("_", "-")).mkdir()
        names = [*(f"{table}.csv" for table in STUDIES[script].tables), "about.json"]
        inputs = [folder / name for name in ("counts.csv", "rollout.csv", "about.json")]
        job = Job(params, inputs, {name: own / name for name in names})
        importlib.import_module(f"scripts.experiments.{script}").run(job)
        lacks[script] = " ".join(json.loads((own / "about.json").read_text())["missing"].values())
    tables = {}
    for kind, suffix in (("figures", "svg"), ("tables", "csv")):
        for key, artifact in CONFIG[kind].items():
            inputs = [folder.parent / name for name in artifact["data"]]
            if all(path.exists() for path in inputs):
                module, function = artifact["script"].split(".")
                path = folder / f"{key}.{suffix}"
                make = getattr(importlib.import_module(f"scripts.{kind}.{module}"), function)
                make(Job({"draft": False} | artifact.get("options", {}), inputs, {path.name: path}))
                tables |= {key: read_table(path)} if kind == "tables" else {}
    return lacks, tables


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return build(tmp_path_factory.mktemp("whole"), registry())


def test_a_whole_registry_lacks_only_what_it_was_not_given(whole):
    lacks, tables = whole
    # Its people all have a year of birth, so none is left to hand back.
    assert [script for script, said in lacks.items() if said] == ["unknown_births"]
    assert [key for key, table in tables.items() if "missing" in table or table.empty] == ["R46"]


def test_the_planted_protection_is_found_and_carries_over(whole):
    fits = whole[1]["R27"]
    for role in ("main", "booster"):
        assert not one_row(fits, role=role, story="ageing").reproduces
        found = one_row(fits, role=role, story="ageing + protection")
        assert found.misfit < 1.3
        assert found.carried_misfit < 1.3
        assert found.protection_size == pytest.approx(PROTECTION, abs=0.1)
        recorded = one_row(fits, role=role, story="protection as recorded")
        assert recorded.protection_size == pytest.approx(PROTECTION, abs=0.03)


def test_the_levels_by_cause_are_the_planted_ones(whole):
    level = select(whole[1]["R26"], role="main").set_index("cause").kcor
    assert level["named"] / level["other"] == pytest.approx(1 - PROTECTION, rel=0.12)


def test_the_observed_row_is_the_analysts_pooled_result(whole):
    observed = one_row(whole[1]["R27"], role="main", story="observed")
    counts = select(registry(), enrollment=observed.enrollment)
    result = analysed(counts, SETTINGS.changed(bootstrap=0, reference="0"))
    pooled = one_row(result.comparisons, stratum="pooled", cohort="2")
    assert observed.kcor_anchored == pytest.approx(pooled.kcor_anchored)


def test_every_control_is_a_hit_or_a_miss(whole):
    verdict = one_row(whole[1]["R22"], method="least-squares", verdict="diagnostics")
    method = one_row(whole[1]["R21"], method="least-squares", kind="all")
    # Three bands by sex and two pairs of bands, in three cohorts of two enrollments.
    assert verdict.hits + verdict.misses == method.controls == (3 + 2) * 3 * 2
    assert verdict.misses == method.misses >= method.widened_misses


def test_the_paper_counts_the_misses_that_an_analyst_is_told(whole):
    told = analysed(registry(), SETTINGS, with_robustness=True).controls
    counted = one_row(whole[1]["R21"], method="least-squares", kind="all")
    assert counted.width == pytest.approx((told.anchored_upper / told.anchored_lower).median())
    assert counted.misses == ((told.anchored_lower > 1) | (told.anchored_upper < 1)).sum()
    assert CONFIG["protocol"]["resamples"] == RegistryStudies().resamples == MAX_RESAMPLES


@pytest.mark.parametrize("fit", ["least-squares", "paired"])
def test_verdicts_in_a_batch_are_those_of_each_control_alone(fit):
    settings = SETTINGS.changed(bootstrap=0, fit=fit)
    controls = find_controls(prepare(registry(enrollments=["2015-10"]), settings).enrollments)
    batch = verdicts_of(controls)
    assert batch.to_numpy().any()
    assert not batch.to_numpy().all()
    assert batch.equals(pd.DataFrame(map(details_of, controls))[list(batch)])


def test_a_controls_details_are_of_the_same_two_sides():
    counts = cases.registry(years=[1930])
    for control in find_controls(
        prepare(counts, Settings(quiet=(cases.QUIET,), bootstrap=40)).enrollments
    ):
        (contrast,) = analyse_stratum(control.stratum).own.contrasts.values()
        change = contrast.band.at(CHANGE, contrast.row).value
        assert measure_control(control).change.value == pytest.approx(change)
        assert details_of(control)["cox_hr"] > 1.2


def _bare():
    counts = select(registry(enrollments=[""], wave=0), cohort=["0", "2"])
    return counts.groupby(["enrollment", "cohort", "t"], as_index=False)[
        ["at_risk", "events"]
    ].sum()


def _hazards():
    counts = _bare()
    return counts.assign(hazard=counts.events / counts.at_risk).drop(columns=["at_risk", "events"])


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (
            _bare,
            {
                "stories": "No wave.*chance alone.*no second enrollment.*no cause",
                "real_controls": "gives 0 negative controls",
                "own_checks": "no dose between 0 and 2",
            },
        ),
        (lambda: registry(300, ["2015-10"]), {"stories": "no stratum with the 1,000 deaths"}),
        (_hazards, dict.fromkeys(STUDIES, "hazards only")),
        (lambda: select(_bare(), cohort="0"), {"causes": "both two cohorts"}),
    ],
    ids=["no strata, dates, cause or wave", "few deaths", "hazards", "one cohort"],
)
def test_the_studies_say_what_a_registry_lacks(tmp_path, make, said):
    lacks, tables = build(tmp_path, make())
    for script, words in said.items():
        assert re.search(words, lacks[script]), lacks
    assert set(tables) == set(CONFIG["tables"])


def test_without_a_cause_the_wave_is_found_in_everyones_deaths(tmp_path):
    counts = registry(enrollments=["2015-10"]).drop(columns="cause_events")
    _, tables = build(tmp_path, counts, ["stories", "causes"])
    fits = tables["R27"].set_index("story")
    assert fits.misfit["ageing"] > 2 * fits.misfit["ageing + protection"]
    assert tables["R26"].cause.tolist() == ["all"]


def test_the_seed_alone_decides_the_bytes(tmp_path):
    def drawn(name, seed):
        build(tmp_path / name, _bare(), ["planted"], seed)
        return (tmp_path / name / "registry/planted/recovery.csv").read_bytes()

    assert drawn("first", 1) == drawn("again", 1) != drawn("other", 2)


def test_a_featured_pool_with_small_strata_is_the_analyst_s():
    strata = [(2e-3, 4e4, 2e4), (1e-3, 4e4, 4e4)] + [(4e-3, 1000, 400)] * 4
    counts = sites(strata, rng=np.random.default_rng(0))
    pool = pool_of(counts)
    featured = Featured("main", "0", "1", counts, pool.schedule.settings)
    varied = ["s00", "s03"]
    twice = Counts(*(np.stack([one, one], axis=1) for one in featured.counts(varied)))
    assert pool.joined_strata == 4
    np.testing.assert_allclose(featured.pooled(varied, twice)[:, 1], pool.band.estimate, rtol=1e-7)
