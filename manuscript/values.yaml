# Named values that a section can print as {{ name }}. Each is a Jinja expression, or a list of one
# and its format. docs/manuscript.md lists what an expression may use, and the names that need no
# entry here.

# Settings and designs.
gate.max_change: [limits.max_change, .0%]
gate.max_drift: [limits.max_drift, .0%]
gate.false_refusals: [limits.false_refusals, .0%]
choices.skips: ["([settings.skip] + constants.skips) | unique | sort", listed]
flat.weeks: [config.near_flat.weeks, span]
flat.within: [config.near_flat.within, .0%]
seeds.root: config.seed | string
seeds.cox: config.cox_null.seed | string
cox.window: [config.cox_null.analysis.quiet, span]
v7.growth: [settings.growth, .1%]
v7.windows: ["config.application.analyses.v7.quiet | default(settings.quiet)", spans]
v7.stress_windows: ["config.studies['stress-windows'].analyses.v7.quiet", spans]
v7.fading_windows: ["config.studies['fading-windows'].analyses.v7.quiet", spans]
stress.long_ratio: scenario['stress-long-effect'].cohorts.treated.effects[0].r
stress.long_weeks: ["scenario['stress-long-effect'].cohorts.treated.effects[0].weeks", span]
positive.harm_ratio: scenario['positive-harm'].cohorts.treated.effects[0].r
positive.benefit_ratio: scenario['positive-benefit'].cohorts.treated.effects[0].r
positive.weeks: ["scenario['positive-harm'].cohorts.treated.effects[0].weeks", span]
grid.rmst_weeks: [config.studies.comparators.comparators.rmst.weeks, span]
fading.half_life: scenario['fading-8'].cohorts.treated.selection[0].half_life
dip.ratio: scenario['dynamic-hve'].cohorts['dose 2'].effects[0].r
dip.half_life: scenario['dynamic-hve'].cohorts['dose 2'].effects[0].half_life
rollout.healthy_uptake: ["scenario['rollout-healthy'].rollout.uptake", listed]
rollout.middle_uptake: ["scenario['rollout-middle'].rollout.uptake", listed]
crossover.rate: ["scenario['crossover-fast'].cohorts.control.crossover", .0%]

# How many there are of what a caption counts.
count.stress_examples: [config.examples.stress.scenarios | length, word]
count.coverage_designs: [config.figures.R3.options.scenarios | length, word]
count.interior_designs: [config.studies.interior.scenarios | length, word]
count.stress_windows: ["config.studies['stress-windows'].scenarios | length", word]
count.fading_windows: ["config.studies['fading-windows'].scenarios | length", word]

# The registry's settings.
registry.born: [config.application.born or "any year:any year", span]
registry.window: [settings.quiet, spans]
registry.recipe_window: ["config.application.analyses['theta-recipe'].quiet", spans]
stories.spared_share: [config.protocol.spared_share, .0%]
controls.expected: [0.05 * registry.controls.least_squares.all.controls, .0f]
checks.large: ["rows('tableR25', check='diagnostics').tested.sum()", count]
checks.large_passed: ["rows('tableR25', check='diagnostics').passed.sum()", count]
splits.runs: "[config.application.controls.datasets, config.draft_limits.datasets] | min if config.draft else config.application.controls.datasets"

# Results that are more than one cell of a summary.
abstract.coverage: [grid.S1.coverage, .0%]
worked.kcor: ["row('worked/comparisons').kcor", .3f]
cox.lowest: ["rows('table6').cox_hr.min()", .3f]
cox.kcor_low: ["rows('table6').kcor_fitted_theta.min()", .3f]
cox.kcor_high: ["rows('table6').kcor_fitted_theta.max()", .3f]
negative.ageing: ["row('negative/comparisons', scenario='ageing-mixture-null', method='least-squares').kcor_anchored", .2f]
grid.noise: [grid.S1.spread / comparators.S1.cox.spread, .1f]
calibration.least: ["rows('tableR6', design=['Gamma null', 'No frailty']).refused_check.min()", .1%]
calibration.most: ["rows('tableR6', design=['Gamma null', 'No frailty']).refused_check.max()", .1%]
calibration.gate_least: ["rows('tableR6', design=['Gamma null', 'No frailty'], method='least-squares').refused_gate.min()", share]
calibration.gate_most: ["rows('tableR6', design=['Gamma null', 'No frailty'], method='least-squares').refused_gate.max()", share]
calibration.strict_least: ["rows('tableR6', design=['Gamma null', 'No frailty']).refused_strict.min()", share]
calibration.strict_most: ["rows('tableR6', design=['Gamma null', 'No frailty']).refused_strict.max()", share]
calibration.likelihood_large: ["rows('tableR6', size=2000000, method='likelihood').refused_gate.min()", share]
stress.designs: rows('stress/summary').scenario.nunique()
stress.largest_error: [0.5 / stress.null.runs ** 0.5, pct1]
stress.bias_error: ["rows('tableR7').bias_mcse.max()", .3f]
stress.paired_noise: [stress.null.paired.spread / stress.null.spread, .1f]
stress.true_drift: ["true_drift('stress-long-effect') | abs", .1%]
stress.check_worse:
  - rows('tableR7', method='least-squares').eval('silent_check > silent_gate + 0.02').sum()
  - count
stress.check_better:
  - rows('tableR7', method='least-squares').eval('silent_gate > silent_check + 0.02').sum()
  - count
stress.paired_noise_anchored: [stress.null.paired.anchored.spread / stress.null.anchored.spread, .1f]
fading.paired_passes: ["1 - fading[8].paired.refused_verdict", share]

# Kirsch's values.
his.harm_coverage: ["his['table11/S2'] | float", .1%]
his.null_cox: his['table9/cox_hr/S1']
his.harm_drift: ["his['table9/drift/S7-step-harm-early'] | float", +.1%]
his.benefit_drift: ["his['table9/drift/S7-step-benefit-early'] | float", +.1%]
cox.swapped: [1 / comparators.S1.cox.mean, .2f]
drift.harm: ["row('audit', claim='table9/drift/S7-step-harm-early').as_described | float", +.1%]
drift.benefit: ["row('audit', claim='table9/drift/S7-step-benefit-early').as_described | float", +.1%]

# The registry's studies.
studies.wave_share: [config.protocol.wave_share, .0%]
studies.growth: [settings.growth, .1%]
studies.share_of_deaths: [registry.stories.main.ageing.share_of_deaths, share]
