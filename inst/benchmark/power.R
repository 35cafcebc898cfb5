# The part of the benchmark for planning a study. run.R sources it.

# 200 runs at each of three sizes. The time includes starting the workers.
time_planning <- function(workers, runs = 200) {
  seconds({
    if (workers > 1) future::plan(future::multisession, workers = workers)
    spillbounds::spill_power(
      function(t, share) 0.3 - 0.1 * t - 0.1 * share,
      clusters = c(40, 80, 120), size = 30, icc = 0.02,
      assignment = spillbounds::assign_two_stage("cluster", c(0.3, 0.7)),
      misspec = spillbounds::misspec_all(cutoff = 0.1), runs = runs, seed = 1
    )
  })
}

# On two workers, beside no plan.
planning <- function() {
  pair("planning", alone(time_planning, 2), alone(time_planning, 1))
}
