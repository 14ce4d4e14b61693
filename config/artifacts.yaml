# Each figure and table: the function under scripts/ that makes it, and the files that it reads.
# A key is the number in Kirsch's paper and in the replication, or starts with R for an addition.
# Data are named from results/estimates/, or from the project's root if they start with "./".

figures:
  "1": {script: worked_example.stages, data: &worked [examples/worked/hazards.csv, examples/worked/kcor.csv, examples/worked/fits.csv], options: {steps: [observed, adjusted, ratio, residual]}}
  "2": {script: cox_null.hazard_ratios, data: [cox-null/summary.csv]}
  "3": {script: cox_null.kcor, data: [cox-null/summary.csv, cox-null/curves.csv]}
  "4": {script: controls.negative, data: [examples/negative/hazards.csv, examples/negative/kcor.csv]}
  "5": {script: registry.age_shift, data: [registry/age-shift/kcor.csv, registry/age-shift/about.json], options: {gap: 1}}
  "6": {script: registry.age_shift, data: [registry/age-shift/kcor.csv, registry/age-shift/about.json], options: {gap: 2}}
  "7": {script: controls.positive, data: [examples/positive/hazards.csv, examples/positive/kcor.csv]}
  "8": {script: sensitivity.sweep, data: [registry/sweep/estimates.csv, registry/sweep/about.json]}
  "9": {script: examples.grid, data: [examples/grid/kcor.csv]}
  "10": {script: studies.diagnostics, data: [studies/grid/summary.csv]}
  "11": {script: examples.joint, data: [examples/joint/kcor.csv]}
  "12": {script: studies.diagnostics, data: [studies/joint/summary.csv]}
  "13": {script: examples.skips, data: [examples/dynamic-hve/kcor.csv]}
  C1: {script: registry.boosters, data: &curves [registry/analyses/default/kcor.csv, registry/analyses/default/about.json], options: {decade: 0}}
  C2: {script: registry.boosters, data: *curves, options: {decade: 1}}
  C3: {script: registry.boosters, data: *curves, options: {decade: 2}}
  C4: {script: registry.boosters, data: *curves}
  R1: {script: sensitivity.settings, data: &sensitivity [registry/sensitivity/estimates.csv, registry/sensitivity/about.json]}
  R2: {script: examples.grid, data: [examples/tails/kcor.csv]}
  R3: {script: studies.zip_plot, data: [studies/grid/runs.csv, studies/grid/summary.csv], options: {scenarios: &coverage [S1, S2, S3, S4, S6]}}
  R4: {script: examples.before_and_after, data: [examples/elective/hazards.csv, examples/elective/kcor.csv]}
  R5: {script: examples.both_fits, data: [examples/stress/kcor.csv]}
  R6:
    script: stress.trust
    data: [studies/stress/summary.csv, studies/fading/summary.csv]
    options:
      designs:
        No effect: stress-null
        Effect after the window: stress-late-effect
        Seasons in both cohorts: stress-seasons
        Effect inside the window: stress-overlap
        Short harm before the window: stress-short-effect
        Long harm before the window: stress-long-effect
        Protection from an early wave: stress-protected
        Ageing: stress-ageing
        Selection that halves in 2 weeks: fading-2
        Selection that halves in 8 weeks: fading-8
        Selection that halves in 26 weeks: fading-26
        Slowly growing effect: stress-slow-trend
  R7: {script: studies.cohort_size, data: [studies/size/summary.csv]}
  R8: {script: registry.residuals, data: &hazards [registry/analyses/default/hazards.csv, registry/analyses/default/about.json]}
  R9: {script: registry.calendar, data: *hazards}
  R10: {script: stress.fading, data: [examples/fading/kcor.csv, examples/fading/hazards.csv, studies/fading/summary.csv]}
  R11: {script: registry_summary.forest, data: [registry/analyses/default/comparisons.csv, registry/analyses/paired/comparisons.csv, registry/analyses/default/about.json]}
  R12: {script: registry_summary.choices, data: [registry/analyses/default/comparisons.csv, registry/analyses/default/choices.csv, registry/analyses/default/about.json]}
  R27: {script: worked_example.stages, data: *worked, options: {steps: [hazard, observed, adjusted, ratio]}}

tables:
  "1": {script: prose.from_yaml, data: [./manuscript/tables/studies.yaml]}
  "2": {script: prose.from_yaml, data: [./manuscript/tables/cox.yaml]}
  "3": {script: prose.from_yaml, data: [./manuscript/tables/methods.yaml]}
  "4": {script: prose.from_yaml, data: [./manuscript/tables/notation.yaml]}
  "5": {script: prose.from_yaml, data: [./manuscript/tables/algorithm.yaml]}
  "6": {script: simulations.cox_null, data: [cox-null/summary.csv, ./data/published.csv]}
  "7": {script: registry.age_shift, data: [registry/age-shift/comparisons.csv, registry/age-shift/about.json, ./data/published.csv]}
  "8": {script: simulations.positive_controls, data: [examples/positive/kcor.csv, studies/positive/summary.csv, recipes/uncorrected.csv, ./data/published.csv]}
  "9": {script: simulations.cox_and_drift, data: [studies/grid/summary.csv, studies/comparators/summary.csv, studies/joint/summary.csv, studies/joint-comparators/summary.csv, ./data/published.csv], options: {scenarios: [S1, S7-step-harm-early, S7-step-benefit-early]}}
  "10": {script: simulations.methods, data: [studies/grid/summary.csv, studies/comparators/summary.csv]}
  "11": {script: simulations.coverage, data: [studies/grid/summary.csv, ./data/published.csv], options: {scenarios: *coverage}}
  C1: {script: registry.thetas, as_published: true, data: [registry/analyses/default/fits.csv, registry/analyses/theta-recipe/fits.csv, registry/analyses/default/about.json, ./data/published.csv]}
  C2: {script: registry.gate, as_published: true, data: [registry/analyses/default/fits.csv, registry/analyses/default/comparisons.csv, registry/analyses/theta-recipe/fits.csv, registry/analyses/theta-recipe/comparisons.csv, registry/analyses/default/about.json, ./data/published.csv]}
  C3: {script: registry.raw_hazards, as_published: true, data: [registry/analyses/hazard-recipe/hazards.csv, registry/analyses/hazard-described/hazards.csv, registry/analyses/hazard-recipe/about.json, ./data/published.csv]}
  D1: {script: prose.from_yaml, data: [./manuscript/tables/assumptions.yaml]}
  E1: {script: prose.defaults, data: []}
  R1: {script: registry.sensitivity, data: *sensitivity}
  R2: {script: simulations.both_scales, data: [studies/misspecified/summary.csv]}
  R3: {script: simulations.both_scales, data: [studies/tails/summary.csv]}
  R4: {script: simulations.both_scales, data: [studies/dynamic-hve/summary.csv, studies/elective/summary.csv]}
  R5: {script: simulations.both_scales, data: [studies/rollout/summary.csv]}
  R6: {script: simulations.refusals, data: [studies/calibration/summary.csv]}
  R7: {script: simulations.one_scale, data: &stress [studies/stress/summary.csv, studies/interior/summary.csv], options: {scale: unanchored}}
  R8: {script: simulations.one_scale, data: *stress, options: {scale: anchored}}
  R11: {script: simulations.both_scales, data: [studies/attenuation/summary.csv]}
  R12: {script: simulations.both_scales, data: [studies/size/summary.csv]}
  R13: {script: designs.scenarios, data: [./config/scenarios.yaml]}
  R14: {script: registry.both_fits, data: [registry/analyses/default/comparisons.csv, registry/analyses/likelihood/comparisons.csv, registry/analyses/paired/comparisons.csv, registry/analyses/v7/comparisons.csv, registry/analyses/default/about.json]}
  R15: {script: prose.from_yaml, data: [./manuscript/tables/fits.yaml]}
  R16: {script: simulations.one_scale, data: [studies/fading/summary.csv], options: {scale: anchored}}
  R17: {script: simulations.controls, data: [registry/controls/summary.csv, registry/controls/about.json]}
  R18: {script: simulations.both_scales, data: [studies/stress-windows/summary.csv, studies/fading-windows/summary.csv]}
  R19: {script: prose.from_yaml, data: [./manuscript/tables/simulations.yaml]}
  R20: {script: simulations.as_estimated, data: [lifelines/gaps.csv]}
  R40: {script: simulations.one_scale, data: [studies/ageing/summary.csv], options: {scale: anchored}}
  R41:
    script: featured.estimates
    data:
      - registry/analyses/default/comparisons.csv
      - registry/analyses/paired/comparisons.csv
      - registry/analyses/v7/comparisons.csv
      - registry/analyses/default/choices.csv
      - registry/analyses/default/about.json
      - registry/causes/sensitivity.csv
      - registry/selection/changes.csv
      - registry/real-controls/controls.csv
  R42:
    script: featured.passes
    data:
      - registry/analyses/default/comparisons.csv
      - registry/analyses/paired/comparisons.csv
      - registry/analyses/v7/comparisons.csv
      - registry/analyses/default/about.json
  R44: {script: featured.by_dose, data: [registry/analyses/default/comparisons.csv, registry/analyses/default/about.json]}
  R47: {script: simulations.contamination, data: [examples/contamination/comparisons.csv, examples/contamination/hazards.csv, examples/contamination/kcor.csv, ./data/later.csv]}
  R48: {script: simulations.far_from_gamma, data: [studies/far/summary.csv, studies/far/runs.csv]}
  R49: {script: simulations.one_scale, data: [studies/gompertz/summary.csv], options: {scale: unanchored}}
  R50: {script: agreement.by_item, data: [../tables/audit.csv]}
  R51: {script: agreement.by_outcome, data: [../tables/tableR50.csv]}
