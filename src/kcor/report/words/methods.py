"""A methods paragraph made from the settings, with the works that it cites."""

from typing import NamedTuple

from kcor.analysis.result.whole import Result
from kcor.core.messages import option
from kcor.core.provenance import Provenance, Record
from kcor.core.settings import Settings
from kcor.core.steps import names_its_unit, to_t
from kcor.core.weeks import enrollment_week
from kcor.method.fits import FITS
from kcor.report.words.checks import weak_controls
from kcor.report.words.finding import FLOOR
from kcor.report.words.phrases import capitalized, cohort_name, counted, listed
from kcor.report.words.reading import quiet_windows
from kcor.report.words.tables import any_known, outcome_words, skip_words, strata_kinds
from kcor.report.words.times import Times

WORKS = {
    "kirsch": "Kirsch ST. KCOR: depletion-neutralized cohort comparison via gamma-frailty "
    "normalization. Unpublished manuscript. https://github.com/skirsch/KCOR",
    "draft": "Kirsch ST. An earlier draft of the KCOR paper. Unpublished.",
    "v7": "Kirsch ST. KCOR, version 7.6, commit 98a35f9. https://github.com/skirsch/KCOR",
    "vaupel": "Vaupel JW, Manton KG, Stallard E. Demography 1979;16:439–454. doi:10.2307/2061224",
    "schemper": "Schemper M, Smith TL. A note on quantifying follow-up in studies of failure time. "
    "Controlled Clinical Trials 1996;17:343–346. doi:10.1016/0197-2456(96)00075-X",
    "efron": "Efron B. Bootstrap methods: another look at the jackknife. Annals of Statistics "
    "1979;7:1–26. doi:10.1214/aos/1176344552",
    "schuemie": "Schuemie MJ, Hripcsak G, Ryan PB, Madigan D, Suchard MA. Empirical confidence "
    "interval calibration for population-level effect estimation studies in observational "
    "healthcare data. Proceedings of the National Academy of Sciences 2018;115:2571–2577. "
    "doi:10.1073/pnas.1708282114",
    "cox": "Cox DR. Regression models and life-tables. Journal of the Royal Statistical Society B "
    "1972;34:187–202. doi:10.1111/j.2517-6161.1972.tb00899.x",
}
# A setting that is not here goes by its flag.
SETTINGS = {
    "at": "the read-out",
    "skip": "the early time left out",
    "quiet": "the quiet window",
    "anchor": "the anchoring period",
    "end": "the end of follow-up",
    "by": "the stratification",
    "bands": "the banding of birth years",
    "bin": "the width of bins",
    "fit": "the fit",
    "baseline": "the baseline hazard",
    "reference": "the reference cohort",
    "bootstrap": "the number of resamples",
    "where": "the selection of rows",
}
GAMMA = "a gamma frailty model {vaupel} was fitted"
FITTED = {
    "least-squares": f"{GAMMA} to each cohort's cumulative hazard by least squares",
    "likelihood": f"{GAMMA} to each cohort's events by Poisson likelihood",
    "paired": f"{GAMMA} to the cohort's share of both cohorts' events by logistic regression",
    "v7": f"{GAMMA} to each cohort as in version 7 of Kirsch's program {{v7}}",
    "slope": "a trend was fitted to each cohort's log hazard by median regression {draft}",
    "relaxation": "a slope that relaxes was fitted to each cohort's log hazard {draft}",
}
HAZARDS = {"log": "−log(1 − m)", "midpoint": "−log((1 − 1.5m)/(1 − 0.5m))", "nelson-aalen": "m"}


class Methods(NamedTuple):
    paragraph: str
    references: list[str]


class _Citations(dict[str, str]):
    """Numbers each work when it is first cited."""

    def __missing__(self, work: str) -> str:
        return self.setdefault(work, f"[{len(self) + 1}]")


def _dropped(source: Provenance) -> str:
    """Rounded counts come with no account."""
    dropped = source.get("missing", {})
    if len(set(dropped.values())) != 1:
        each = listed(f"{n:,} for {label}" for label, n in dropped.items())
        return f"Rows with a missing value were left out{f': {each}' if each else ''}."
    return f"Missing values excluded {counted(max(dropped.values()), 'row')}."


def _design(result: Result, version: str, cite: _Citations) -> list[str]:
    settings, times = result.settings, Times.of(result)
    weeks = [week for week in result.schedules if week]
    references = dict.fromkeys(one.reference.label for one in result.comparisons)
    fixed = f"in ISO week{'s' * (len(weeks) > 1)} {listed(weeks)}" if weeks else "at entry"
    said = [
        f"Cohorts were fixed {fixed} and compared with "
        f"{listed(map(cohort_name, references))} by the Kirsch Cumulative Outcomes "
        f"Ratio (KCOR) {cite['kirsch']}, using kcor {version}, an independent implementation."
    ]
    said += [
        f"{capitalized(cohort_name(name))} stands for {listed(labels)} in the data."
        for name, labels in settings.names.items()
    ]
    said += filter(None, [outcome_words(result)])
    options = result.source.get("options", {})
    if options.get("where"):
        said.append(f"Only rows with {listed(options['where'])} were used.")
    if options.get("drop_missing"):
        said.append(_dropped(result.source))
    if options.get("censor_at_next_dose"):
        said.append("Follow-up was censored at the next dose.")
    if multiple := result.source.get("rounded"):
        said.append(f"Cumulative counts were first rounded to multiples of {multiple}.")
    if result.lead.has_counts:
        said.append(
            f"The hazard of each {times.step} was {HAZARDS[settings.hazard]}, where m is the share "
            "of those at risk who had the event."
        )
    if settings.bin > 1:
        said.append(f"{times.steps.capitalize()} were merged {settings.bin} at a time.")
    return [*said, *filter(None, [skip_words(result)])]


def _baseline(settings: Settings) -> str:
    if not FITS[settings.fit].has_scale:
        return ""
    if settings.baseline == "constant" and settings.fit != "v7":
        return ", with a constant baseline hazard"
    how = "linearly" if settings.baseline == "linear" else "exponentially"
    return f", with a baseline hazard growing {how} by {100 * settings.growth:g}% a year"


def _estimation(result: Result, cite: _Citations) -> list[str]:
    settings, times = result.settings, Times.of(result)
    lead, every = result.lead, result.comparisons
    fitted = FITTED.get(settings.fit, f"the {settings.fit} model was fitted").format_map(cite)
    said = [
        f"In a quiet window, {quiet_windows(result)}, {fitted}{_baseline(settings)}, "
        "and the fitted depletion was removed from the whole of follow-up."
    ]
    if settings.clock == "enrollment":
        said.append("The model's time was counted from enrollment.")
    if settings.wave:
        wave = settings.wave.replace(":", " to ")
        said.append(f"The wave of {wave} was corrected for, with alpha {settings.alpha:g}.")
    said.append(
        "KCOR (the level) is the ratio of the adjusted cumulative hazards, and anchored KCOR (the "
        f"change) is that ratio over its value after accumulating {times.length(settings.anchor)}."
    )
    if settings.at:
        t = to_t(settings.at, enrollment_week(lead.enrollment), settings.step)
        t = int(lead.schedule.last[min(lead.schedule.row_of(t), lead.schedule.rows - 1)])
        sooner = ", or where a curve ended sooner" * any(one.t_last < t for one in every)
        said.append(f"Results were read at the end of {times.end_of(t, lead.enrollment)}{sooner}.")
    elif result.lead.has_counts:
        said.append(
            f"Results were read in the last {times.step} in which at least 10% of each cohort was "
            f"still followed, by the reverse Kaplan–Meier estimate {cite['schemper']}."
        )
    if not all(one.is_everyone for one in every):
        said.append(f"Strata of {strata_kinds(result)} were fitted apart.")
    if any(one.is_pool for one in every):
        said.append(
            "Their ratios were pooled as a geometric mean, with each stratum weighted by its "
            "events in the anchoring period."
        )
        said.append(
            "A pool was read at the last time that nearly all of its strata (95% by weight) "
            "reached, and left out those that ended sooner."
        )
    if any(one.joined for one in every):
        said.append(
            "Strata that expected few events on their smaller side were first joined into one, by "
            "averaging each cohort's hazards with Mantel–Haenszel weights from the numbers at risk."
        )
    if lead.robustness.causes:
        said.append(
            f"Frailty was fitted to all events, and each {times.step}'s adjusted hazard was shared "
            f"between {settings.cause} and other causes in proportion to their events."
        )
    return said


def _uncertainty(result: Result, cite: _Citations) -> list[str]:
    settings, found, every, said = result.settings, result.calibration, result.comparisons, []
    if not any_known(ratio.lower for one in every for ratio in (one.level, one.change)):
        said.append("No intervals were computed.")
    elif settings.interval == "delta":
        said.append("The 95% intervals are by the delta method, and take the frailty as known.")
    else:
        said.append(
            f"The 95% intervals are percentiles of {settings.bootstrap:,} bootstrap resamples "
            f"{cite['efron']}, each fitted anew (seed {settings.seed})."
        )
    if found and found.status == "ok":
        said.append(
            f"The interval of the change was widened by empirical calibration {cite['schuemie']} "
            f"on {found.usable} negative controls within cohorts, with the mean error held at zero "
            f"(σ = {found.sigma:.3f} on the log scale); these cannot show selection into a cohort, "
            f"so the widened interval is {FLOOR}.{weak_controls(result)}"
        )
    elif found and found.status == "too few":
        said.append(
            f"The data gave {counted(found.usable, 'negative control')}, too few to calibrate the "
            "intervals, which therefore cover sampling error only."
        )
    counts = " and by a χ² test of observed against expected events" * result.lead.has_counts
    said.append(f"The fit was judged by Kirsch's diagnostics {cite['kirsch']}{counts}.")
    if any_known(one.robustness.share.p_value for one in every):
        said.append(
            "A χ² test of the cohort's share of the events over time asked whether a level and "
            "depletion explain the whole course."
        )
    if result.lead.robustness.settings:
        said.append(
            "Sensitivity analyses changed one setting at a time among the window, baseline, bins, "
            "early time left out, anchoring period and fit."
            + " Each stratum was left out of its pool in turn."
            * any(other.omits is not None for one in every for other in one.robustness.settings)
        )
    if any(one.cox.is_known for one in every):
        stratified = ", stratified for pools," * any(one.is_pool for one in every)
        skipped = ", with the same early time left out" * bool(settings.skip)
        said.append(f"Cox's hazard ratio {cite['cox']}{stratified} is also given{skipped}.")
    return said


def _beside(result: Result) -> list[str]:
    every = result.comparisons
    is_pooled = any(one.is_pool for one in every)
    said = {
        "Risks are Kaplan–Meier's, with Greenwood's variance"
        + ", and were standardised over strata to both cohorts' people" * is_pooled
        + ".": any(one.supplement.risks for one in every),
        "Rate ratios by period were pooled by Mantel and Haenszel's method.": is_pooled
        and any(one.supplement.periods for one in every),
        "Agreement between subgroups was tested by Cochran's Q.": any(
            one.supplement.subgroups for one in every
        ),
        "To cancel sorting into a dose, everyone with at least one dose fewer was also compared "
        "with the reference.": any(one.supplement.rejoined for one in every),
    }
    return [sentence for sentence, applies in said.items() if applies]


def _value(name: str, value: object, times: Times) -> str:
    if value is None or value in ([], {}):
        return "none" if isinstance(value, list) else "the default"
    if isinstance(value, bool):
        return "on" if value else "off"
    if name in ("skip", "anchor", "bin"):
        return times.length(int(str(value)))
    text = listed(map(str, value)) if isinstance(value, list) else str(value)
    if name not in ("quiet", "at", "end") or names_its_unit(text):
        return text.replace(":", "–") if name == "quiet" else text
    return f"{times.steps} {text.replace(':', '–')}" if name == "quiet" else f"{times.step} {text}"


def _changes(name: str, planned: object, now: object, times: Times) -> list[str]:
    """A group of settings, such as the thresholds, is told by the members that differ."""
    if isinstance(planned, dict) and isinstance(now, dict):
        return [
            f"{key} of {option(name)} from {_value('', planned.get(key), times)} to "
            f"{_value('', now.get(key), times)}"
            for key in planned | now
            if planned.get(key) != now.get(key)
        ]
    words = SETTINGS.get(name, option(name))
    return [f"{words} from {_value(name, planned, times)} to {_value(name, now, times)}"]


def plan_words(record: Record, times: Times) -> str:
    """Only what the files can vouch for: whether `kcor plan` wrote the settings."""
    if not record.get("planned"):
        return "The settings did not come from a blind plan made with kcor plan."
    changes = [
        change
        for name, values in (record.get("changed_since_plan") or {}).items()
        for change in _changes(name, values["planned"], values["now"], times)
    ]
    since = (
        f"Changed afterwards: {'; '.join(changes)}" if changes else "None was changed afterwards"
    )
    return f"The settings were planned with kcor plan, which compares no cohorts. {since}."


def methods(result: Result, record: Record) -> Methods:
    cite = _Citations()
    sentences = _design(result, record["kcor_version"], cite)
    sentences += [*_estimation(result, cite), *_uncertainty(result, cite), *_beside(result)]
    sentences += [plan_words(record, Times.of(result))] * bool(record.get("planned"))
    return Methods(" ".join(sentences), [f"{mark} {WORKS[work]}" for work, mark in cite.items()])
