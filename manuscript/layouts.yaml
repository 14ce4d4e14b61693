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

all-findings: &findings
  artifact: findings
  columns:
    Topic: "{topic} ({place})"
    Kirsch reports: "{his_value}"
    We find: "{our_value}"
    Outcome: "{outcome}"
  widths: {Topic: 24, Kirsch reports: 33, We find: 43, Outcome: 10}
findings: {<<: *findings, query: 'outcome == "agrees" or matters == "yes"'}
matters:
  artifact: findings
  columns: {Topic: "{topic}", Finding: "{statement}", Matters: "{matters}", Why: "{why}"}
  widths: {Topic: 18, Finding: 50, Matters: 9, Why: 28}

"6":
  columns:
    θ: "{theta:g}"
    Cox, Kirsch: "{published_cox_hr:.3f}"
    Cox, here: "{cox_hr:.3f} [{cox_lower:.3f}, {cox_upper:.3f}]"
    p: "{cox_log10_p:log10p}"
    KCOR, Kirsch: "{published_kcor:.3f}"
    With the true θ: "{kcor_true_theta:.3f}"
    Its slope: "{slope_true_theta:sci}"
    With θ fitted: "{kcor_fitted_theta:.3f} [{kcor_lower:.3f}, {kcor_upper:.3f}]"
"7":
  grouped: 2
  columns:
    Enrollment: "{enrollment}"
    Decades: "{cohort} against {reference}"
    Stratum: "{stratum}"
    Here: "{kcor_anchored:.3f} [{anchored_lower:.3f}, {anchored_upper:.3f}]"
    Kirsch: "{published_kcor:.3f} [{published_lower:.3f}, {published_upper:.3f}]"
    Lenient: "{paper_gate}"
    Strict: "{paper_gate_strict}"
    Count check: "{calibrated_check}"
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
    True ratio: "{true_ratio:.3f}"
    Cox, Kirsch: "{published_cox_hr:.2f}"
    Cox, here: "{cox_hr:.3f}"
    Cox, during the effect: "{cox_in_effect:.3f}"
    Frailty Cox, Kirsch: "{published_frailty_hr:.2f}"
    Frailty Cox, here: "{frailty_hr:.3f}"
    KCOR's drift in the window, % a year: "{drift:pct2} ({drift_mcse:pct2})"
"10":
  grouped: 1
  columns:
    Design: "{title}"
    Method: "{method:method}"
    No effect: "{null}"
    Mean distance: "{distance:.3f} ({distance_mcse:.4f})"
    SD: "{spread:.3f} ({spread_mcse:.4f})"
    Rejects, %: "{rejects:pct1} ({rejects_mcse:pct1})"
    Failed: "{failed}"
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
    Kirsch's label: "{age_band}"
    Births: "{stratum}"
    Deaths, dose <first>: "{events_dose<first>:,.0f}"
    Deaths, dose <second>: "{events_dose<second>:,.0f}"
    θ, dose <first>, Kirsch: "{published_dose<first>:.2f}"
    θ, dose <first>, recipe: "{theta_dose<first>_recipe:.2f}"
    θ, dose <first>, default: "{theta_dose<first>:.2f}"
    θ, dose <second>, Kirsch: "{published_dose<second>:.2f}"
    θ, dose <second>, recipe: "{theta_dose<second>_recipe:.2f}"
    θ, dose <second>, default: "{theta_dose<second>:.2f}"
C2:
  columns:
    Kirsch's label: "{age_band}"
    RMSE: "{rmse:sci}"
    $R^2$: "{r_squared:.4f}"
    Largest change, %: "{parameter_change:pct1}"
    Drift, % a year: "{drift:pct1}"
    Lenient: "{paper_gate}"
    Strict: "{paper_gate_strict}"
    Count check: "{calibrated_check}"
    Lenient, recipe: "{paper_gate_recipe}"
    Strict, recipe: "{paper_gate_strict_recipe}"
C3:
  columns:
    Kirsch's label: "{age_band}"
    Births: "{stratum}"
    Dose <first>: "{hazard_dose<first>:.6f}"
    Dose <second>: "{hazard_dose<second>:.6f}"
    Their ratio: "{ratio:.4f}"
    The same by @eq:hazard: "{ratio_log:.4f}"
E1:
  columns: {Setting: "{meaning}", Value: "{value}", Name in the software: "{setting}"}

R1:
  columns: {Setting: "{variant}", All ages summed: "{kcor_anchored:.3f}", Pooled: "{pooled:.3f}"}
R2:
  grouped: 1
  columns: {Frailty: "{title}", Scale: "{scale}"}
  then: [*estimate, *coverage, *refusals]
R3:
  query: scale == "unanchored"
  columns:
    Effect: "{title}"
    Truth: "{truth:.3f}"
    Mean: "{mean:.3f} ({mean_mcse:.3f})"
    Drift, % a year: "{drift:pct2} ({drift_mcse:pct2})"
    RMSE: "{rmse:sci}"
    $R^2$: "{r_squared:.5f}"
  then: [*refusals]
R4: &by-analysis
  grouped: 2
  columns: {Design: "{title}", Analysis: "{method:method}", Scale: "{scale}"}
  then: [*estimate, *refusals]
R5:
  grouped: 2
  columns: {Uptake: "{title}", Method: "{method:method}", Scale: "{scale}"}
  then: [*estimate, *coverage, *refusals]
R6:
  grouped: 2
  columns: {Design: "{design}", People: "{size}", Fit: "{method:method}"}
  then: [*refusals]
R7: &stress
  grouped: 1
  columns:
    Design: "{title}"
    Method: "{method:method}"
    Truth: "{truth:.3f}"
    Bias: "{bias:.3f}"
    SD: "{spread:.3f}"
    Covers: "{coverage:pct0}"
    "Fails: lenient": "{refused_gate:pct0}"
    strict: "{refused_strict:pct0}"
    split: "{refused_strict_split:pct0}"
    count: "{refused_check:pct0}"
    "Wrong: lenient": "{silent_gate:pct0}"
    "strict ": "{silent_strict:pct0}"
    "split ": "{silent_strict_split:pct0}"
    "count ": "{silent_check:pct0}"
    all: "{silent_verdict:pct0}"
R8: *stress
R10:
  artifact: audit
  query: claim.str.startswith("text/") and not claim.str.startswith("text/transparent/")
  columns:
    Place: "{place}"
    Claim: "{statement}"
    Criterion: "{published}"
    Here: "{as_described:.3g}"
    Strict: "{strict_gate:.3g}"
    Recipe: "{as_computed:.3g}"
    Verdict: "{verdict}"
    Note: "{note}"
  widths: {Place: 11, Claim: 23, Criterion: 10, Here: 9, Strict: 7, Recipe: 9, Verdict: 12, Note: 36}
R11: *by-analysis
R12:
  grouped: 1
  columns:
    People: "{title}"
    Scale: "{scale}"
    Median KCOR: "{typical:.3f} ({typical_mcse:.3f})"
    Median width: "{width:.3f} ({width_mcse:.3f})"
    Excludes 1, %: "{rejects:pct1} ({rejects_mcse:pct1})"
    Near-flat, %: "{near_flat:pct0}"
  then: [*refusals]
R13:
  columns:
    Design: "{title}"
    Key in the configuration: "{scenario}"
    People: "{people}"
    Baseline: "{baseline}"
    Frailty: "{frailty}"
    Effects and waves: "{effects}"
    Window: "{quiet}"
    Read at: "{read_out}"
    Weeks: "{weeks}"
  widths:
    {Design: 17, Key in the configuration: 19, People: 11, Baseline: 10, Frailty: 20, Effects and waves: 27, Window: 10, Read at: 6, Weeks: 7}
R14:
  query: cohort == "<second>"
  grouped: 1
  columns:
    Enrollment: "{enrollment}"
    Stratum: "{stratum}"
    Least squares: "{kcor:.2f}, {kcor_anchored:.2f}"
    Lenient: "{paper_gate}"
    Strict: "{paper_gate_strict}"
    Check: "{calibrated_check}"
    Likelihood: "{likelihood_kcor:.2f}, {likelihood_kcor_anchored:.2f}"
    "Check ": "{likelihood_calibrated_check}"
    Paired: "{paired_kcor:.2f}, {paired_kcor_anchored:.2f}"
    "Check  ": "{paired_calibrated_check}"
    Version 7: "{v7_kcor:.2f}, {v7_kcor_anchored:.2f}"
    "Lenient ": "{v7_paper_gate}"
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
R17:
  grouped: 2
  columns:
    Dose: "{cohort}"
    Effect: "{timing}"
    Fit: "{method:method}"
    Truth: "{truth:.3f}"
    Bias: "{bias:.3f} ({bias_mcse:.3f})"
    SD: "{spread:.3f}"
    Covers, %: "{coverage:pct0}"
    Anchored, covers, %: "{coverage_anchored:pct0}"
  then: [*refusals]
R18:
  grouped: 1
  columns:
    Design: "{title}"
    Scale: "{scale}"
    Truth: "{truth:.3f}"
    Mean: "{mean:.3f} ({mean_mcse:.3f})"
    SD: "{spread:.3f}"
    Fails lenient, %: "{refused_gate:pct0}"
    Fails count check, %: "{refused_check:pct0}"
    Fails any check, %: "{refused_verdict:pct0}"
R20:
  columns:
    Method: "{comparator}"
    Data sets: "{datasets}"
    Gap in: "{measure}"
    Largest gap: "{largest_gap:sci}"
    In the standard error: "{largest_error_gap:sci}"
    Tolerance: "{tolerance:sci}"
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
  query: method in ["least-squares", "paired"] and verdict != "share check"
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
  grouped: 1
  columns:
    Method: "{method:method}"
    Kind: "{kind:capital}"
    Controls: "{controls}"
    Mean: "{mean_ratio:.2f}"
    σ: "{sigma:.2f}"
    Width: "{width:.2f}"
    Misses: "{misses}"
    Misses, widened: "{widened_misses}"
R22all:
  artifact: tableR22
  grouped: 1
  columns:
    Fit: "{method:method}"
    Check: "{rule:capital}"
    Pass, among the right: "{hits_passed} of {hits} ({share_of_hits:.0%})"
    Pass, among the wrong: "{misses_passed} of {misses} ({share_of_misses:.0%})"
R24:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Planted story: "{planted:capital}"
    Fits: "{reproduces:pct0}"
    Chosen: "{chosen:pct0}"
    Or its twin: "{chosen_or_twin:pct0}"
    Protection: "{protection_planted:.2f}, {protection_found:.2f}"
    Selection: "{selection_planted:.2f}, {selection_found:.2f}"
    Harm: "{harm_planted:.2f}, {harm_found:.2f}"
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
R27:
  query: not story.str.contains("observed|recorded|pace")
  grouped: 1
  columns:
    Dose: "{cohort}"
    Story: "{story:capital}"
    Misfit: "{misfit:.2f}"
    Own: "{p:p}"
    Other deaths: "{other_p:p}"
    Sizes carried: "{carried_p:p}"
    Pace carried: "{timing_p:p}"
R27sizes:
  artifact: tableR27
  query: story.str.contains("pace") or not story.str.contains("selection|harm")
  grouped: 1
  columns:
    Dose: "{cohort}"
    Story: "{story:capital}"
    Protection: "{protection_size:.2f}"
    Selection: "{selection_size:.2f}"
    Harm: "{harm_size:.2f}"
    Half-life, weeks: "{half_life:.0f}"
    Change: "{kcor_anchored:.2f}"
    Smooth: "{smooth_kcor_anchored:.2f}"
R28:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Data: "{data:capital}"
    Right: "{right:pct0}"
    Wrong: "{wrong:pct0}"
    Right, if selection is true: "{right_if_selection:pct0}"
    Right, if harm is true: "{right_if_harm:pct0}"
R29:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Half-life, weeks: "{half_life}"
    Deviance, selection: "{selection_excess:.1f}"
    Deviance, harm: "{harm_excess:.1f}"
    Change, selection: "{selection_kcor_anchored:.2f}"
    Change, harm: "{harm_kcor_anchored:.2f}"
R30:
  grouped: 1
  columns:
    Enrollment: "{enrollment}"
    Doses: "{dose} against {against}"
    Week: "{t}"
    Change: "{kcor_anchored:.2f} [{anchored_lower:.2f}, {anchored_upper:.2f}]"
R31:
  columns:
    Planted story: "{story:capital}"
    Baseline: "{baseline:capital}"
    "No check: wrong": "{none_passes_and_misses:pct0}"
    "Diagnostics: pass, wrong": "{diagnostics_passes:pct0}, {diagnostics_passes_and_misses:pct0}"
    "Split window: pass, wrong": "{split_passes:pct0}, {split_passes_and_misses:pct0}"
    "θ: pass, wrong": "{coherence_passes:pct0}, {coherence_passes_and_misses:pct0}"
R32:
  columns:
    Setting: "{setting:capital}"
    "<main>: level": "{main_kcor:.2f}"
    Change: "{main_kcor_anchored:.2f}"
    "<booster>: level": "{booster_kcor:.2f}"
    "Change ": "{booster_kcor_anchored:.2f}"
R33:
  grouped: 1
  columns:
    Dose: "{cohort}"
    Stratum: "{stratum}"
    Deaths, dosed: "{events}"
    Deaths, reference: "{reference_events}"
    p: "{share_p:p}"
    Course: "{course}"
R42:
  columns: {Fit and check: "{words}", Pass: "{passed} of {tested}", With a rise: "{rises}", With a fall: "{falls}"}
