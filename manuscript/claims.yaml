# What must be true of the results for the words before {{ claim.NAME }} to stand.
# Each is an expression as in values.yaml. A false one stops the build, unless it is a draft.
# The claims about the registry, at the end, are used as {% if holds.NAME %} and only choose words.

# The abstract, and Kirsch's results.
removes_bias: grid.S1.bias | abs < 0.015 and comparators.S1.cox.rejects > 0.9 and grid.S1.rejects < 0.08
cox_reproduced: (rows('audit').query("claim.str.startswith('table6/cox')").verdict == 'reproduced').all()
coverage_differs: verdict['table11/S2'] == 'differs'
overlap_window_refused: grid.S2.overlap.refused_gate > 0.85 and grid.S3.overlap.refused_gate > 0.85
coverage_better: grid.S4.coverage > his['table11/S4'] | float and grid.S6.coverage > his['table11/S6'] | float
later_window_no_cure: grid.S2.coverage < grid.S2.overlap.coverage and grid.S3.overlap.coverage < grid.S3.coverage < [0.9, enrollment_clock.S3.coverage] | min
worked_near_one: (row('worked/comparisons').kcor - 1) | abs < 0.1
level_passes: rollout.healthy.refused_gate < 0.05 and rollout.healthy.refused_strict > 0.9
level_keeps_selection: rollout.healthy.mean < 0.8 and (rollout.healthy.mean - rollout.healthy.cox.mean) | abs < 0.03

# The stress study.
strict_is_uneven: >-
  fading[26].anchored.silent_strict_split == 0 and fading[26].anchored.bias > fading[8].anchored.bias > fading[2].anchored.bias > 0.1
  and fading[8].anchored.silent_strict_split > 0.2 and fading[2].anchored.silent_strict_split > 0.5
v7_passes_fading: fading[26].v7.anchored.silent_gate > 0.95
later_window_passes: stress.null.refused_gate < 0.06
theta_flag_sees_one: far.immune.theta_large > 0.9 and far.gamma.theta_large < 0.05 and far.few.theta_large < 0.5
as_noisy_as_varying_cox: 0.75 < grid.S1.spread / comparators.S1.cox_80_119.spread < 1.25
wave_moves_kcor_less: grid.S5.rejects > 0.8 and 0 < grid.S5.distance < comparators.S5.cox_80_119.distance
far_passes: far.few.anchored.bias > 0.15 and [far.few.anchored.silent_gate, far.few.anchored.silent_strict_split] | min > 0.5
count_check_sees_far: far.few.refused_check > 0.9 and far.gamma.refused_check < 0.1
autocorrelation_blind: rows('tableR48').autocorrelated.max() < 0.25 and rows('tableR48').autocorrelation_limit.min() > 0.8
contamination_has_two_signs: >-
  rows('tableR47', scenario='contamination-added').eval('first > 1 and least_squares < 0.9 and v7 < 0.9').all()
  and rows('tableR47', scenario=['contamination-reference', 'contamination-removed']).eval('first < 1 and least_squares > 1.1 and v7 > 1.1').all()
large_excess_absorbed: >-
  rows('tableR47', scenario='contamination-large').eval('unadjusted < 0.5 and least_squares > 0.9 and v7 > 0.9 and published_kcor < 0.85').all()
strict_sees_ageing: ageing.registry.refused_strict > 0.9
trend_mends_ageing: >-
  [ageing.registry.linear.anchored.bias | abs, ageing.registry.v7.anchored.bias | abs] | max < ageing.registry.anchored.bias / 4
ageing_cancels: ageing.both_varied.anchored.bias | abs < 0.03
ageing_biases: ageing.registry.anchored.bias > 0.08
squares_unbiased: stress.null.bias | abs < 0.01 and stress.late_effect.bias | abs < 0.01
squares_precise: 2 * stress.null.spread < [stress.null.likelihood.spread, stress.null.paired.spread] | min
overstates_benefit: stress.long_effect.bias > 0.05 and stress.protected.bias < -0.05
strict_helps: >-
  0.1 < stress.long_effect.silent_strict_split < stress.long_effect.silent_gate_split < stress.long_effect.silent_gate - 0.3
theta_unflagged: stress.long_effect.theta_large < 0.01
drift_favours_bias: stress.long_effect.drift | abs < -true_drift('stress-long-effect') / 3 < limits.max_drift / 3
v7_precise: stress.null.v7.spread < [stress.null.paired.spread, stress.null.likelihood.spread] | min
v7_less_biased: >-
  stress.long_effect.v7.bias | abs < stress.long_effect.bias / 3
  and stress.long_effect.v7.anchored.bias | abs < stress.long_effect.anchored.bias / 3
  and stress.protected.v7.anchored.bias | abs < -stress.protected.anchored.bias / 3
v7_windows_worse: stress_windows.long_effect.bias > stress.long_effect.v7.bias and stress_windows.long_effect.refused_verdict > 0.5
calibrated: >-
  rows('tableR6', design=['Gamma null', 'No frailty'])
  .eval('refused_check < 3.5 * refused_check_mcse + ' ~ limits.false_refusals).all()
check_too_strict: >-
  stress.shared_wave.refused_check > 0.95 and stress.seasons.refused_check > 0.95
  and stress.seasons.refused_gate > 0.9 and stress.shared_wave.refused_strict > 0.9 and stress.seasons.refused_strict > 0.9
  and stress.shared_wave.bias | abs < 0.015 and stress.seasons.bias | abs < 0.015
likelihood_unbiased: stress.long_effect.likelihood.bias | abs < 0.02 and stress.long_effect.paired.bias | abs < 0.02
paired_fails_gate: stress.null.paired.refused_gate > 0.95
paired_mends: >-
  stress.long_effect.paired.anchored.bias | abs < 0.02
  and stress.ageing.paired.anchored.bias | abs < stress.ageing.anchored.bias / 3
overlap_harms_paired: stress.overlap.paired.bias > 5 * stress.overlap.bias | abs
slow_trend_defeats_all: >-
  rows('tableR8', scenario='stress-slow-trend', method=['least-squares', 'likelihood', 'paired', 'v7'])
  .eval('bias / (truth - 1)').max() < -0.75
errors_cancel: >-
  stress.shared_wave.bias | abs < 0.015 and stress.shared_wave.theta_reference > stress.null.theta_reference + 0.3
  and stress.shared_wave.theta_cohort > stress.null.theta_cohort + 0.3
anchoring_cancels_skip: stress.large_theta.anchored.bias | abs < 0.02

# Selection that fades.
fading_fools_all: rows('tableR16', scenario='fading-8')['mean'].min() > 1.2
paired_blind_to_fading: fading[8].paired.anchored.silent_verdict > [0.8, fading[8].anchored.silent_gate] | max
his_gate_sees_fading: >-
  fading[8].refused_strict > 0.5 and fading[26].refused_strict > 0.5
  and fading[8].paired.refused_verdict < 0.1 and fading[26].paired.refused_verdict < 0.1
warnings_miss_slow: fading[8].paired.unsettled > 0.85 and fading[26].paired.anchored.silent_throughout > 0.2

# Kirsch's validation.
gompertz_holds: gompertz[20].cox.mean < 0.7 and gompertz[20].bias | abs < 0.07 and gompertz[20].gompertz.bias | abs < 0.015
cox_falls: rows('table6').cox_hr.is_monotonic_decreasing
kcor_near_one: (rows('table6').kcor_fitted_theta - 1).abs().max() < 0.1
table6_true_theta: (rows('table6').kcor_true_theta - rows('table6').published_kcor).abs().max() < 0.0005
gamma_null: negative.gamma_null.anchored.bias | abs < 0.005
mixture_null: (negative.mixture_null.anchored.median - 1) | abs < 0.03 and negative.mixture_null.anchored.bias | abs < 0.03
ageing_drifts: row('negative/comparisons', scenario='ageing-mixture-null', method='least-squares').kcor_anchored > 1
positive_too_far: positive.harm.bias > 0.03 and positive.benefit.bias < -0.02
table8_recipe: (rows('table8').recipe - rows('table8').published_kcor).abs().max() < 0.002
wave_refused: grid.S5.refused_gate > 0.95
late_recovered: rows('joint/summary', scale='unanchored').query("scenario.str.endswith('late')").bias.abs().max() < 0.005
early_exaggerated: >-
  rows('joint/summary', scale='unanchored').query("scenario.str.endswith('early')")
  .eval('distance / (truth - 1)').min() > 1.5
overlap_refused: joint.S7_overlap.refused_gate > 0.9
frailty_cox_same: (rows('table9').cox_hr - rows('table9').frailty_hr).abs().max() < 0.005
null_other_side: row('table9', scenario='S1').published_cox_hr < 1 < comparators.S1.cox.mean
depletion_outweighs: row('table9', scenario='S7-step-harm-early').cox_hr < 1
cox_in_effect: (rows('table9').cox_in_effect - rows('table9').published_cox_hr).abs().max() < 0.05
others_reject: rows('table10', scenario='S1', method=['rmst', 'aalen', 'royston-parmar']).rejects.min() > 0.8
shapes_unbiased: >-
  rows('tableR2', scale='unanchored', scenario=['frailty-lognormal', 'frailty-two-point', 'frailty-bimodal'])
  .bias.abs().max() < 0.02
groups_undercover: misspecified.frailty_correlated.coverage < 0.85
tails_unbiased: tails.null.bias | abs < 0.01
skip_helps: dynamic_hve.dynamic_hve.skip_8.distance | abs < dynamic_hve.dynamic_hve.skip_0.distance | abs / 2
anchor_in_dip: dynamic_hve.dynamic_hve.skip_0.anchored.distance > dynamic_hve.dynamic_hve.skip_0.distance | abs
elective: elective.elective.distance | abs < elective.elective.cox.distance | abs / 4
anchoring_mends_level: rollout.healthy.mean < 0.8 and rollout.healthy.anchored.bias | abs < 0.03
crossover: 1 < attenuation.crossover_fast.mean < attenuation.crossover_slow.mean < attenuation.crossover_none.mean
skip_hides: attenuation.effect_in_skip.distance | abs < 0.01
skip_overstates: attenuation.effect_in_skip.skip_0.bias > 0.05
small_cohorts: size[5000].rejects < 0.09

# The registry's negative controls.
gain_is_uneven: >-
  registry.by_dose.spread.all.before_rms > registry.by_dose.spread.all.after_rms
  and rows('tableR43', kind='spread', group='cohort').eval('after_rms - before_rms').max() > 0.03
errors_have_two_signs: >-
  registry.first == '0' and registry.by_dose.spread.reference.before < 1 and registry.by_dose.spread.reference.after > 1.03
  and registry.by_dose.spread.dosed.before < registry.by_dose.spread.dosed.after < 0.97
overshoot_in_one_enrollment: >-
  registry.first == '0' and registry.by_dose.spread.reference.after > 1.03
  and (rows('tableR43', kind='spread', group='cohort').query('words.str.startswith("Dose 0")').after > 1.03).tolist() == [true, false]
  and rows('tableR43', kind='spread', group='cohort').query('words.str.startswith("Dose 0")').eval('after_rms > before_rms').tolist() == [true, false]
misses_are_in_dosed: >-
  registry.first == '0' and registry.by_dose.all.dosed.after_misses > [0.1 * registry.by_dose.all.dosed.controls, 0.8 * registry.by_dose.all.dosed.before_misses] | max
  and registry.by_dose.all.reference.after_misses < [0.08 * registry.by_dose.all.reference.controls, registry.by_dose.all.reference.before_misses] | min
  and (rows('tableR43', kind='all', group='cohort').query('not words.str.startswith("Dose 0")').groupby('enrollment')[['after_misses', 'controls']].sum()
  .eval('after_misses > 0.08 * controls')).tolist() == [true, true]
dosed_fall_short: >-
  registry.first == '0' and registry.known.main.least_squares < registry.known.main.known - 0.03
  and registry.known.main.least_squares_theta < registry.known.main.known_theta / 2
  and registry.known.main_reference.least_squares > registry.known.main_reference.known + 0.2
ageing_mends_shortfall: >-
  registry.known and 0 < rows('tableR45').eval('gompertz < known').sum() < rows('tableR45').eval('least_squares < known').sum() / 2
  and rows('tableR45').eval('v7 < known').sum() > rows('tableR45').eval('gompertz < known').sum()
our_fits_no_better: >-
  [registry.controls.paired.all.misses, registry.controls.likelihood.all.misses] | min > 0.65 * registry.controls.least_squares.all.misses
  and [registry.controls.paired.all.width, registry.controls.likelihood.all.width] | min > registry.controls.least_squares.all.width
# A check separates if it passes over 30 points more of the right results than of the wrong.
no_check_discriminates: >-
  registry.controls.least_squares.all.misses >= 10
  and rows('tableR22').eval('share_of_hits - share_of_misses').max() < 0.3
our_verdicts_useless: >-
  registry.control_checks.least_squares.our_verdict.share_of_hits < 0.1
  and registry.control_checks.paired.our_verdict.share_of_hits > 0.9 and registry.control_checks.paired.our_verdict.share_of_misses > 0.8

# The registry's comparisons of doses.
kirschs_doses: registry.czech and registry.booster and [registry.first, registry.main.dose, registry.booster.dose] == ['0', '2', '3']
adjustment_widens_gap: >-
  registry.first == '0' and registry.estimates.Level.kcor.main < registry.estimates.Level.cox.main < 1
  and not registry.estimates.Level.kcor.booster > registry.estimates.Level.cox.booster
  and registry.own_checks.main.order_of_doses.passed == registry.own_checks.main.order_of_doses.tested
kcor_removes_rise: >-
  1 < registry.estimates.Change.kcor.main < registry.estimates.Change.unadjusted.main - 0.2
  and 1 < registry.estimates.Change.kcor.booster < registry.estimates.Change.unadjusted.booster - 0.2
main_rise_fragile: >-
  registry.estimates.Change.widened.main_lower < 1 < registry.estimates.Change.kcor.main_lower
  and registry.estimates.Change.ageing.main < registry.estimates.Change.kcor.main_lower + 0.02
booster_rise_early: >-
  registry.estimates.Change.widened.booster_lower > 1 and registry.estimates.Change.ageing.booster > 1.2
  and registry.estimates.Change.skip.booster - 1 < (registry.estimates.Change.kcor.booster - 1) / 2
  and rows('tableR38', role='booster').query('t_last < 26').kcor_anchored.max() - 1 > (registry.estimates.Change.kcor.booster - 1) / 2
featured_are_extreme: >-
  registry.booster and registry.pools.levels.low >= registry.estimates.Level.kcor.main
  and registry.pools.changes.high <= registry.estimates.Change.kcor.booster
most_strata_fail: registry.doses and rows('tableR44').eval('passed <= tested / 2').all() and rows('tableR44').eval('tested - 2 * passed').sum() > 0
passes_reverse: registry.doses and rows('tableR44').eval('rises > 0 and falls > 0').any()
passes_rise: >-
  registry.passes.paired.rises > registry.passes.paired.falls and registry.passes.lenient.rises > registry.passes.lenient.falls
thetas_coherent: >-
  registry.first == '0' and registry.own_checks.main.coherence_over_ages.passed == 1
  and rows('tableR25', check=['order of doses', 'coherence over ages']).eval('passed == tested').all()
cause_gap_wider: >-
  registry.causes.main.named.upper < registry.causes.main.other.lower and registry.causes.main.other.upper < 0.7
  and registry.causes.main.named.reference_anchor_share < 0.02
  and registry.causes.main.other.kcor / registry.causes.main.other.kcor_anchored < 0.7
booster_causes_alike: >-
  (registry.causes.booster.named.kcor - registry.causes.main.named.kcor) | abs < 0.05
  and (registry.causes.booster.other.kcor - registry.causes.main.other.kcor) | abs < 0.05
booster_anchor_in_wave: >-
  registry.booster and registry.causes.booster.named.reference_anchor_share > [0.1, 2 * registry.causes.booster.named.anchor_share] | max
  and 1 < registry.causes.booster.other.anchored_lower and registry.causes.booster.other.kcor_anchored < registry.causes.booster.all.kcor_anchored
course_changes: registry.share.main.pooled.share_p < 0.000001 and (not registry.booster or registry.share.booster.pooled.share_p < 0.000001)

# Selection or harm.
rollout_sorts: >-
  registry.first == '0' and registry.campaigns.first.left_after > 1.3 * registry.campaigns.first.left_before
  and registry.campaigns.first.everyone_after < registry.campaigns.first.everyone_before * 1.02
last_campaign_sorts: >-
  registry.campaigns.first.left_after > 1.3 * registry.campaigns.first.left_before
  and registry.campaigns.last.left_after > 1.5 * registry.campaigns.last.left_before
  and registry.campaigns.last.everyone_after < 1.2 * registry.campaigns.last.everyone_before
principle_holds: >-
  registry.disputed and registry.disputed.rises.selection_8.mirror_share > 0.8
  and (rows('tableR35', story='selection').rejoined - 1).abs().max() < 0.03 and (rows('tableR35', story='harm').left - 1).abs().max() < 0.03
mirror_is_weak: >-
  registry.disputed and registry.disputed.rises.selection_26.mirror_share < 0.4 < registry.disputed.rises.selection_8.mirror_share / 2
rejoining_separates: >-
  registry.disputed and registry.disputed.rises.harm_26.remains_share > 0.8 and registry.disputed.rises.selection_26.remains_share < 0.1
  and registry.disputed.rises.harm_26.v7_remains_share > 0.8 and registry.disputed.rises.selection_26.v7_remains_share < 0.1
other_enrollment_alike: >-
  registry.rises.booster and registry.rises.main.selection_26.mirror_share < 0.4 < registry.rises.main.selection_8.mirror_share / 2
  and registry.rises.main.harm_26.remains_share > 0.8 and registry.rises.main.selection_26.remains_share < 0.1
  and registry.rises.main.harm_26.widened_remains_share < 0.8 < registry.rises.booster.harm_26.widened_remains_share
v7_shows_mirror_unfitted: >-
  registry.disputed and registry.disputed.rises.selection_26.v7_mirror_share > 0.9 and registry.disputed.rises.selection_26.v7_uncorrected_share > 0.7
  and registry.disputed.rises.selection_13.v7_mirror_share < 0.8
remainder_depends_on_fit: >-
  registry.disputed and registry.disputed.sides.v7.rejoined + 0.1 < registry.disputed.sides.all.rejoined < registry.disputed.sides.paired.rejoined - 0.1
  and registry.disputed.rises.harm_8.v7_widened_remains_share < 0.15
  and registry.disputed.sides.v7.rejoined_low < 1 < registry.disputed.sides.v7.rejoined_high
reference_fools_both: >-
  registry.disputed and registry.disputed.rises.reference_8.left > 1.15 and registry.disputed.rises.reference_8.remains_share > 0.8
  and registry.disputed.rises.both_8.mirror_share < 0.3 and registry.disputed.rises.both_8.remains_share > 0.8
no_mirror: >-
  registry.czech and registry.disputed and registry.disputed.sides.all.dosed_lower > 1
  and registry.disputed.sides.all.left_lower < 1 < registry.disputed.sides.all.left_upper
rise_remains: >-
  registry.disputed and registry.disputed.sides.all.rejoined_low > 1
  and registry.disputed.sides.all.rejoined < registry.disputed.sides.all.dosed
like_planted_harm: >-
  registry.disputed and registry.disputed.sides.all.left_upper < registry.disputed.rises.reference_8.left and registry.disputed.sides.all.rejoined_lower > 1
  and (registry.disputed.sides.all.rejoined - registry.disputed.rises.harm_8.rejoined) | abs < 0.05
  and (registry.disputed.sides.all.left - registry.disputed.rises.harm_8.left) | abs < 0.05
like_both_selections: >-
  registry.disputed and registry.disputed.sides.all.left_lower < registry.disputed.rises.both_8.left < registry.disputed.sides.all.left_upper
  and (registry.disputed.rises.both_8.rejoined - registry.disputed.sides.all.rejoined) | abs < 0.03
  and (registry.disputed.rises.both_8.dosed - registry.disputed.sides.all.dosed) | abs < 0.03
v7_nearer_selection: >-
  registry.disputed and (registry.disputed.rises.both_8.v7_dosed - registry.disputed.sides.v7.dosed) | abs < (registry.disputed.rises.harm_8.v7_dosed - registry.disputed.sides.v7.dosed) | abs
  and (registry.disputed.rises.both_8.v7_rejoined - registry.disputed.sides.v7.rejoined) | abs < (registry.disputed.rises.harm_8.v7_rejoined - registry.disputed.sides.v7.rejoined) | abs
mixed_widening_covers: registry.disputed and registry.disputed.sides.all.rejoined_mixed_low < 1
v7_below_his: registry.czech and registry.disputed and registry.disputed.sides.v7.dosed_upper < row('later', claim='booster-change').published | float
other_deaths_mirror: >-
  registry.disputed and registry.disputed.sides.named.rejoined > registry.disputed.sides.all.rejoined > registry.disputed.sides.other.rejoined
  and registry.causes.booster.named.reference_anchor_share > 0.1
  and registry.disputed.sides.other.left_upper < 1 < registry.disputed.sides.other.left_high
  and registry.disputed.sides.other.rejoined_low < 1 < registry.disputed.sides.other.rejoined_lower
remainder_is_early: registry.disputed and registry.disputed.sides.skip.rejoined < 1.05 < registry.disputed.sides.all.rejoined_lower
main_hardly_rejoins: >-
  registry.czech and registry.sides.booster and (registry.sides.main.all.rejoined - registry.sides.main.all.dosed) | abs < 0.04
  and registry.sides.main.all.rejoined_low < 1 < registry.sides.main.all.rejoined_high
own_rate_rose: >-
  registry.disputed and registry.causes.booster.named.reference_anchor_share > 0.1
  and registry.disputed.own_rates.dosed.growth > 0.05 and registry.disputed.own_rates.dosed.next_growth < 0
others_fell_further: >-
  registry.czech and registry.disputed and registry.disputed.own_rates.left.growth < registry.disputed.own_rates.left.next_growth < 0
  and registry.disputed.own_rates.reference.growth < registry.disputed.own_rates.reference.next_growth < 0
  and registry.own_rates.main.left.growth > registry.own_rates.main.left.next_growth
  and registry.disputed.own_rates.everyone.next_growth < registry.disputed.own_rates.everyone.growth < 0
unlinked_can_reverse_main: >-
  registry.unlinked.booster and registry.unlinked.main.least.kcor_anchored < 1 < registry.unlinked.main.none.kcor_anchored
unlinked_are_undosed: registry.first == '0' and registry.unlinked and rows('tableR46').dosed_deaths.sum() == 0

# The replication.
sweep_moves_with_anchor: verdict['text/sweep-window'] == 'reproduced' and verdict['text/sweep'] == 'differs'
shifts_are_flat: verdict['text/age-shift-drift'] == 'reproduced'
his_pools_inside: >-
  registry.czech and registry.shifts and rows('table7', stratum='pooled')
  .eval('anchored_lower < published_kcor < anchored_upper and anchored_upper - anchored_lower > 2 * (published_upper - published_lower)').all()
thetas_by_recipe: >-
  verdict['text/czech-asymmetry'] == 'reproduced' and verdict['tableC1/dose0/all-ages'] == 'differs'
  and (rows('audit').query("claim.str.match('tableC1/dose0/[4-9]')").verdict == 'recipe only').all()
boosters_measured: row('audit', claim='text/booster-stable').nearest >= 0
acute_is_lowest: >-
  registry.periods and settings.skip > 0
  and (rows('tableR38').groupby('role').rate_ratio.first() == rows('tableR38').groupby('role').rate_ratio.min()).all()
crossover_is_quick: registry.periods.main and settings.skip > 0 and rows('tableR38', role='main').crossed.iloc[1] > 0.05

# The rival stories.
wave_term_impossible: >-
  registry.booster and registry.stories.booster.ageing_protection.reproduces and registry.stories.booster.ageing_protection.protection_size > 1.2
ageing_not_enough: registry.stories.main.ageing.p < 0.000001 and (not registry.booster or registry.stories.booster.ageing.p < 0.000001)
two_ingredients: >-
  registry.main and registry.stories.main.ageing.p < 0.000001
  and [registry.stories.main.ageing_protection.score, registry.stories.main.ageing_selection.score, registry.stories.main.ageing_harm.score] | min
  > registry.stories.main.ageing_protection_selection.score + 20
  and registry.stories.main.ageing_protection_selection.explained > 0.85
  and registry.stories.main.ageing_protection_selection.protection_size > 0
  and registry.stories.main.ageing_protection_selection.selection_size > 0
nothing_fits_main: rows('tableR27', role='main').p.max() < 0.05
wave_term_too_large: >-
  registry.stories.main.ageing_protection_selection.protection_size > 1.3 * registry.stories.main.ageing_protection_as_recorded.protection_size
control_cause_separates: registry.separation.main.a_control_cause.right > 0.6 > registry.separation.main.these_counts.right

# The registry's studies in the supplement.
scatter_is_in_spread: >-
  registry.controls.least_squares.spread.sigma > registry.controls.least_squares.all.sigma > 0.03
  and rows('tableR21', method='least-squares', kind=['sex', 'age']).sigma.max() < registry.controls.least_squares.spread.sigma / 3
main_adjacent_alike: registry.adjacent.main.anchored_lower < 1 < registry.adjacent.main.anchored_upper
booster_adjacent_differs: registry.adjacent.booster.anchored_lower > 1
split_window_helps: >-
  registry.wrong_passes
  and rows('tableR31').split_passes_and_misses.max() < rows('tableR31').diagnostics_passes_and_misses.max() / 2
  and rows('tableR31').eval('split_passes_and_misses - coherence_passes_and_misses').max() < 0.02
lenient_passes_worse: registry.wrong_passes and rows('tableR31').eval('diagnostics_wrong_among_passes - none_wrong_among_passes').max() > 0.1
checks_work_by_failing: >-
  registry.wrong_passes and rows('tableR31', baseline='registry').coherence_passes.max() < 0.5
  and rows('tableR31').eval('coherence_passes_and_misses / coherence_passes').max() > 1 / 3
