# An example is one data set of each scenario, with bands. A study is many, summarised.
# `analyses` names sets of settings for every scenario, and `variants` adds more for one.

examples:
  worked: {scenarios: [worked-example]}
  negative:
    scenarios: [mixture-null, ageing-mixture-null, gamma-null]
    analyses:
      least-squares: {}
      relaxation: {fit: relaxation}
      relaxation-whole: {fit: relaxation, quiet: "2:249"}
  positive: {scenarios: [positive-harm, positive-benefit]}
  grid:
    scenarios: &grid [S1, S2, S3, S4, S5, S6]
    variants: &overlap
      S2: {overlap: {quiet: "20:80"}}
      S3: {overlap: {quiet: "20:80"}}
  joint:
    scenarios: &joint
      - S7-step-harm-early
      - S7-step-benefit-early
      - S7-ramp-harm-early
      - S7-ramp-benefit-early
      - S7-pulse-harm-early
      - S7-pulse-benefit-early
      - S7-step-harm-late
      - S7-step-benefit-late
      - S7-ramp-harm-late
      - S7-ramp-benefit-late
      - S7-pulse-harm-late
      - S7-pulse-benefit-late
      - S7-overlap
  joint-expected: {scenarios: *joint, noise_free: true, analyses: {least-squares: {bootstrap: 0}}}
  tails: {scenarios: &tails [tails-null, tails-harm, tails-benefit]}
  dynamic-hve:
    scenarios: [dynamic-hve]
    analyses: &skips {skip-0: {skip: 0}, skip-4: {skip: 4}, skip-8: {skip: 8}}
  elective: {scenarios: [elective]}
  stress:
    scenarios: [stress-long-effect, stress-short-effect, stress-overlap, stress-protected, stress-ageing, stress-slow-trend]
    noise_free: true
    analyses: {least-squares: {}, likelihood: {fit: likelihood}, paired: {fit: paired}}
  fading:
    scenarios: [fading-8]
    noise_free: true
    analyses: &four-fits {least-squares: {}, likelihood: {fit: likelihood}, paired: {fit: paired}, v7: {fit: v7}}
  contamination:
    scenarios:
      - contamination-none
      - contamination-added
      - contamination-large
      - contamination-reference
      - contamination-removed
    noise_free: true
    analyses: {least-squares: {bootstrap: 0}, v7: {fit: v7, bootstrap: 0}}

studies:
  grid: {scenarios: *grid, variants: *overlap, datasets: 1000, resamples: 1000, delta: true}
  # A scenario's name fixes its draws, so these are the grid's data sets.
  comparators:
    scenarios: *grid
    datasets: 1000
    analyses: {}
    comparators:
      cox: {model: cox}
      frailty-cox: {model: frailty-cox}
      cox-0-19: {model: cox, weeks: [0, 19]}
      cox-20-49: {model: cox, weeks: [20, 49]}
      cox-50-79: {model: cox, weeks: [50, 79]}
      cox-80-119: {model: cox, weeks: [80, 119]}
      rmst: {model: rmst, weeks: [0, 99]}
      aalen: {model: aalen, weeks: [0, 99]}
      royston-parmar: {model: royston-parmar}
  joint: {scenarios: *joint, datasets: 500}
  joint-comparators:
    scenarios: [S7-step-harm-early, S7-step-benefit-early]
    datasets: 500
    analyses: {}
    comparators:
      cox: {model: cox}
      frailty-cox: {model: frailty-cox}
      cox-in-effect: {model: cox, weeks: [10, 25]}
      frailty-cox-in-effect: {model: frailty-cox, weeks: [10, 25]}
  # The standard methods under less and more depletion than in S1.
  depletion:
    scenarios: [no-frailty-2000000, stress-large-theta]
    datasets: 100
    analyses: {}
    comparators:
      cox-80-119: {model: cox, weeks: [80, 119]}
      rmst: {model: rmst, weeks: [0, 99]}
  # Of the designs in Table 11, only S3 comes nearer to Kirsch's coverage under his clock.
  enrollment-clock:
    scenarios: [S3]
    datasets: 1000
    resamples: 1000
    analyses: {least-squares: {clock: enrollment}}
  negative: {scenarios: [mixture-null, gamma-null], datasets: 500}
  positive:
    scenarios: [positive-harm, positive-benefit]
    datasets: 500
    analyses: &both-fits {least-squares: {}, likelihood: {fit: likelihood}}
  tails: {scenarios: *tails, datasets: 500}
  misspecified:
    scenarios: [S1, frailty-lognormal, frailty-two-point, frailty-bimodal, frailty-correlated]
    datasets: 500
    resamples: 500
  far:
    scenarios: [far-gamma, far-lognormal, far-tenth, far-few, far-immune]
    datasets: 500
    resamples: 200
  gompertz:
    scenarios: [gompertz-2, gompertz-20]
    datasets: 200
    analyses: {least-squares: {}, gompertz: {baseline: gompertz}}
    comparators: {cox: {model: cox}}
  rollout:
    scenarios: [rollout-healthy, rollout-middle]
    datasets: 500
    resamples: 500
    analyses: *both-fits
    comparators: &cox {cox: {model: cox, weeks: accumulated}}
  dynamic-hve: {scenarios: [dynamic-hve], datasets: 500, analyses: *skips}
  elective: {scenarios: [elective], datasets: 500, comparators: *cox}
  size:
    scenarios: [size-500, size-2000, size-5000, size-10000, size-50000, size-500000]
    datasets: 500
    resamples: 500
  attenuation:
    scenarios: [crossover-none, crossover-slow, crossover-fast, effect-in-skip]
    variants: {effect-in-skip: {skip-0: {skip: 0}}}
    datasets: 500
  calibration:
    scenarios:
      - size-10000
      - S1
      - size-2000000
      - no-frailty-10000
      - no-frailty-2000000
      - S5
      - stress-long-effect
      - stress-short-effect
      - stress-overlap
      - stress-protected
      - stress-ageing
    datasets: 2000
    analyses: {<<: *both-fits, paired: {fit: paired}}
  stress:
    scenarios:
      - stress-null
      - stress-long-effect
      - stress-short-effect
      - stress-overlap
      - stress-late-effect
      - stress-shared-wave
      - stress-protected
      - stress-ageing
      - stress-slow-trend
      - stress-seasons
      - stress-seasons-ageing
      - stress-wave-inside
      - stress-large-theta
      - stress-registry-old
      - stress-registry-wave
      - stress-registry-young
    datasets: 500
    resamples: 500
    analyses: *four-fits
    comparators: *cox
  # Each fit that allows for ageing is given its true rate.
  ageing:
    scenarios: [stress-ageing, ageing-both-varied, ageing-registry]
    datasets: 500
    resamples: 200
    analyses: {least-squares: {}, linear: {baseline: linear}, gompertz: {baseline: gompertz}, v7: {fit: v7}}
  fading:
    scenarios: &fading [fading-none, fading-2, fading-8, fading-26]
    datasets: 500
    resamples: 500
    choices: true
    analyses: *four-fits
  # Version 7 is meant for several windows. These are Kirsch's own, counted from 2021-24.
  fading-windows:
    scenarios: *fading
    datasets: 500
    analyses: {v7: {fit: v7, quiet: ["2:12", "50:53", "99:120", "143:146"]}}
  stress-windows:
    scenarios: [stress-null, stress-long-effect, stress-shared-wave, stress-protected, stress-ageing, stress-seasons-ageing]
    datasets: 500
    analyses: {v7: {fit: v7, quiet: ["2:9", "81:140"]}}
  interior:
    scenarios: [interior-effect, interior-wave]
    datasets: 1000
    resamples: 500
    analyses: {likelihood: {fit: likelihood}, paired: {fit: paired}}

# Noise-free calculations that the audit sets beside published values.
recipes:
  uncorrected: {scenarios: [positive-harm, positive-benefit], anchor_week: 4}
  relaxation: {scenario: ageing-mixture-null, quiet: "2:249"}
