# The parts of the benchmark for groups, distances, summaries and coverage. run.R sources it.

quietly <- function(expr) {
  suppressMessages(suppressWarnings(expr))
}

core <- function(eps = c(0, 0.05, 0.1)) {
  spillbounds::misspec_threshold(eps, "core")
}

# Groups draw a coverage of 30% or 70%.
make_groups <- function(n, size) {
  set.seed(1)
  group <- rep(seq_len(n / size), each = size)
  people <- data.frame(group, t = rbinom(n, 1, sample(c(0.3, 0.7), n / size, TRUE)[group]))
  treated <- tabulate(group[people$t == 1], n / size)[group] - people$t
  people$y <- 0.8 * people$t + 0.6 * (treated >= (size - 1) / 2) + rnorm(n)
  for (name in paste0("x", 1:6)) {
    people[[name]] <- runif(n, -1, 1)
    people$y <- people$y + 0.6 * tanh(people[[name]])
  }
  people
}

fit_groups <- function(people, law) {
  quietly(spillbounds::spill_bounds(
    y ~ x1 + x2 + x3 + x4 + x5 + x6, people, spillbounds::network_groups("group"), "t",
    misspec = core(), seed = 1, exposure_law = if (law == "learned") law,
    assignment = if (law == "design") spillbounds::assign_two_stage("group", c(0.3, 0.7))
  ))
}

time_groups <- function(n, size, law, times = 3) {
  alone(function(n, size, law, times) {
    fit_groups(make_groups(500, 5), law)
    people <- make_groups(n, size)
    c(seconds = seconds(fit_groups(people, law), times), gb = memory_gb())
  }, n, size, law, times)
}

villages <- function() {
  laws <- c(exact = "exact", design = "design", learned = "learned")
  homes <- lapply(laws, time_groups, n = 1e5, size = 5)
  rows <- lapply(laws, function(law) {
    large <- time_groups(1e5, 1000, law)
    rbind(
      pair(paste("villages", law), large[["seconds"]], homes[[law]][["seconds"]]),
      pair(paste("villages", law, "memory"), large[["gb"]], homes[[law]][["gb"]], "GB")
    )
  })
  learned <- pair("learned law", homes$learned[["seconds"]], homes$exact[["seconds"]])
  do.call(rbind, c(unname(rows), list(learned)))
}

register <- function() {
  sizes <- lapply(c(5e6, 1e6), time_groups, size = 5, law = "learned", times = 1)
  rbind(
    pair("register", sizes[[1]][["seconds"]], sizes[[2]][["seconds"]]),
    pair("register memory", sizes[[1]][["gb"]], sizes[[2]][["gb"]], "GB")
  )
}

# Households of four with one covariate, and every default.
time_census <- function(n) {
  fit_groups(make_groups(500, 5), "exact")
  people <- data.frame(house = rep(seq_len(n / 4), each = 4), x = runif(n, -1, 1))
  people$t <- rbinom(n, 1, plogis(0.5 * people$x))
  people$y <- people$t + people$x + rnorm(n)
  houses <- spillbounds::network_groups("house")
  time <- seconds(quietly(spillbounds::spill_bounds(y ~ x, people, houses, "t", seed = 1)))
  c(seconds = time, gb = memory_gb())
}

census <- function() {
  ours <- alone(time_census, 1e7)
  beside <- function(name, other) {
    rbind(
      pair(name, ours[["seconds"]], other[["seconds"]]),
      pair(paste(name, "memory"), ours[["gb"]], other[["gb"]], "GB")
    )
  }
  before <- option("before")
  rbind(
    beside("census", alone(time_census, 1e6)),
    if (!is.null(before)) beside("census before", alone(time_census, 1e7, library = before))
  )
}

# Everyone has 20 neighbours, so both curves have a step at each multiple of 0.05.
curves <- function() {
  alone(function() {
    set.seed(1)
    fit <- fit_study(make_study(igraph::sample_k_regular(1e5, 20)), core(0))
    time <- function(model) {
      seconds(quietly(update(fit, spillbounds::misspec_threshold(1:5 / 20, model))), 3)
    }
    pair("core curve", time("core"), time("sweep"))
  })
}

summaries <- function() {
  alone(function() {
    study <- make_study(barabasi(1e5))
    file <- tempfile(fileext = ".html")
    quietly(spillbounds::sensitivity_report(fit_study(make_study(barabasi(500)), core()), file))
    misspecs <- list(core = core(), trim = spillbounds::misspec_threshold(strengths))
    one <- function() fit_study(study, core(), formula = y ~ x1)
    fit <- one()
    rows <- lapply(names(misspecs), function(name) {
      fit <- fit_study(study, misspecs[[name]])
      fitting <- seconds(fit_study(study, misspecs[[name]]), 3)
      rbind(
        pair(paste("summary", name), seconds(summary(fit), 3), fitting),
        pair(paste("report", name), seconds(spillbounds::sensitivity_report(fit, file), 3), fitting)
      )
    })
    do.call(rbind, c(rows, list(pair("summary one", seconds(summary(fit), 3), seconds(one(), 3)))))
  })
}

distances <- function() {
  alone(function() {
    n <- 1e5
    people <- make_groups(n, 5)[-1]
    people$t <- rbinom(n, 1, 0.5)
    people[c("id", "east", "north")] <- list(seq_len(n), 1e5 * runif(n), 1e5 * runif(n))
    within <- 1e5 * sqrt(30 / (pi * n))
    near <- dbscan::frNN(people[c("east", "north")], within, sort = FALSE)$id
    ties <- data.frame(from = rep(seq_len(n), lengths(near)), to = unlist(near))
    time <- function(network) {
      seconds(fit_study(list(data = people, network = network), core()), 3)
    }
    by_distance <- spillbounds::network_distance("east", "north", within)
    pair("distance", time(by_distance), time(ties[ties$from < ties$to, ]))
  })
}

policies <- function() {
  alone(function() {
    study <- make_study(barabasi(1e5))
    fit <- fit_study(study, core())
    ten <- seconds(quietly(spillbounds::coverage_effects(fit, seq(0.3, 0.75, by = 0.05))), 3)
    pair("coverage", ten, seconds(fit_study(study, core()), 3))
  })
}

tipping <- function() {
  alone(function() {
    study <- make_study(barabasi(1e5))
    fit <- fit_study(study, core())
    fitting <- seconds(fit_study(study, core()), 3)
    file <- tempfile(fileext = ".html")
    report <- function(x) quietly(spillbounds::sensitivity_report(x, file))
    report(fit_study(make_study(barabasi(500)), core()))
    near <- c("cutoff", "weights", "contacts", "confounding")
    rbind(
      pair("tipping", seconds(found <- spillbounds::tipping_points(fit), 3), fitting),
      pair("tipping near", seconds(spillbounds::tipping_points(fit, errors = near), 3), fitting),
      pair("report", seconds(report(fit), 3), fitting),
      pair("report given", seconds(report(found), 3), fitting)
    )
  })
}
