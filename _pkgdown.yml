template:
  bootstrap: 5

articles:
  - title: Using it
    navbar: ~
    contents: [spillbounds, villages, cohort, planning, choosing, recipes, learners]
  - title: Trusting it
    navbar: Trusting it
    contents: [method, evidence, performance]

reference:
  - title: Fit, find the tipping points, report
    desc: The everyday functions. The first page leads from a kind of study to its call.
    contents:
      - spillbounds-package
      - spill_bounds
      - exposures
      - misspec_all
      - tipping_points
      - sensitivity_report
  - title: Data, networks and trial designs
    contents:
      - spillbounds-inputs
      - edges_from_nominations
      - split_periods
      - has_concept("networks")
      - has_concept("designs")
  - title: Effects of coverage, by distance, and of uptake
    contents:
      - contains("coverage")
      - distance_effects
      - print.spillbounds_rings
      - uptake_effects
  - title: Results
    contents:
      - tidy.spillbounds
      - coef.spillbounds
      - summary.spillbounds
      - predict.spillbounds
      - update.spillbounds
      - robustness_value
      - has_concept("benchmarks")
      - diagnose
      - plot.spillbounds
      - reexports
  - title: Planning a study
    contents: [spill_power, print.spillbounds_power]
  - title: Learners, size and speed
    contents: [learners, learner_custom, spillbounds-limits, spillbounds-parallel]
  - title: Simulated studies
    contents: [vaccine_people, village_trial]
  - title: The paper's models
    desc: Its three settings (weighted mean, threshold and higher-order spillover), and its designs.
    contents: [misspec-models, simulate_spillover]
  - title: Building blocks in C
    desc: For those who bring their own models.
    contents: [has_concept("building blocks")]
