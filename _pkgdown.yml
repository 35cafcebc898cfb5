template:
  bootstrap: 5

articles:
  - title: Using it
    navbar: ~
    contents: [spillbounds, choosing, learners]
  - title: Trusting it
    navbar: Trusting it
    contents: [method, evidence, performance]

reference:
  - title: Fit
    contents: [spill_bounds, update.spillbounds, spillbounds-inputs, edges_from_nominations]
  - title: Exposure mappings
    contents: [has_concept("exposure mappings")]
  - title: Ways to be wrong
    contents: [has_concept("misspecifications")]
  - title: Results
    contents:
      - tidy.spillbounds
      - summary.spillbounds
      - predict.spillbounds
      - robustness_value
      - has_concept("benchmarks")
      - diagnose
      - plot.spillbounds
      - sensitivity_report
  - title: Learners
    contents: [has_concept("learners")]
  - title: Building blocks
    contents: [has_concept("building blocks")]
  - title: Data
    contents: [vaccine_people, simulate_spillover]
  - title: Size and speed
    contents: [spillbounds-limits, spillbounds-parallel]
