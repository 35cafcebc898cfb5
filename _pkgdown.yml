template:
  bootstrap: 5

articles:
  - title: Using it
    navbar: ~
    contents: [spillbounds, villages, choosing, recipes, learners]
  - title: Trusting it
    navbar: Trusting it
    contents: [method, evidence, performance]

reference:
  - title: Fit
    contents: [spillbounds-package, spill_bounds, update.spillbounds]
  - title: Data, networks and trial designs
    contents:
      - spillbounds-inputs
      - edges_from_nominations
      - has_concept("networks")
      - has_concept("designs")
  - title: Exposure mappings
    contents: [has_concept("exposure mappings")]
  - title: Ways to be wrong
    contents: [has_concept("misspecifications")]
  - title: Results
    contents:
      - tidy.spillbounds
      - summary.spillbounds
      - predict.spillbounds
      - tipping_points
      - robustness_value
      - has_concept("benchmarks")
      - diagnose
      - plot.spillbounds
      - sensitivity_report
      - reexports
  - title: Effects of coverage
    contents: [contains("coverage")]
  - title: Learners
    contents: [has_concept("learners")]
  - title: Building blocks
    contents: [has_concept("building blocks")]
  - title: Simulated studies
    contents: [vaccine_people, village_trial, simulate_spillover]
  - title: Size and speed
    contents: [spillbounds-limits, spillbounds-parallel]
