# The part of the benchmark for treatment over time. run.R sources it.

# Households of four with one covariate, in each of some `periods`. Coverage rises over them.
time_periods <- function(people, periods, population) {
  fit_groups(make_groups(500, 5), "exact")
  rows <- data.frame(id = seq_len(people), period = rep(seq_len(periods), each = people))
  rows$house <- (rows$id + 3L) %/% 4L
  rows$x <- runif(people, -1, 1)[rows$id]
  from <- (periods + 1) / 2 - rows$x + rlogis(people, scale = 2)[rows$id]
  rows$t <- as.integer(from <= rows$period)
  rows$y <- rows$t + rows$x - rows$period / 12 + rnorm(nrow(rows))
  rm(from)
  time <- seconds(quietly(spillbounds::spill_bounds(
    y ~ x, rows, spillbounds::network_groups("house"), "t", "id",
    period = if (periods > 1) "period", population = population, seed = 1
  )))
  c(seconds = time, gb = memory_gb())
}

# A million people over 12 periods, beside 12 million in one with its default population. The first
# has that population, and then its own default, the overlap. --people gives another number.
periods <- function(people = as.numeric(option("people", 1e6))) {
  one <- alone(time_periods, 12 * people, 1, "common")
  do.call(rbind, lapply(c("common", "overlap"), function(population) {
    ours <- alone(time_periods, people, 12, population)
    pair(paste0("periods ", population, c("", " memory")), ours, one, c("s", "GB"))
  }))
}
