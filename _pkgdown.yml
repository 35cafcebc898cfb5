template:
  bootstrap: 5

articles:
  - title: Using it
    navbar: ~
    contents: [spillbounds, villages, planning, choosing, recipes, learners]
  - title: Trusting it
    navbar: Trusting it
    contents: [method, evidence, performance]

reference:
  - title: Fit, find the tipping points, report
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
      - has_concept("networks")
      - has_concept("designs")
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
  - title: Effects of coverage
    contents: [contains("coverage")]
  - title: Planning a study
    contents: [spill_power, print.spillbounds_power]
  - title: Learners
    contents: [learners, learner_custom]
  - title: The paper's models
    contents: [misspec-models]
  - title: Building blocks
    contents: [has_concept("building blocks")]
  - title: Simulated studies
    contents: [vaccine_people, village_trial, simulate_spillover]
  - title: Size and speed
    contents: [spillbounds-limits, spillbounds-parallel]
