# Named values that a section can print as {{ name }}. Each is a Jinja expression, or a list of one
# and its format. docs/manuscript.md lists what an expression may use, and the names that need no
# entry here.

# Settings and designs.
gate.max_change: [limits.max_change, .0%]
gate.max_drift: [limits.max_drift, .0%]
gate.false_refusals: [limits.false_refusals, .0%]
choices.skips: ["([settings.skip] + constants.skips) | unique | sort", listed]
flat.within: [config.near_flat.within, .0%]
seeds.root: config.seed | string
seeds.cox: config.cox_null.seed | string
cox.window: [config.cox_null.analysis.quiet, span]
v7.growth: [settings.growth, .1%]
v7.windows: ["config.application.analyses.v7.quiet | default(settings.quiet)", spans]
stress.long_ratio: scenario['stress-long-effect'].cohorts.treated.effects[0].r
stress.long_weeks: ["scenario['stress-long-effect'].cohorts.treated.effects[0].weeks", span]
positive.harm_ratio: scenario['positive-harm'].cohorts.treated.effects[0].r
positive.benefit_ratio: scenario['positive-benefit'].cohorts.treated.effects[0].r
positive.weeks: ["scenario['positive-harm'].cohorts.treated.effects[0].weeks", span]
joint_design.harm: scenario['S7-step-harm-early'].cohorts.treated.effects[0].r
joint_design.benefit: scenario['S7-step-benefit-early'].cohorts.treated.effects[0].r
fading.half_life: scenario['fading-8'].cohorts.treated.selection[0].half_life
dip.ratio: scenario['dynamic-hve'].cohorts['dose 2'].effects[0].r
dip.half_life: scenario['dynamic-hve'].cohorts['dose 2'].effects[0].half_life
crossover.rate: ["scenario['crossover-fast'].cohorts.control.crossover", .0%]
contamination.weeks: ["scenario['contamination-added'].cohorts.treated.selection[0].weeks", span]
contamination.baseline: scenario['contamination-none'].baseline
contamination.theta: scenario['contamination-none'].cohorts.treated.frailty.theta
contamination.reference_theta: scenario['contamination-none'].cohorts.control.frailty.theta

# How many there are of what a caption counts.
count.stress_examples: [config.examples.stress.scenarios | length, word]

# The registry's settings.
registry.born: [config.application.born or "any year:any year", span]
registry.window: [settings.quiet, spans]
registry.recipe_window: ["config.application.analyses['theta-recipe'].quiet", spans]
stories.spared_share: [config.protocol.spared_share, .0%]
controls.expected: [0.05 * registry.controls.least_squares.all.controls, .0f]
splits.runs: "[config.application.controls.datasets, config.draft_limits.datasets] | min if config.draft else config.application.controls.datasets"

# Results that are more than one cell of a summary.
worked.kcor: ["row('worked/comparisons').kcor", .3f]
cox.highest: ["rows('table6').cox_hr.max()", .3f]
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
his.cox_highest: ["rows('table6').published_cox_hr.max()", .3f]
his.cox_lowest: ["rows('table6').published_cox_hr.min()", .3f]
his.kcor_low: ["rows('table6').published_kcor.min()", .3f]
his.kcor_high: ["rows('table6').published_kcor.max()", .3f]
his.positive_harm: ["his['table8/positive-harm'] | float", .3f]
his.positive_benefit: ["his['table8/positive-benefit'] | float", .3f]
his.sweep: ["his['text/sweep'][1:] | float", .0%]
his.booster_change: ["row('later', claim='booster-change').published | float", .2f]
gate.groups: rows('tableC2') | length
gate.stated: ["rows('tableC2').tabulated.eq(True).sum()", count]
gate.recipe: ["rows('tableC2').tabulated_recipe.eq(True).sum()", count]
boosters.drift: ["row('audit', claim='text/booster-stable').nearest", .1%]
cox.swapped: [1 / comparators.S1.cox.mean, .2f]
drift.harm: ["row('audit', claim='table9/drift/S7-step-harm-early').as_described | float", +.1%]
drift.benefit: ["row('audit', claim='table9/drift/S7-step-benefit-early').as_described | float", +.1%]

# The registry's studies.
studies.wave_share: [config.protocol.wave_share, .0%]
studies.share_of_deaths: [registry.stories.main.ageing.share_of_deaths, share]
known.cohorts: rows('tableR45') | length
known.short: ["rows('tableR45').eval('least_squares < known').sum()", count]
known.short_ageing: ["rows('tableR45').eval('gompertz < known').sum()", count]
known.short_v7: ["rows('tableR45').eval('v7 < known').sum()", count]
reversal.dose: rows('tableR44').query('rises > 0 and falls > 0').cohort.iloc[0]
reversal.month: rows('tableR44').query('rises > 0 and falls > 0').month.iloc[0] or 'this registry'
first_campaign.dose: [registry.campaigns.first.dose, .0f]
last_campaign.dose: [registry.campaigns.last.dose, .0f]
remainder.everyone: [-registry.disputed.own_rates.everyone.growth, .0%]
remainder.everyone_next: [-registry.disputed.own_rates.everyone.next_growth, .0%]
unlinked.share: [registry.unlinked.main.none.share, .1%]
unlinked.steady_low: ["[registry.disputed.unlinked.everyone.rejoined, registry.disputed.unlinked.reference.rejoined, registry.disputed.unlinked.dosed.rejoined] | min", .2f]
unlinked.steady_high: ["[registry.disputed.unlinked.everyone.rejoined, registry.disputed.unlinked.reference.rejoined, registry.disputed.unlinked.dosed.rejoined] | max", .2f]
crossover.by_anchor: ["rows('tableR38', role='main').crossed.iloc[1]", share]
remainder.earlier_left: registry.main.dose | int - 1
shifts.drift: ["row('audit', claim='text/age-shift-drift').as_described | float", .1%]
