# How each table is printed: its headings, and a template of the CSV's columns for each cell.
# `then` adds shared columns after those, `query` picks rows, and the first `grouped` columns do not
# repeat the row above. <first> and <second> are the registry's main doses, and <main> and <booster>
# name its two featured comparisons.
# `widths` gives each column its share of the page.
# A column with no value at all is left out. A table with no entry here is printed as it is.

shared-refusals: &refusals
  Fails lenient, %: "{refused_gate:pct0}"
  Fails strict, %: "{refused_strict:pct0}"
  Fails count check, %: "{refused_check:pct0}"
shared-estimate: &estimate
  Truth: "{truth:.3f}"
  Mean: "{mean:.3f} ({mean_mcse:.3f})"
  SD: "{spread:.3f}"
shared-coverage: &coverage
  Coverage, %: "{coverage:pct1} ({coverage_mcse:pct1})"


findings:
  artifact: findings
  columns: {Place: "{place}", Finding: "{statement}", Outcome: "{outcome}", Matters: "{matters}"}
  widths: {Place: 15, Finding: 84, Outcome: 11, Matters: 10}
values:
  artifact: findings
  columns: {Topic: "{topic}", Kirsch reports: "{his_value}", We find: "{our_value}", Bearing: "{why}"}
  widths: {Topic: 15, Kirsch reports: 31, We find: 42, Bearing: 22}
R51:
  columns: {Verdict: "{Verdict}", Which: "{Which:markdown}"}
  widths: {Verdict: 30, Which: 70}

"6":
  columns:
    θ: "{theta:g}"
    Cox, Kirsch: "{published_cox_hr:.3f}"
    Cox, here: "{cox_hr:.3f} [{cox_lower:.3f}, {cox_upper:.3f}]"
    p: "{cox_log10_p:log10p}"
    KCOR, Kirsch: "{published_kcor:.3f}"
    With the true θ: "{kcor_true_theta:.3f}"
    With θ fitted: "{kcor_fitted_theta:.3f}"
    Slope, Kirsch: "{published_slope:bp1}"
    Slope, true θ: "{slope_true_theta:bp1}"
"7":
  query: stratum == "pooled"
  grouped: 1
  columns:
    Enrollment: "{enrollment}"
    His doses: "{cohort} against {reference}"
    Births: "{births}"
    Kirsch: "{published_kcor:.3f} [{published_lower:.3f}, {published_upper:.3f}]"
    Here, pooled: "{kcor_anchored:.3f} [{anchored_lower:.3f}, {anchored_upper:.3f}]"
    Standardised: "{standardised:.3f}"
"8":
  columns:
    Effect: "{title}"
    Truth: "{truth:.3f}"
    Kirsch: "{published_kcor:.3f}"
    One data set: "{kcor:.3f} [{lower:.3f}, {upper:.3f}]"
    Mean: "{mean:.3f} ({mean_mcse:.3f})"
    Mean, likelihood fit: "{likelihood_mean:.3f} ({likelihood_mean_mcse:.3f})"
    With no correction: "{recipe:.3f}"
"9":
  columns:
    Design: "{title}"
    True ratio: "{true_ratio:.2f}"
    Cox, Kirsch: "{published_cox_hr:.2f}"
    Cox, here: "{cox_hr:.2f}"
    Cox, during the effect: "{cox_in_effect:.2f}"
    Frailty Cox, Kirsch: "{published_frailty_hr:.2f}"
    Frailty Cox, here: "{frailty_hr:.2f}"
    Yearly drift, Kirsch: "{published_drift:.3f}"
    Yearly drift, here: "{drift:.3f}"
"10":
  query: scenario not in ["S2", "S3"] and method not in ["frailty-cox", "cox-0-19", "cox-20-49", "cox-50-79", "aalen", "royston-parmar"]
  grouped: 1
  columns:
    Design: "{title}"
    Method: "{method:method}"
    Its null: "{null}"
    Median: "{typical:.3f}"
    SD: "{spread:.3f}"
    Interval excludes the null, %: "{rejects:pct1} ({rejects_mcse:pct1})"
"11":
  columns:
    Design: "{label}"
    Truth: "{truth:.3f}"
    Bias: "{bias:.3f}"
    Coverage, Kirsch, %: "{published_coverage:pct1}"
    Coverage, here, %: "{coverage:pct1} ({coverage_mcse:pct1})"
    With θ fixed, %: "{delta_coverage:pct0}"
  then: [*refusals]
C1:
  columns:
    His label: "{age_band}"
    Births: "{stratum}"
    Dose <first>, Kirsch: "{published_dose<first>:.2f}"
    Recipe: "{theta_dose<first>_recipe:.2f}"
    Default: "{theta_dose<first>:.2f}"
    Dose <second>, Kirsch: "{published_dose<second>:.2f}"
    "Recipe ": "{theta_dose<second>_recipe:.2f}"
    "Default ": "{theta_dose<second>:.2f}"
C2:
  columns:
    His label: "{age_band}"
    His three checks, Kirsch: "{published_pass}"
    "Stated window: the three": "{tabulated}"
    Lenient: "{paper_gate}"
    Strict: "{paper_gate_strict}"
    "Longer window: the three": "{tabulated_recipe}"
    "Lenient ": "{paper_gate_recipe}"
    "Strict ": "{paper_gate_strict_recipe}"
C3:
  columns:
    His label: "{age_band}"
    Births: "{stratum}"
    Dose <first>, Kirsch: "{published_dose<first>:.6f}"
    Here: "{hazard_dose<first>:.6f}"
    Dose <second>, Kirsch: "{published_dose<second>:.6f}"
    "Here ": "{hazard_dose<second>:.6f}"
    Ratio, Kirsch: "{published_ratio:.4f}"
    "Here  ": "{ratio:.4f}"
    By his equation: "{ratio_log:.4f}"
E1:
  columns: {Setting: "{meaning}", Value: "{value}", Name in the software: "{setting}"}

R8:
  query: method == "least-squares"
  columns:
    Design: "{title}"
    Truth: "{truth:.2f}"
    Mean: "{mean:.2f}"
    SD: "{spread:.2f}"
    Wrong: "{misses:pct0}"
    Fails lenient: "{refused_gate:pct0}"
    Fails strict: "{refused_strict_split:pct0}"
    Fails count check: "{refused_check:pct0}"
    Wrong, passes lenient: "{silent_gate:pct0}"
    Wrong, passes strict: "{silent_strict_split:pct0}"
R16:
  grouped: 1
  columns:
    Gap: "{title}"
    Fit: "{method:method}"
    Mean: "{mean:.2f}"
    Covers: "{coverage:pct0}"
    Fails lenient: "{refused_gate:pct0}"
    Fails strict: "{refused_strict:pct0}"
    Fails count check: "{refused_check:pct0}"
    Still moving at first: "{unsettled:pct0}"
    Range holds 1: "{range_holds:pct0}"
    No warning at all: "{silent_throughout:pct0}"
R40:
  grouped: 1
  columns: {Design: "{title}", Fit: "{method:method}"}
  then: [*estimate, *coverage, *refusals]
R41:
  grouped: 1
  columns:
    Reading: "{scale}"
    Estimate: "{words:markdown}"
    <main>: "{main:.2f}"
    95% interval: "{main_lower:.2f} to {main_upper:.2f}"
    <booster>: "{booster:.2f}"
    "95% interval ": "{booster_lower:.2f} to {booster_upper:.2f}"
R22:
  query: method != "likelihood"
  grouped: 1
  columns:
    Fit: "{method:method}"
    Check: "{rule:capital}"
    Pass, among the right: "{hits_passed} of {hits} ({share_of_hits:.0%})"
    Pass, among the wrong: "{misses_passed} of {misses} ({share_of_misses:.0%})"
R23:
  columns:
    Story: "{story:story}"
    "<main>: deviance": "{main_misfit:.2f}"
    Fits: "{main_reproduces}"
    "<booster>: deviance": "{booster_misfit:.2f}"
    "Fits ": "{booster_reproduces}"
    Fits with the first's strengths: "{booster_carried_reproduces}"

# The registry's studies in the supplement.
R21:
  query: kind in ["spread", "all"]
  grouped: 1
  columns:
    Method: "{method:method}"
    Kind: "{kind:term}"
    Controls: "{controls}"
    Mean: "{mean_ratio:.2f}"
    σ: "{sigma:.2f}"
    Width: "{width:.2f}"
    Misses: "{misses}"
    Misses, widened: "{widened_misses}"
R25:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Check: "{check:capital}"
    Passes: "{passed} of {tested}"
    By the recipe: "{recipe_passed} of {tested}"
R26:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Deaths: "{cause_name}"
    Level: "{kcor:.2f} [{lower:.2f}, {upper:.2f}]"
    Change: "{kcor_anchored:.2f} [{anchored_lower:.2f}, {anchored_upper:.2f}]"
    Dosed, %: "{anchor_share:pct1}"
    Reference, %: "{reference_anchor_share:pct1}"
R30:
  grouped: 1
  columns:
    Enrollment: "{enrollment}"
    Doses: "{dose} against {against}"
    Week: "{t}"
    Change: "{kcor_anchored:.2f} [{anchored_lower:.2f}, {anchored_upper:.2f}]"
R31:
  columns:
    Planted story: "{story:story}"
    Baseline: "{baseline:capital}"
    "No check: wrong": "{none_passes_and_misses:pct0}"
    "Diagnostics: pass (wrong)": "{diagnostics_passes:pct0} ({diagnostics_wrong_among_passes:pct0})"
    "Split window: pass (wrong)": "{split_passes:pct0} ({split_wrong_among_passes:pct0})"
    "θ: pass (wrong)": "{coherence_passes:pct0} ({coherence_wrong_among_passes:pct0})"
R32:
  columns:
    Setting: "{setting:capital}"
    "<main>: level": "{main_kcor:.2f}"
    Change: "{main_kcor_anchored:.2f}"
    "<booster>: level": "{booster_kcor:.2f}"
    "Change ": "{booster_kcor_anchored:.2f}"
R42:
  columns: {Fit and check: "{words}", Pass: "{passed} of {tested}", With a rise: "{rises}", With a fall: "{falls}"}
R43:
  query: kind == "spread" or group != "cohort"
  grouped: 1
  columns:
    Kind: "{kind:term}"
    Cohorts: "{words}"
    Controls: "{controls}"
    Mean, before: "{before:.2f}"
    After: "{after:.2f}"
    Error, before: "{before_rms:.2f}"
    "After ": "{after_rms:.2f}"
    Misses, before: "{before_misses}"
    "After  ": "{after_misses}"
R44:
  grouped: 1
  columns:
    Enrolled: "{month}"
    Dose: "{cohort}"
    Level: "{kcor:.2f} [{lower:.2f}, {upper:.2f}]"
    Change: "{kcor_anchored:.2f} [{anchored_lower:.2f}, {anchored_upper:.2f}]"
    Strata: "{tested}"
    Pass strictly: "{strictly_passed}"
    Pass leniently: "{passed}"
    With a rise: "{rises}"
    With a fall: "{falls}"
R45:
  columns:
    Cohort: "{title}"
    Minimum, from age and sex: "{known:.2f} ({known_theta:.1f})"
    Least squares: "{least_squares:.2f} ({least_squares_theta:.1f})"
    The same, with ageing: "{gompertz:.2f} ({gompertz_theta:.1f})"
    Version 7: "{v7:.2f} ({v7_theta:.1f})"
R47:
  columns:
    Design: "{title}"
    Ratio in the first weeks: "{first:.2f}"
    Change, unadjusted: "{unadjusted:.2f}"
    Least squares: "{least_squares:.2f}"
    Version 7: "{v7:.2f}"
    Kirsch: "{published_kcor:.2f}"
R48:
  columns:
    The reference's frailty: "{title}"
    Mean: "{mean:.2f}"
    Covers: "{coverage:pct0}"
    Fails lenient: "{refused_gate:pct0}"
    Fails strict: "{refused_strict_split:pct0}"
    Autocorrelated: "{autocorrelated:pct0}"
    θ above 5: "{theta_large:pct0}"
    Fails our count check: "{refused_check:pct0}"

# Selection or harm.
R34:
  columns:
    Dose: "{dose}"
    From: "{start_day}"
    To: "{end_day}"
    Left behind, before: "{left_before:.0f}"
    At the end: "{left_after:.0f}"
    Everyone, before: "{everyone_before:.0f}"
    "At the end ": "{everyone_after:.0f}"
    The dosed, at the end: "{dosed_after:.0f}"
R35:
  query: is_last
  grouped: 1
  columns:
    Planted cause: "{words}"
    Half-life, weeks: "{half_life:.0f}"
    Dosed: "{dosed:.2f}"
    Left behind: "{left:.2f}"
    Rejoined: "{rejoined:.2f}"
    Finds the mirror, %: "{mirror_share:pct0}"
    The same, version 7: "{v7_mirror_share:pct0}"
    Finds a rejoined rise, %: "{remains_share:pct0}"
R35all:
  artifact: tableR35
  grouped: 2
  columns:
    Dose: "{cohort}"
    Planted cause: "{words}"
    Half-life: "{half_life:.0f}"
    Dosed: "{dosed:.2f}"
    Left behind: "{left:.2f}"
    Rejoined: "{rejoined:.2f}"
    Falls: "{mirror_share:pct0} ({widened_mirror_share:pct0})"
    Rises: "{remains_share:pct0} ({widened_remains_share:pct0})"
    Falls, version 7: "{v7_mirror_share:pct0} ({v7_widened_mirror_share:pct0})"
    Rises, version 7: "{v7_remains_share:pct0} ({v7_widened_remains_share:pct0})"
R36:
  grouped: 1
  columns:
    Comparison: "{title}"
    Deaths: "{words}"
    Dosed: "{dosed:.2f}"
    Left behind: "{left:.2f} [{left_lower:.2f}, {left_upper:.2f}]"
    Rejoined: "{rejoined:.2f} [{rejoined_lower:.2f}, {rejoined_upper:.2f}]"
    Widened: "[{rejoined_low:.2f}, {rejoined_high:.2f}]"
R37:
  grouped: 1
  columns:
    Comparison: "{title}"
    Who: "{words}"
    First weeks: "{first:.1f}"
    Second quarter: "{later:.1f}"
    Change: "{growth:+.0%}"
    A year later: "{next_growth:+.0%}"
R38:
  grouped: 1
  columns:
    Comparison: "{title}"
    Weeks: "{t} to {t_last}"
    Ratio of rates: "{rate_ratio:.2f} [{lower:.2f}, {upper:.2f}]"
    Level: "{kcor:.2f}"
    Change: "{kcor_anchored:.2f}"
    Crossover, %: "{crossed:pct0}"
R46:
  grouped: 1
  columns:
    Comparison: "{title}"
    The deaths go to: "{words}"
    Level: "{kcor:.2f}"
    Dosed: "{kcor_anchored:.2f}"
    Left behind: "{left:.2f}"
    Rejoined: "{rejoined:.2f}"
