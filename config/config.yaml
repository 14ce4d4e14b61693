# docs/configuration.md describes every key. Quote weeks and windows: YAML reads 20:50 as a number.
version: 1
seed: 42

# A file or folder. Without one, data/registry/ is used, and if that is empty, a synthetic registry.
registry: null

# Settings of every analysis, as in `kcor analyze`. Scenarios and studies override them.
analysis:
  skip: 2
  anchor: 4
  quiet: "2023-01:2023-52"
  bootstrap: 1000
  thresholds:
    max_rmse: 0.05
    min_r_squared: 0.98
    window_shift: 4
    max_change: 0.10
    negligible_theta: 0.01
    max_drift: 0.05
    min_events: 20
    block_weeks: 8
    false_refusals: 0.05

# `make draft` sets `draft`, which caps the replicates and builds in results/draft/.
draft: false
draft_limits: {datasets: 50, resamples: 100}

# A study is split into jobs of about this many resamples. Results do not depend on it.
shard_resamples: 600000

near_flat: {weeks: [20, 100], within: 0.05}

cox_null:
  thetas: [0, 0.5, 1, 2, 5, 10, 20]
  size: 200000
  baseline: 0.002
  weeks: 52
  # The seed of the published draws. With another, the published digits are not rebuilt.
  seed: 123
  analysis: {hazard: nelson-aalen, skip: 0, quiet: "8:51"}

# The weeks and doses are those of Kirsch's Czech analysis. Where a registry lacks them, the build
# chooses its own and says so.
application:
  end: "2024-16"
  enrollments: ["2021-24", "2022-06", "2022-26"]
  # For records. `products` applies to the NZIP file alone, whose codes these are.
  born: "1920:2009"
  products: [CO01, CO02, CO08, CO09, CO15, CO16, CO19, CO20, CO21, CO23]
  # Reading options for other inputs, such as {event_column: died, dose_columns: [a, b]}.
  reading: {}
  # Deaths are split by this cause if the registry has the column.
  cause: {column: Dead_COVID, name: COVID-19}
  # Whether the registry is the Czech one. By default it is if every file has a known checksum
  # or came from the Czech address by `make data`.
  czech: null
  main_enrollment: "2021-24"
  main_cohorts: ["0", "2"]
  # Figures C.1 to C.4 use the first of these that the registry has.
  booster_enrollments: ["2022-26", "2022-06"]
  booster_cohorts: ["2", "3"]
  read_out: 52
  analyses:
    default: {cohorts: [0, 1, 2, 3]}
    likelihood: {cohorts: [0, 1, 2, 3], fit: likelihood}
    paired: {cohorts: [0, 1, 2, 3], fit: paired}
    # The windows and the wave with which Kirsch runs his version 7.
    v7:
      cohorts: [0, 1, 2, 3]
      fit: v7
      quiet: ["2021-26:2021-36", "2022-22:2022-25", "2023-19:2023-40", "2024-11:2024-14"]
      wave: "2021-41:2022-12"
    # The defaults, but with the clock of Kirsch's Equation 8.
    theta-described: {cohorts: [0, 2], bootstrap: 0, clock: enrollment}
    hazard-described:
      cohorts: [0, 2]
      bootstrap: 0
      bands: &hazard-bands 1971-1980,1961-1970,1951-1960,1941-1950,1931-1940,1921-1930
    # The settings under which the published Tables C.1 and C.3 come out.
    theta-recipe: {cohorts: [0, 2], bootstrap: 0, clock: enrollment, quiet: "2022-24:2024-16"}
    hazard-recipe: {cohorts: [0, 2], bootstrap: 0, bands: *hazard-bands, hazard: midpoint}
  # The published age labels, by decade of birth (Table C.1) and by the bands of Table C.3.
  age_bands:
    40–49: ["1980-1989", "1971-1980"]
    50–59: ["1970-1979", "1961-1970"]
    60–69: ["1960-1969", "1951-1960"]
    70–79: ["1950-1959", "1941-1950"]
    80–89: ["1940-1949", "1931-1940"]
    90–99: ["1930-1939", "1921-1930"]
    All ages: [all, all]
  age_shift:
    enrollments: ["2021-24", "2022-06"]
    doses: ["0", "2"]
    births: [[1930, 1939], [1940, 1949], [1950, 1959]]
  # Each main cohort is split at random, and one half's hazard is multiplied by `ratio` for a time.
  controls: {births: [1940, 1949], ratio: 1.2, datasets: 400, resamples: 500}
  sweep:
    anchors: [2, 3, 4, 5, 6, 7, 8]
    start_offsets: [-12, -8, -4, 0, 4, 8, 12]
    pairs: [["1", "0"], ["2", "0"], ["2", "1"]]
  # Tried in addition to the changes that `kcor analyze` makes in sensitivity.csv.
  sensitivity:
    Skip 1: {skip: 1}
    Skip 3: {skip: 3}
    Skip 4: {skip: 4}
    Skip 5: {skip: 5}
    Skip 6: {skip: 6}
    Skip 7: {skip: 7}
    Skip 8: {skip: 8}
    Bins of 2 weeks: {bin: 2}
    Midpoint hazard: {hazard: midpoint}
    Nelson–Aalen: {hazard: nelson-aalen}
    Enrollment clock: {clock: enrollment}
    The input's bands of birth: {bands: input}
    Linear baseline: {baseline: linear}
    Likelihood fit: {fit: likelihood}
    Paired fit: {fit: paired}
    Version 7: {fit: v7}
    Slope fit: {fit: slope}
    Relaxation fit: {fit: relaxation}
    Longer window: {quiet: "2022-24:2024-16"}
    Two windows: {quiet: ["2022-20:2022-40", "2023-20:2023-40"]}

stand_in:
  people: 1000000
  born: [1920, 1989]
  weeks: ["2021-01", "2024-26"]
  hazard_at_80: 0.001
  growth: 0.085
  theta: 1.0
  selection: 0.15
  doses:
    - {weeks: ["2021-02", "2021-28"], uptake: 0.85}
    - {weeks: ["2021-08", "2021-32"], uptake: 1.0}
    - {weeks: ["2021-42", "2022-12"], uptake: 0.85}
  waves: [{r: 1.6, weeks: [38, 62], shape: pulse}]

manuscript:
  title: "KCOR rebuilt and tested: what Kirsch's cohort comparison corrects, and what it cannot decide"
  # Each author is {name: ..., affiliation: ...}. With none, the paper is signed by the project.
  authors: []
  # For a journal's style: a CSL file for the citations, and a .docx whose styles Word's files take.
  csl: null
  word_reference: null
  # Headings and their text, such as {Funding: ..., Competing interests: ...}.
  declarations:
    Use of artificial intelligence: Language models wrote the code and the text of this project.
