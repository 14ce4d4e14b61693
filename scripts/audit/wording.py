"""What each finding says. Every number in it comes from its rows of the audit."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from scripts.audit.rows import AuditRows, count, each, span

Text = Callable[[AuditRows], str]


class Assessment(NamedTuple):
    """`statement` is used only if it `holds`, and `why` only if `matters` is also as found."""

    statement: str
    holds: bool
    ours: str
    why: str
    matters: bool = False


@dataclass(frozen=True)
class AuditFinding:
    """`claim` completes "Kirsch reports that", and `his` holds no criterion that is not his.

    `nearest` stands for our value if data lack.
    """

    topic: str
    place: str
    claim: str
    his: Text
    read: Callable[[AuditRows], Assessment]
    nearest: Text


FINDINGS: dict[str, AuditFinding] = {}


def finding(
    topic: str, place: str, claim: str, his: Text, nearest: Text = lambda _: ""
) -> Callable[[Callable[[AuditRows], Assessment]], None]:
    """The function's name is the finding's key."""

    def register(read: Callable[[AuditRows], Assessment]) -> None:
        FINDINGS[read.__name__] = AuditFinding(topic, place, claim, his, read, nearest)

    return register


def _by_effect(values: pd.Series, spec: str) -> str:
    harm, benefit = values
    return f"{harm:{spec}} for a harm and {benefit:{spec}} for a benefit"


def _cox_falls(values: Callable[[str], pd.Series]) -> str:
    return f"With no effect, the hazard ratio falls as low as {values('table6/cox_hr').min():.3f}"


@finding(
    "Cox regression",
    "Table 6",
    "frailty alone moves Cox's hazard ratio from 1",
    lambda rows: _cox_falls(rows.his),
)
def cox_bias(rows: AuditRows) -> Assessment:
    return Assessment(
        "With no effect, unequal frailty alone moves Cox's hazard ratio far from 1.",
        rows.agree(),
        _cox_falls(rows.ours),
        "Every digit is rebuilt",
    )


@finding(
    "Other methods",
    "Tables 9, 10",
    "other standard methods take depletion for an effect",
    lambda _: "Mean survival and time-varying Cox also take depletion for an effect",
)
def other_methods(rows: AuditRows) -> Assessment:
    shares = rows.detail("share", "table10/rmst/S", "table10/varying-cox/S")
    return Assessment(
        "Restricted mean survival and time-varying Cox also take depletion for an effect.",
        rows.agree("table10/"),
        f"They find a difference in {span(shares, '.0%')} of data sets",
        "His motive stands",
    )


FLAT = ("text/near-flat", "text/gamma-null", "text/mixture-null")


@finding(
    "No effect",
    "§3.1, §3.4",
    "KCOR stays near 1 when there is no effect",
    lambda rows: f"KCOR stays within {rows.his('text/near-flat').max():.0%} of 1",
)
def null_designs(rows: AuditRows) -> Assessment:
    return Assessment(
        "With no effect and a steady baseline, KCOR stays near 1, also under his other frailties.",
        rows.agree(*FLAT, "text/misspecified"),
        f"Within {rows.ours(*FLAT, 'text/misspecified').max():.1%}, if the baseline is constant;"
        " where one cohort is healthier, for the change only",
        "His main claim stands, under its conditions",
    )


@finding(
    "Direction",
    "§3.2, B.6",
    "KCOR detects an added harm or benefit",
    lambda _: "An added harm or benefit moves KCOR the right way",
)
def effect_direction(rows: AuditRows) -> Assessment:
    detected = rows.agreeing("text/positive-direction", "table9/kcor_null")
    error = rows.ours("text/joint-early", "text/joint-late").max()
    return Assessment(
        "KCOR detects an added harm or benefit, and sizes a short one well while it lasts.",
        rows.agree(),
        f"{'It does' if detected.all() else 'Some are missed'}. In his design with short effects,"
        f" the error as the effect ends is at most {error:.0%} of its size",
        "His controls work",
    )


@finding(
    "Czech mortality",
    "Table C.3",
    "the Czech cohorts differ in raw mortality",
    lambda rows: f"Undosed over dosed, unadjusted: {span(rows.his('tableC3/ratio'), '.2f')}",
)
def raw_hazards(rows: AuditRows) -> Assessment:
    gap = (rows.ours() / rows.his() - 1).abs().max()
    return Assessment(
        "The Czech cohorts' unadjusted mortality is as he reports it.",
        rows.agree(),
        f"The same, to within {gap:.1%}",
        "We have the same data",
    )


@finding(
    "KCOR where Cox errs",
    "Table 6",
    "KCOR removes the bias that Cox regression shows",
    lambda rows: f"KCOR of {span(rows.his('table6/kcor'), '.2f')}, with θ fitted",
)
def kcor_removes_bias(rows: AuditRows) -> Assessment:
    return Assessment(
        "KCOR removes the bias from frailty, though his digits need the true θ, not the fitted.",
        rows.agree("text/") and rows.rebuilt("table6/kcor") and not rows.agree("table6/kcor"),
        f"{span(rows.ours('table6/kcor'), '.2f')} with θ fitted;"
        f" {span(rows.recipe('table6/kcor'), '.2f')} with the true θ",
        "Near 1 either way",
    )


@finding(
    "Coverage, no effect",
    "Table 11",
    "with no effect, 95% intervals cover nearly as often as they should",
    lambda rows: f"95% intervals cover in {span(rows.his(), '.0%')} of data sets",
)
def coverage_null(rows: AuditRows) -> Assessment:
    return Assessment(
        "With no effect, intervals cover as well as he reports or better"
        " (gamma, lognormal, sparse).",
        bool((rows.agreeing() | (rows.ours() > rows.his())).all()),
        f"They cover in {span(rows.ours(), '.0%')}",
        "In his favour",
    )


@finding(
    "Czech frailty",
    "Table C.1",
    "the unvaccinated have the larger frailty variance θ at every age",
    lambda rows: f"θ of the undosed is {span(rows.his('tableC1/dose0'), '.2f')}, by age",
)
def theta_by_age(rows: AuditRows) -> Assessment:
    return Assessment(
        "The unvaccinated have the larger θ, but his values need a longer window than he states.",
        rows.agree("text/czech") and rows.rebuilt() and not rows.agree("tableC1/dose0"),
        f"{span(rows.ours('tableC1/dose0'), '.2f')} with the window that he states;"
        f" {span(rows.recipe('tableC1/dose0'), '.2f')} with a longer one",
        "The pattern holds",
    )


@finding(
    "Age as a control",
    "§3.1.2",
    "age groups with the same dose give a KCOR near 1",
    lambda _: "Between age groups with the same doses, KCOR is nearly flat at 1",
)
def age_shift_null(rows: AuditRows) -> Assessment:
    pooled, single = "text/age-shift-pooled", "text/age-shift-strata"
    apart, total = (rows.detail(name, single).item() for name in ("exclude_one", "controls"))
    return Assessment(
        "Age groups with the same dose give a flat KCOR, near 1 pooled but not always singly.",
        rows.agree(pooled, "text/age-shift-drift") and not rows.agree(single),
        f"Pooled curves lie within {rows.ours(pooled).item():.0%} of 1 at their median;"
        f" {apart:.0f} of {total:.0f} single ones end with an interval that excludes 1",
        "He tabulates only the pools",
    )


@finding(
    "Cox with an effect",
    "Table 9",
    "Cox regression nearly recovers an early harm and benefit",
    lambda rows: (
        f"Hazard ratios of {_by_effect(rows.his('table9/cox_hr/S7'), '.2f')};"
        f" {rows.his('table9/cox_hr/S1').item():.2f} with no effect"
    ),
)
def cox_comparison(rows: AuditRows) -> Assessment:
    return Assessment(
        "His Cox ratios (null, harm, benefit) do not come out over all of follow-up.",
        not rows.agreeing("table9/cox_hr").any(),
        f"{each(rows.recipe('table9/cox_hr/S7'), '.2f')} while the effect lasts;"
        f" {each(rows.ours('table9/cox_hr/S7'), '.2f')} over all of follow-up;"
        f" {rows.ours('table9/cox_hr/S1').item():.2f} with no effect",
        "He gives no horizon, and the null's cohorts may be swapped",
    )


def _table7(values: Callable[[str], pd.Series]) -> tuple[str, float]:
    width = values("table7/upper").mean() - values("table7/lower").mean()
    ends = span(values("table7/kcor"), ".2f")
    return f"Pooled KCOR of {ends}, with intervals {width:.2f} wide", width


@finding(
    "Age controls, pooled",
    "Table 7",
    "the pooled age controls end near 1",
    lambda rows: _table7(rows.his)[0],
)
def age_shift_values(rows: AuditRows) -> Assessment:
    (_, his_width), (ours, our_width) = _table7(rows.his), _table7(rows.ours)
    his = rows.his("table7/kcor").to_numpy()
    lower, upper = (rows.ours(f"table7/{end}").to_numpy() for end in ("lower", "upper"))
    return Assessment(
        "His pooled age controls lie inside our intervals, but his intervals are far narrower.",
        bool(((lower < his) & (his < upper)).all()) and our_width > 2 * his_width,
        ours,
        "Both are near 1, and our rule for pooling may not be his",
    )


def _all_ages(values: Callable[[str], pd.Series]) -> str:
    return f"{values('tableC1').item():.2f}"


@finding(
    "Frailty, all ages",
    "Table C.1",
    "the unvaccinated of all ages show frailty too",
    lambda rows: f"θ of the undosed is {_all_ages(rows.his)}",
)
def theta_all_ages(rows: AuditRows) -> Assessment:
    return Assessment(
        "His θ for the unvaccinated of all ages comes out with neither window.",
        not rows.rebuilt("tableC1"),
        f"{_all_ages(rows.ours)} with the window that he states;"
        f" {_all_ages(rows.recipe)} with a longer one",
        "Still above that of dose 2",
    )


@finding(
    "Cohort size",
    "§5.3",
    "cohorts of 5,000 give stable estimates",
    lambda _: "5,000 people a cohort give stable estimates and narrow intervals",
)
def small_cohorts(rows: AuditRows) -> Assessment:
    return Assessment(
        "With 5,000 people a cohort and no effect, KCOR often strays over 5% from 1.",
        rows.detail("share").item() < 0.8,
        f"At our death rate (he gives none), {rows.detail('share').item():.0%} of curves"
        f" stay within 5% of 1, and intervals are {rows.detail('width').item():.2f} wide",
        "Too few at our death rate; he gives none",
        matters=True,
    )


@finding(
    "Choice of settings",
    "§3.3",
    "the Czech KCOR stays near 1 over a grid of settings",
    lambda rows: (
        f"KCOR stays within about {rows.his('text/sweep').max():.0%} of 1 as settings vary"
    ),
)
def settings(rows: AuditRows) -> Assessment:
    low, high = (rows.detail(end, "text/sweep").max() for end in ("low", "high"))
    return Assessment(
        "The Czech KCOR barely moves with the window's start, but does with the anchor.",
        rows.agree("text/sweep-window") and not rows.agree("text/sweep"),
        f"It runs from {low:.2f} to {high:.2f}, a year after enrollment (he names no week)",
        "Less robust, at our week; he names none",
        matters=True,
    )


@finding(
    "Czech checks",
    "Table C.2",
    "every Czech age group passes his checks",
    lambda rows: f"{count(rows.his('tableC2/reported'))} age groups pass his diagnostics",
)
def czech_gate(rows: AuditRows) -> Assessment:
    lax, strict, recipe = (
        read("tableC2/reported") for read in (rows.ours, rows.strict, rows.recipe)
    )
    return Assessment(
        "All Czech groups pass his tabulated checks only with a longer window, read leniently.",
        bool(recipe.all()) and not rows.agree("tableC2/reported"),
        f"{lax.sum():.0f} pass with the window that he states ({strict.sum():.0f} read strictly);"
        f" {recipe.sum():.0f} with a longer window, without the rule on drift",
        "Each window fails some of his criteria",
        matters=True,
    )


@finding(
    "Size of a long effect",
    "Table 8",
    "KCOR recovers the size of a long benefit and harm",
    lambda rows: f"KCOR of {_by_effect(rows.his('table8')[::-1], '.2f')}",
)
def effect_size(rows: AuditRows) -> Assessment:
    ours, truth = rows.ours("table8"), rows.detail("truth", "table8")
    return Assessment(
        "A long harm or benefit is overstated; his values nearly match an uncorrected ratio.",
        bool(((ours - 1) / (truth - 1) > 1).all()) and rows.rebuilt("table8"),
        f"{each(ours[::-1], '.2f')} with a window after the effect, where the truth is "
        f"{each(truth[::-1], '.2f')}",
        "The effect is read as frailty",
        matters=True,
    )


@finding(
    "Coverage, long effect",
    "Table 11",
    "95% intervals cover a long harm and benefit",
    lambda rows: f"Intervals cover in {_by_effect(rows.his(), '.0%')}",
)
def coverage_effect(rows: AuditRows) -> Assessment:
    best = rows.ours().combine(rows.values("our_clock").fillna(0), max)
    return Assessment(
        "Under a long effect, intervals cover less often than he reports; many fail his checks.",
        bool((best < rows.his()).all()) and rows.detail("refused_strict").min() > 0.25,
        f"{each(rows.recipe(), '.0%')} with his script's window, which overlaps the effect;"
        f" {each(rows.ours(), '.0%')} with a later one",
        "The estimate is biased",
        matters=True,
    )


@finding(
    "Visible failure",
    "§5.2, App. D",
    "KCOR signals its own failures",
    lambda _: "His diagnostics signal a broken assumption, unless the break is smooth",
)
def transparent_failure(rows: AuditRows) -> Assessment:
    claim = "text/transparent/long-effect"
    lenient, strict = (read(f"{claim}/anchored").item() for read in (rows.ours, rows.strict))
    return Assessment(
        "His diagnostics catch some failures, but a wrong result can pass, as after a long effect.",
        bool(rows.agreeing("text/gate").any()) and not rows.agree(claim),
        f"After a long effect, a wrong change passes in {lenient:.0%} of data sets,"
        f" or {strict:.0%} read strictly and with the split window",
        "A pass is no guarantee",
        matters=True,
    )


def _nearest_enrollment(rows: AuditRows) -> str:
    drift = rows.detail("nearest").dropna()
    return (
        f"In the enrollment 2022-06 it drifts by {drift.item():.1%} a year at most"
        if len(drift)
        else ""
    )


@finding(
    "Boosters",
    "App. C.6.3",
    "KCOR of doses 2 and 3 is stable over 2023 in the enrollment 2022-26",
    lambda _: "KCOR is stable over 2023 in the enrollment 2022-26",
    _nearest_enrollment,
)
def booster_stability(rows: AuditRows) -> Assessment:
    return Assessment(
        "KCOR of doses 2 and 3 is stable over 2023 in the enrollment 2022-26.",
        rows.agree(),
        f"It drifts by {rows.ours().item():.1%} a year at most",
        "Within his limit",
    )
