from dataclasses import replace

import pandas as pd
import pytest

import kcor
from kcor.core.errors import InputError
from kcor.core.files import write_csv
from kcor.core.settings import Settings
from kcor.simulation.scenario import read_yaml
from scripts.audit import registry
from scripts.audit.findings import findings
from scripts.audit.simulated_tables import measure_cox_null
from scripts.audit.table import audit
from scripts.audit.verdicts import Measured, verdict
from scripts.experiments import cox_null
from scripts.job import Job, one_row, read_table
from tests.support import ROOT

PUBLISHED = read_table(ROOT / "data/published.csv").set_index("claim", drop=False)
CLAIMS = ["table6/cox_hr/20", "table6/kcor/20"]


@pytest.mark.parametrize(
    ("published", "measured", "expected"),
    [
        ("1.107", Measured(1.1074), "reproduced"),
        ("1.107", Measured(1.1076), "differs"),
        ("1.10", Measured(1.104), "reproduced"),
        ("4.9e-4", Measured(4.94e-4), "reproduced"),
        ("4.9e-4", Measured(4.96e-4), "differs"),
        ("1.107", Measured(1.12, error=0.01), "consistent"),
        ("1.107", Measured(1.13, error=0.01), "differs"),
        ("1.107", Measured(1.25, recipe=1.107), "recipe only"),
        ("<0.05", Measured(-0.04), "reproduced"),
        ("<0.05", Measured(-0.06), "differs"),
        ("yes", Measured(True), "reproduced"),
        ("yes", Measured(False), "differs"),
        ("1.107", Measured(float("nan")), "differs"),
        ("1.107", Measured(None, recipe=1.107), "needs data"),
        ("1.107", Measured(1.25, our_clock=1.107), "reproduced"),
        ("1.107", Measured(1.25, our_clock=1.12, error=0.01), "consistent"),
        ("yes", Measured(False, strict=True), "reproduced"),
        ("yes", Measured(True, strict=False), "reproduced"),
        ("<0.05", Measured(0.99, strict=0.38, error=0.02), "differs"),
        ("1.19", Measured(0.92, recipe=1.176, recipe_error=0.006), "recipe only"),
        ("1.19", Measured(0.92, recipe=1.176, error=0.006), "differs"),
    ],
)
def test_the_first_rule_that_applies_gives_the_verdict(published, measured, expected):
    assert verdict(published, "", measured) == expected


@pytest.mark.parametrize(
    ("tolerance", "value", "expected"),
    [
        ("", 4.2818e-3, "differs"),
        ("1%", 4.2818e-3, "reproduced"),
        ("1%", 4.24e-3, "differs"),
        ("0.002", 6e-3, "reproduced"),
    ],
)
def test_a_tolerance_is_a_share_or_an_amount(tolerance, value, expected):
    assert verdict("4.29e-3", tolerance, Measured(value)) == expected


def verdicts(folder, published, **changes):
    """Run the Cox experiment for θ = 20, and audit two of its published numbers."""
    design = read_yaml(ROOT / "config/config.yaml")["cox_null"] | {"thetas": [20]} | changes
    settings = Settings.checked(design["analysis"] | {"bootstrap": 20}).model_dump()
    outputs = {name: folder / "cox-null" / name for name in ("summary.csv", "curves.csv")}
    (folder / "cox-null").mkdir()
    cox_null.run(Job({"design": design, "settings": settings}, [], outputs))
    measurements = dict(measure_cox_null(Job({}, list(outputs.values()), {})))
    return audit(published, measurements).verdict.tolist()


def test_the_published_design_reproduces_cox_and_gives_kcor_by_recipe(tmp_path):
    assert verdicts(tmp_path, PUBLISHED.loc[CLAIMS]) == ["reproduced", "recipe only"]


def test_another_published_value_changes_the_verdict(tmp_path):
    assert verdicts(tmp_path, PUBLISHED.loc[CLAIMS].assign(published="0.700")) == ["differs"] * 2


def test_another_scenario_changes_the_verdict(tmp_path):
    assert verdicts(tmp_path, PUBLISHED.loc[CLAIMS], baseline=0.004) == ["differs"] * 2


def test_only_a_claim_about_the_registry_may_go_unmeasured():
    czech = PUBLISHED[PUBLISHED.claim.str.startswith("tableC")]
    assert set(audit(czech, {}).verdict) == {"needs data"}
    with pytest.raises(InputError, match="nothing measures the claim table6/cox_hr/20"):
        audit(pd.concat([czech, PUBLISHED.loc[CLAIMS]]), {})


def test_the_czech_fits_are_judged_by_his_clock_and_his_tabulated_checks(shared, tmp_path):
    counts = kcor.read(shared / "data/czech/2021_24.csv.gz")
    analyses = read_yaml(ROOT / "config/config.yaml")["application"]["analyses"]
    files = []
    for name in ("default", "theta-described", "theta-recipe"):
        settings = analyses[name] | {"cohorts": [0, 2], "bootstrap": 0, "end": "2024-16"}
        files.append(tmp_path / name / "fits.csv")
        files[-1].parent.mkdir()
        write_csv(kcor.analyze(counts, **settings).fits, files[-1])
    measurements = dict(registry.measure_fits(Job({}, files, {})))
    table = audit(PUBLISHED.loc[list(measurements)], measurements).set_index("claim")

    reference = read_table(shared / "reference/czech_fits.csv")
    ours = one_row(reference, enrollment="2021-24", stratum="all", cohort="0")
    theta = table.loc["tableC1/dose0/all-ages"]
    assert theta.our_clock == pytest.approx(ours.theta, rel=1e-3)
    assert theta.as_computed < theta.as_described < theta.our_clock
    assert theta.verdict == "differs"
    by_recipe = ["tableC1/dose0/90-99", "tableC2/reported/90-99", "text/log-k", "text/log-rmse"]
    assert set(table.verdict[by_recipe]) == {"recipe only"}
    # Only his clock gives this θ of zero.
    assert table.verdict["tableC1/dose2/40-49"] == "reproduced"


DETAILS = {"share": 1, "width": 0.1, "truth": 1.1, "refused": 0, "refused_strict": 0}
DETAILS |= {"low": 0.99, "high": 1.01, "controls": 12, "exclude_one": 0}


def as_published(text):
    value = text == "yes" if text in ("yes", "no") else float(text.removeprefix("<"))
    value = value / 2 if text.startswith("<") else value
    return Measured(value, value, strict=value, details=DETAILS)


@pytest.fixture
def found(tmp_path):
    """The findings if every claim measured as published, but for the changes."""

    def run(changes=(), without=()):
        measured = {
            claim: replace(as_published(text), **dict(changes).get(claim, {}))
            for claim, text in PUBLISHED.published.items()
            if not claim.startswith(without)
        }
        write_csv(audit(PUBLISHED, measured), tmp_path / "audit.csv")
        return findings(read_table(tmp_path / "audit.csv")).set_index("finding")

    return run


def test_every_row_of_the_audit_belongs_to_exactly_one_finding(found):
    assert PUBLISHED.claim.is_unique
    assert sorted(found().claims.str.split().sum()) == sorted(PUBLISHED.claim)


@pytest.mark.parametrize("key", ["unknown", None])
def test_a_claim_of_no_known_finding_is_refused(key):
    table = pd.DataFrame({"finding": [*PUBLISHED.finding, key]})
    with pytest.raises(InputError, match=f"the finding '{key or ''}'"):
        findings(table)


def test_nothing_is_said_against_him_when_every_claim_agrees(found):
    table = found()
    assert set(table.outcome) == {"agrees"}
    assert set(table.matters) == {"no"}
    own_words = table.index[~table.statement.str.startswith("Kirsch reports that")]
    assert set(own_words) == {
        *("cox_bias", "other_methods", "null_designs", "effect_direction"),
        *("raw_hazards", "coverage_null", "booster_stability"),
    }


def test_a_finding_prints_its_rows_and_matters_only_through_a_decisive_one(found):
    table = found(
        {
            "tableC1/dose0/all-ages": {"described": 31.0, "recipe": 22.0, "strict": None},
            "text/czech-flagged": {"described": 5.0, "recipe": 5.0, "strict": None},
            "text/transparent/long-effect/anchored": {"described": 0.9, "strict": 0.3},
        }
    )
    theta, silent = table.loc["theta_all_ages"], table.loc["transparent_failure"]
    assert theta.his_value.endswith("4.98")
    assert theta.our_value == "31.00 with the window that he states; 22.00 with a longer one"
    assert (theta.outcome, theta.matters) == ("differs", "no")
    assert (silent.outcome, silent.matters) == ("partly", "yes")
    assert silent.our_value.count("in 90% of data sets, or 30% read strictly")
    assert list(table.index[-2:]) == ["theta_all_ages", "transparent_failure"]


def test_a_favourable_statement_goes_when_its_result_does(found):
    table = found({"table6/cox_hr/20": {"described": 1.0, "recipe": None, "strict": None}})
    assert table.statement["cox_bias"].startswith("Kirsch reports that")
    assert table.matters["cox_bias"] == "yes"


def test_without_his_registry_its_findings_keep_his_values_and_need_data(found):
    table = found(without=registry.CLAIMS)
    lacking = table[table.outcome == "needs data"]
    on_registry = PUBLISHED.finding[PUBLISHED.claim.str.startswith(registry.CLAIMS)]
    assert set(lacking.index) == set(on_registry)
    assert not PUBLISHED.finding.drop(on_registry.index).isin(lacking.index).any()
    assert set(lacking.our_value) == {""}
    assert lacking.statement.str.startswith("Kirsch reports that").all()
    assert lacking.his_value["theta_all_ages"].endswith("4.98")
