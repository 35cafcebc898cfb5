# The part of the benchmark for `received`. run.R sources it.

# A fit to villages of 50 with `received` and without. Some who had no offer receive the treatment,
# unless `whole` villages were offered it.
time_received <- function(whole, n = 1e5, times = 3) {
  set.seed(1)
  people <- data.frame(village = rep(seq_len(n / 50), each = 50), x = matrix(rnorm(4 * n), n))
  people$t <- if (whole) people$village %% 2 else rbinom(n, 1, 0.5)
  people$took <- rbinom(n, 1, ifelse(people$t == 1, plogis(1 + people$x.1), 0.1 * !whole))
  people$y <- rbinom(n, 1, plogis(people$x.1 + people$x.2 - people$took - 1))
  fit <- function(received) {
    suppressMessages(suppressWarnings(spillbounds::spill_bounds(
      y ~ x.1 + x.2 + x.3 + x.4, people, spillbounds::network_groups("village"), "t",
      assignment = if (whole) spillbounds::assign_clusters("village"),
      propensity = if (!whole) 0.5, received = received, seed = 1
    )))
  }
  fit(NULL)
  c(seconds(fit("took"), times), seconds(fit(NULL), times))
}

uptake <- function() {
  times <- lapply(c(FALSE, TRUE), function(whole) alone(time_received, whole))
  pair(c("received", "received by clusters"), sapply(times, `[[`, 1), sapply(times, `[[`, 2))
}
