# Each entry is one scenario; docs/configuration.md lists the keys. Unless an entry says otherwise, a
# cohort has 100,000 people and a baseline hazard of 0.002 a week. The first cohort is the reference.

# The grid.
S1: &S1
  title: Gamma null
  weeks: 120
  read_out: 80
  analysis: {quiet: "20:80"}
  cohorts: {control: {frailty: {theta: 1.0}}, treated: {frailty: {theta: 0.3}}}
S2: &S2
  title: Harm
  weeks: 120
  read_out: 80
  analysis: {quiet: "81:119"}
  cohorts:
    control: {frailty: {theta: 0.3}}
    treated: {frailty: {theta: 0.3}, effects: [{r: 1.2, weeks: [20, 79]}]}
S3:
  <<: *S2
  title: Benefit
  cohorts:
    control: {frailty: {theta: 0.3}}
    treated: {frailty: {theta: 0.3}, effects: [{r: 0.8, weeks: [20, 79]}]}
S4:
  <<: *S1
  title: Lognormal frailty
  cohorts:
    control: {frailty: {family: lognormal, sigma: 0.8}}
    treated: {frailty: {family: lognormal, sigma: 0.4}}
S5: {<<: *S1, title: Contaminated window, shared: [{r: 2, weeks: [30, 49]}]}
S6: {<<: *S1, title: Sparse events, size: 1000, baseline: 0.0005}

# S7: frailty and an effect together.
S7-step-harm-early: &S7
  title: Early step, harm
  size: 2000000
  weeks: 260
  read_out: 140
  analysis: {quiet: "80:140"}
  cohorts:
    control: &S7-control {frailty: {theta: 0.3}}
    treated: {frailty: &S7-frailty {theta: 0.8}, effects: [{r: 1.2, weeks: [10, 25]}]}
S7-step-benefit-early:
  <<: *S7
  title: Early step, benefit
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [10, 25]}]}
S7-ramp-harm-early:
  <<: *S7
  title: Early ramp, harm
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [10, 25], shape: ramp}]}
S7-ramp-benefit-early:
  <<: *S7
  title: Early ramp, benefit
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [10, 25], shape: ramp}]}
S7-pulse-harm-early:
  <<: *S7
  title: Early pulse, harm
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [10, 25], shape: pulse}]}
S7-pulse-benefit-early:
  <<: *S7
  title: Early pulse, benefit
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [10, 25], shape: pulse}]}
S7-step-harm-late:
  <<: *S7
  title: Late step, harm
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [150, 190]}]}
S7-step-benefit-late:
  <<: *S7
  title: Late step, benefit
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [150, 190]}]}
S7-ramp-harm-late:
  <<: *S7
  title: Late ramp, harm
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [150, 190], shape: ramp}]}
S7-ramp-benefit-late:
  <<: *S7
  title: Late ramp, benefit
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [150, 190], shape: ramp}]}
S7-pulse-harm-late:
  <<: *S7
  title: Late pulse, harm
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [150, 190], shape: pulse}]}
S7-pulse-benefit-late:
  <<: *S7
  title: Late pulse, benefit
  read_out: 190
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 0.8, weeks: [150, 190], shape: pulse}]}
S7-overlap:
  <<: *S7
  title: Overlapping step, harm
  cohorts:
    control: *S7-control
    treated: {frailty: *S7-frailty, effects: [{r: 1.2, weeks: [70, 95]}]}

# The worked example and the synthetic controls.
worked-example:
  title: Worked example
  size: 1000000
  weeks: 150
  read_out: 140
  analysis: {quiet: "80:140", skip: 0}
  cohorts: {control: {frailty: {theta: 6}}, treated: {frailty: {theta: 2}}}
mixture-null: &mixture-null
  title: Five-point mixtures
  size: 1000000
  baseline: 0.01
  weeks: 250
  read_out: 249
  analysis: {quiet: "20:80"}
  cohorts:
    control: {frailty: {means: [1, 2, 4, 6, 10], weights: [0.2, 0.2, 0.2, 0.2, 0.2]}}
    treated: {frailty: {means: [1, 2, 4, 6, 10], weights: [0.3, 0.2, 0.2, 0.2, 0.1]}}
ageing-mixture-null:
  <<: *mixture-null
  title: Mixtures with ageing
  growth: 0.085
  cohorts:
    control: {frailty: {means: [1, 2.5, 5, 7.5, 10], weights: [0.2, 0.2, 0.2, 0.2, 0.2]}}
    treated: {frailty: {means: [1, 2.5, 5, 7.5, 10], weights: [0.3, 0.2, 0.2, 0.2, 0.1]}}
gamma-null:
  <<: *mixture-null
  title: Gamma frailties
  cohorts: {control: {frailty: {theta: 1.0}}, treated: {frailty: {theta: 0.3}}}
positive-harm: &positive
  title: Harm
  weeks: 150
  read_out: 80
  analysis: {quiet: "81:149"}
  cohorts:
    control: {frailty: {theta: 0.5}}
    treated: {frailty: {theta: 1.0}, effects: [{r: 1.2, weeks: [20, 79]}]}
positive-benefit:
  <<: *positive
  title: Benefit
  cohorts:
    control: {frailty: {theta: 0.5}}
    treated: {frailty: {theta: 1.0}, effects: [{r: 0.8, weeks: [20, 79]}]}

# Tail sampling: the reference comes from both tails of one lognormal, the other from its middle.
tails-null: &tails
  title: No effect
  weeks: 150
  read_out: 80
  analysis: {quiet: "81:149"}
  cohorts:
    control: &both-tails {frailty: {family: lognormal, theta: 0.5, quantiles: [[0, 0.15], [0.85, 1]]}}
    treated: {frailty: &middle {family: lognormal, theta: 0.5, quantiles: [[0.25, 0.75]]}}
tails-harm:
  <<: *tails
  title: Harm
  cohorts: {control: *both-tails, treated: {frailty: *middle, effects: [{r: 1.2, weeks: [20, 80]}]}}
tails-benefit:
  <<: *tails
  title: Benefit
  cohorts: {control: *both-tails, treated: {frailty: *middle, effects: [{r: 0.8, weeks: [20, 80]}]}}

# Other frailties, each with the means and (to two decimals) the variances of S1.
frailty-lognormal:
  <<: *S1
  title: Lognormal
  cohorts:
    control: {frailty: {family: lognormal, theta: 1.0}}
    treated: {frailty: {family: lognormal, theta: 0.3}}
frailty-two-point:
  <<: *S1
  title: Two-point
  cohorts:
    control: {frailty: {means: [0.5, 3], weights: [0.8, 0.2]}}
    treated: {frailty: {means: [0.725, 2.1], weights: [0.8, 0.2]}}
frailty-bimodal:
  <<: *S1
  title: Bimodal
  cohorts:
    control: {frailty: {means: [0.2, 1.8], weights: [0.5, 0.5], theta: 0.22}}
    treated: {frailty: {means: [0.55, 1.45], weights: [0.5, 0.5], theta: 0.08}}
frailty-correlated:
  <<: *S1
  title: Shared in subgroups
  cohorts:
    control: {frailty: {theta: 0.6, subgroups: {count: 200, theta: 0.25}}}
    treated: {frailty: {theta: 0.18, subgroups: {count: 200, theta: 0.1}}}

# Rollouts with waves and no effect. Uptake is by fifth of frailty, from the least frail.
rollout-healthy: &rollout
  title: The healthy take it up
  size: 50000
  weeks: 150
  read_out: 140
  analysis: {quiet: "80:140"}
  shared: [{r: 3, weeks: [15, 35], shape: pulse}, {r: 2, weeks: [50, 66], shape: pulse}]
  rollout: {weeks: 12, uptake: [0.7, 0.65, 0.6, 0.5, 0.4]}
  cohorts: {control: {frailty: {theta: 1.0}}, treated: {}}
rollout-middle:
  <<: *rollout
  title: The middle takes it up
  rollout: {weeks: 12, uptake: [0.1, 0.5, 0.9, 0.9, 0.34]}

# Selection that fades.
dynamic-hve:
  title: Fading suppression
  size: 500000
  weeks: 150
  read_out: 140
  analysis: {quiet: "80:140"}
  cohorts:
    control: {frailty: {theta: 1.0}}
    dose 2: {frailty: {theta: 0.5}, effects: &suppression [{r: 0.3, weeks: [0, 23], shape: decay, half_life: 2}]}
    dose 3: {frailty: {theta: 0.3}, effects: *suppression}
elective:
  title: Elective procedure
  size: 500000
  weeks: 150
  read_out: 140
  analysis: {quiet: "80:140", skip: 4}
  cohorts:
    early: {frailty: {theta: 0.5}}
    deferred: {frailty: {theta: 2.0}, effects: [{r: 1.5, weeks: [0, 3], shape: decay, half_life: 1}]}

# Cohort size.
size-500: {<<: *S1, title: "500", size: 500}
size-2000: {<<: *S1, title: "2,000", size: 2000}
size-5000: {<<: *S1, title: "5,000", size: 5000}
size-10000: {<<: *S1, title: "10,000", size: 10000}
size-50000: {<<: *S1, title: "50,000", size: 50000}
size-500000: {<<: *S1, title: "500,000", size: 500000}
size-2000000: {<<: *S1, title: "2,000,000", size: 2000000}
no-frailty-10000: {<<: *S1, title: No frailty, size: 10000, cohorts: {control: {}, treated: {}}}
no-frailty-2000000: {<<: *S1, title: No frailty, size: 2000000, cohorts: {control: {}, treated: {}}}

# What pulls KCOR toward 1.
crossover-none: &crossover
  <<: *S1
  title: No crossover
  cohorts:
    control: {frailty: {theta: 0.3}}
    treated: &lasting-harm {frailty: {theta: 0.3}, effects: [{r: 1.2, weeks: [0, 119]}]}
crossover-slow:
  <<: *crossover
  title: Slow crossover
  cohorts: {control: {frailty: {theta: 0.3}, crossover: 0.005}, treated: *lasting-harm}
crossover-fast:
  <<: *crossover
  title: Fast crossover
  cohorts: {control: {frailty: {theta: 0.3}, crossover: 0.02}, treated: *lasting-harm}
effect-in-skip:
  <<: *crossover
  title: Effect inside the skip
  cohorts:
    control: {frailty: {theta: 0.3}}
    treated: {frailty: {theta: 0.3}, effects: [{r: 3, weeks: [0, 1]}]}

# The stress study.
stress-null: &stress
  title: No effect
  weeks: 150
  read_out: 140
  analysis: {quiet: "80:140"}
  cohorts: {control: &stress-control {frailty: {theta: 0.5}}, treated: {frailty: &stress-frailty {theta: 1.0}}}
stress-long-effect:
  <<: *stress
  title: Long effect before
  analysis: {quiet: "81:149"}
  cohorts: {control: *stress-control, treated: {frailty: *stress-frailty, effects: [{r: 1.2, weeks: [20, 80]}]}}
stress-short-effect:
  <<: *stress
  title: Short effect before
  cohorts: {control: *stress-control, treated: {frailty: *stress-frailty, effects: [{r: 1.2, weeks: [10, 25]}]}}
stress-overlap:
  <<: *stress
  title: Effect inside
  cohorts: {control: *stress-control, treated: {frailty: *stress-frailty, effects: [{r: 1.2, weeks: [70, 95]}]}}
stress-late-effect:
  <<: *stress
  title: Effect after
  weeks: 200
  read_out: 190
  cohorts: {control: *stress-control, treated: {frailty: *stress-frailty, effects: [{r: 1.2, weeks: [150, 190]}]}}
stress-shared-wave: {<<: *stress, title: Shared wave, shared: [{r: 2, weeks: [20, 35]}]}
stress-protected:
  <<: *stress
  title: Protected from a wave
  baseline: 0.001
  cohorts: {control: {effects: [{r: 2, weeks: [20, 35]}]}, treated: {effects: [{r: 1.1, weeks: [20, 35]}]}}
stress-ageing:
  <<: *stress
  title: Ageing
  baseline: 0.001
  growth: 0.085
  cohorts: {control: {frailty: {theta: 2}}, treated: {}}
stress-slow-trend:
  <<: *stress
  title: Slowly growing effect
  cohorts: {control: *stress-control, treated: {frailty: *stress-frailty, effects: [{r: 1.2, weeks: [0, 149], shape: ramp}]}}
stress-seasons: {<<: *stress, title: Seasons, shared: [{r: 1.15, weeks: [0, 149], shape: seasonal}]}
stress-seasons-ageing:
  <<: *stress
  title: Seasons and ageing
  baseline: 0.001
  growth: 0.085
  shared: [{r: 1.15, weeks: [0, 149], shape: seasonal}]
  cohorts: {control: {frailty: {theta: 2}}, treated: {}}
stress-wave-inside: {<<: *stress, title: Shared wave inside, shared: [{r: 2, weeks: [90, 110]}]}
stress-large-theta: {<<: *stress, title: Large θ with a skip, cohorts: {control: {}, treated: {frailty: {theta: 20}}}}
stress-registry-old: &registry-old
  <<: *stress
  title: Registry-sized, old
  analysis: {quiet: "81:132"}
  cohorts:
    control: {size: 150000, baseline: 0.0019, frailty: {theta: 4}}
    treated: {size: 500000, baseline: 0.0006}
stress-registry-wave:
  <<: *registry-old
  title: Registry-sized, old, wave
  shared: [{r: 1.6, weeks: [14, 44], shape: pulse}]
stress-registry-young:
  <<: *registry-old
  title: Registry-sized, young
  cohorts:
    control: {size: 680000, baseline: 0.00007, frailty: {theta: 30}}
    treated: {size: 200000, baseline: 0.00004}

# More designs with ageing, to set beside stress-ageing, in which one θ is zero.
ageing-both-varied:
  <<: *stress
  title: Ageing, both cohorts varied
  baseline: 0.001
  growth: 0.085
  cohorts: {control: {frailty: {theta: 4}}, treated: {frailty: {theta: 2}}}
ageing-registry: {<<: *registry-old, title: "Ageing, registry-sized", growth: 0.085}

# θ far enough from zero for the likelihood fit's intervals to be regular.
interior-effect:
  <<: *stress
  title: Effect before
  cohorts: {control: {frailty: {theta: 2}}, treated: {frailty: {theta: 3}, effects: [{r: 1.2, weeks: [20, 79]}]}}
interior-wave:
  <<: *stress
  title: Wave before
  shared: [{r: 2, weeks: [20, 35]}]
  cohorts: {control: {frailty: {theta: 2}}, treated: {frailty: {theta: 3}}}

# No effect, but the treated start with half the hazard, and that gap fades.
fading-none:
  <<: *stress
  title: No gap
  cohorts: {control: &fading-control {frailty: {theta: 1.0}}, treated: {frailty: &fading-frailty {theta: 0.5}}}
fading-2:
  <<: *stress
  title: Halves in 2 weeks
  cohorts:
    control: *fading-control
    treated: {frailty: *fading-frailty, selection: [{r: 0.5, weeks: [0, 149], shape: decay, half_life: 2}]}
fading-8:
  <<: *stress
  title: Halves in 8 weeks
  cohorts:
    control: *fading-control
    treated: {frailty: *fading-frailty, selection: [{r: 0.5, weeks: [0, 149], shape: decay, half_life: 8}]}
fading-26:
  <<: *stress
  title: Halves in 26 weeks
  cohorts:
    control: *fading-control
    treated: {frailty: *fading-frailty, selection: [{r: 0.5, weeks: [0, 149], shape: decay, half_life: 26}]}

# Kirsch's later test of contamination: ε·exp(−0.05t) is added to the cohort's hazard in weeks 4 to
# 56, so `r` is 1 + ε·exp(−0.2)/0.000456. The skip, the window and the read-out are ours.
contamination-none: &contamination
  <<: *stress
  title: Nothing added
  baseline: 0.000456
  analysis: {quiet: "80:140", skip: 4, at: 140}
  cohorts: {control: &varied {frailty: {theta: 4}}, treated: {frailty: &uniform {theta: 0.5}}}
contamination-added:
  <<: *contamination
  title: "Deaths added to the cohort, ε = 0.001"
  cohorts:
    control: *varied
    treated: {frailty: *uniform, selection: [&excess {r: 2.7955, weeks: [4, 56], shape: decay, half_life: 13.863}]}
contamination-large:
  <<: *contamination
  title: "Deaths added to the cohort, ε = 0.005"
  cohorts: {control: *varied, treated: {frailty: *uniform, selection: [{<<: *excess, r: 9.9773}]}}
contamination-reference:
  <<: *contamination
  title: "Deaths added to the reference, ε = 0.001"
  cohorts: {control: {<<: *varied, selection: [*excess]}, treated: {frailty: *uniform}}
contamination-removed:
  <<: *contamination
  title: "Deaths taken from the cohort, half at first"
  cohorts: {control: *varied, treated: {frailty: *uniform, selection: [{<<: *excess, r: 0.5}]}}

# Frailty far from gamma in the reference, with mean 1 and no effect. The first is gamma.
far-gamma: &far
  <<: *stress
  title: "Gamma, for comparison"
  cohorts: {control: {frailty: {theta: 4}}, treated: &far-treated {frailty: {theta: 0.5}}}
far-lognormal:
  <<: *far
  title: Lognormal with a long tail
  cohorts: {control: {frailty: {family: lognormal, theta: 8}}, treated: *far-treated}
far-tenth:
  <<: *far
  title: A tenth are frail
  cohorts: {control: {frailty: {means: [0.3333333, 7], weights: [0.9, 0.1]}}, treated: *far-treated}
far-few:
  <<: *far
  title: One in a hundred is dying
  cohorts: {control: {frailty: {means: [0.6060606, 40], weights: [0.99, 0.01]}}, treated: *far-treated}
far-immune:
  <<: *far
  title: Most hardly ever die
  cohorts: {control: {frailty: {means: [0.01, 4.96], weights: [0.8, 0.2]}}, treated: *far-treated}

# The design of Table 6 with the Gompertz baseline that Kirsch also names. The rate is ours.
gompertz-2: &gompertz
  title: "Gompertz baseline, θ of 2"
  size: 200000
  growth: 0.085
  weeks: 52
  read_out: 51
  analysis: {hazard: nelson-aalen, skip: 0, quiet: "8:51"}
  cohorts: {control: {}, treated: {frailty: {theta: 2}}}
gompertz-20:
  <<: *gompertz
  title: "Gompertz baseline, θ of 20"
  cohorts: {control: {}, treated: {frailty: {theta: 20}}}
