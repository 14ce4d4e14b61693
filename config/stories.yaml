# The registry's negative controls, causes, selection and rival stories.
protocol:
  # A stratum enters the rival stories with this many deaths in each of the two cohorts.
  min_deaths: 1000
  # Data sets drawn from each planted story, to fit the stories to and to put to Kirsch's checks.
  datasets: 50
  check_datasets: 100
  # The share of deaths from an imagined control cause, which selection touches and no harm can.
  spared_share: 0.1
  # Figures mark a wave where the cause has this share of the reference's deaths.
  wave_share: &wave 0.1
  # Of each negative control, and of the comparisons behind those checks.
  # As many as `kcor analyze` draws, so that its report and the paper count the same misses.
  resamples: 300
  # Of more negative controls than this, those with the most deaths are run.
  max_controls: 210
  # Selection and harm are planted to give the observed change, or at least this one. They fade or
  # set in with each of these half-lives, in weeks, and each is drawn so many times.
  least_rise: 1.25
  half_lives: [8, 13, 26]
  rise_datasets: 200

# As in artifacts.yaml.
figures:
  R21: {script: real_controls.by_kind, data: &controls [registry/real-controls/controls.csv, registry/real-controls/about.json]}
  R22: {script: causes.over_time, data: [registry/causes/rates.csv, registry/causes/curves.csv, registry/causes/about.json]}
  R23: {script: stories.curves, data: [registry/stories/blocks.csv, registry/stories/curves.csv, registry/stories/about.json], options: {wave_share: *wave}}
  R24: {script: causes.share, data: [registry/causes/blocks.csv, registry/causes/share.csv, registry/causes/about.json]}
  R25: {script: real_controls.mixed_ages, data: *controls}
  R26: {script: rollout.rates, data: [registry/selection/rollout.csv, registry/selection/campaigns.csv, registry/selection/about.json]}

tables:
  R21: {script: real_controls.by_method, data: *controls}
  R22: {script: real_controls.by_verdict, data: *controls}
  R23: {script: stories.verdicts, data: &fits [registry/stories/fits.csv, registry/stories/about.json]}
  R24: {script: stories.recovery, data: [registry/planted/recovery.csv, registry/planted/about.json]}
  R27: {script: stories.every_fit, data: *fits}
  R28: {script: stories.separation, data: [registry/planted/separation.csv, registry/planted/about.json]}
  R29: {script: stories.paces, data: [registry/stories/paces.csv, registry/stories/about.json]}
  R25: {script: own_checks.on_registry, data: [registry/own-checks/checks.csv, registry/own-checks/about.json]}
  R30: {script: own_checks.adjacent, data: [registry/own-checks/adjacent.csv, registry/own-checks/about.json]}
  R31: {script: own_checks.failure_rates, data: [registry/own-checks/rates.csv, registry/own-checks/about.json]}
  R26: {script: causes.by_cause, data: [registry/causes/summary.csv, registry/causes/about.json]}
  R32: {script: causes.sensitivity, data: [registry/causes/sensitivity.csv, registry/causes/about.json]}
  R33: {script: causes.share, data: [registry/causes/share.csv, registry/causes/about.json]}
  R34: {script: selection.campaigns, data: [registry/selection/campaigns.csv, registry/selection/about.json]}
  R35: {script: selection.planted, data: [registry/planted-selection/runs.csv, registry/planted-selection/about.json, registry/real-controls/controls.csv]}
  R36: {script: selection.changes, data: [registry/selection/changes.csv, registry/selection/about.json, registry/real-controls/controls.csv]}
  R37: {script: selection.own_rates, data: [registry/selection/own_rates.csv, registry/selection/about.json]}
  R38: {script: selection.periods, data: [registry/selection/periods.csv, registry/selection/about.json]}
  R43: {script: real_controls.by_dose, data: *controls}
  R45: {script: bounds.known_depletion, data: [registry/known-depletion/corrections.csv, registry/known-depletion/about.json]}
  R46: {script: bounds.unknown_births, data: [registry/unknown-births/estimates.csv, registry/unknown-births/about.json]}
