# Treatment over time. Each effect is the same for everyone, on the scale on which it is judged, so
# its true value does not depend on the weights of the overlap population.

# Villages of 20 start in four steps, so none is treated in the first of five periods and all are in
# the last. Risk falls over time, and varies between villages, their periods, and people. Neighbours
# are one's village or, with `spillover`, about four contacts, of whom half live in other villages.
wedge_people <- function(clusters, closed, spillover, size = 20, periods = 5) {
  people <- expand.grid(seat = seq_len(size), cluster = seq_len(clusters), period = 1:periods)
  people$id <- if (closed) rep(seq_len(size * clusters), periods) else seq_len(nrow(people))
  people$x <- runif(max(people$id), -1, 1)[people$id]
  start <- sample(rep_len(2:periods, clusters))
  people$t <- people$z <- as.double(people$period >= start[people$cluster])
  ties <- if (spillover) village_contacts(people[!duplicated(people$id), ], size, clusters)
  for (period in seq_len(periods * spillover)) {
    now <- people$period == period
    ends <- lapply(ties, match, people$id[now])
    near <- Matrix::sparseMatrix(
      na.omit(unlist(ends)), na.omit(unlist(rev(ends))), dims = rep(sum(now), 2)
    )
    people$z[now] <- as.double(share_treated(near + 0, people$t[now]) >= 0.5)
  }
  luck <- function(unit, spread) runif(max(unit), -spread, spread)[unit]
  visit <- people$cluster + clusters * (people$period - 1)
  people$y <- coins(
    0.58 - 0.02 * people$period + 0.05 * people$x - 0.08 * people$t - 0.06 * people$z +
      luck(people$cluster, 0.15) + luck(visit, 0.06) + luck(people$id, 0.08)
  )
  list(people = people, ties = ties)
}

# Each person names someone of their own village, and someone of the next along a ring road.
village_contacts <- function(people, size, clusters) {
  first <- people$id - people$seat
  further <- first + size * ifelse(people$cluster == clusters, 1 - clusters, 1)
  step <- sample.int(size - 1, nrow(people), TRUE)
  data.frame(from = people$id, to = c(
    first + (people$seat - 1 + step) %% size + 1, further + sample.int(size, nrow(people), TRUE)
  ))
}

# The `true` effects beside the fit's rows at its largest strength.
beside_constants <- function(fit, true, scale = "difference") {
  table <- spillbounds::tidy(fit, scale = scale)
  table <- table[table$estimand != "APO" & table$strength == max(table$strength), ]
  data.frame(
    effect = paste(table$estimand, table$t, table$z), true = unname(true[table$estimand]),
    table[c("estimate", "conf.low", "conf.high")]
  )
}

# A rival's Wald interval for the sum of some of its coefficients.
rival_row <- function(effect, true, coefficients, covariance, terms, back = identity) {
  estimate <- sum(coefficients[terms])
  ends <- estimate + c(-1, 1) * qnorm(0.975) * sqrt(sum(covariance[terms, terms]))
  data.frame(
    effect, true, estimate = back(estimate), conf.low = back(ends[[1]]), conf.high = back(ends[[2]])
  )
}

stepped_wedge <- function(clusters, closed, spillover) {
  wedge <- wedge_people(clusters, closed, spillover)
  network <- if (spillover) wedge$ties else spillbounds::network_groups("cluster")
  fit <- quiet_fit(
    y ~ x, wedge$people, network, period = "period",
    assignment = spillbounds::assign_stepped("cluster"), misspec = spillbounds::misspec_all()
  )
  terms <- c("t", if (spillover) "z")
  random <- c("(1 | cluster)", "(1 | cluster:period)", if (closed) "(1 | id)")
  mixed <- suppressMessages(lme4::lmer(
    reformulate(c(terms, "x", "factor(period)", random), "y"), wedge$people,
    control = lme4::lmerControl(calc.derivs = FALSE)
  ))
  covariance <- as.matrix(vcov(mixed, correlation = FALSE))
  list(fit = fit, rows = rbind(
    beside_constants(fit, c(ADE = -0.08, ASE = -0.06, AOE = -0.14)),
    rival_row("mixed model", -0.14, lme4::fixef(mixed), covariance, terms)
  ))
}

# A vaccine rolls out to households of 2 to 6 while incidence falls. The old come first, and
# households tend to go together. People are at risk until their first infection. One's own
# vaccination multiplies the rate by 0.3, and a `cutoff` share of one's housemates' by 0.6.
cohort_people <- function(households, cutoff, periods = 8) {
  home <- rep(seq_len(households), sample(2:6, households, TRUE))
  age <- runif(length(home), -1, 1)
  from <- 4.5 - 1.2 * age + rnorm(households, sd = 1.2)[home] + rlogis(length(home), scale = 0.9)
  well <- rep(TRUE, length(home))
  do.call(rbind, lapply(seq_len(periods), function(period) {
    t <- as.double(from <= period)
    z <- as.double(reaches(share_in_group(home, t), cutoff))
    onset <- rexp(length(home), 0.12 * exp(-0.12 * period + 0.5 * age) * 0.3^t * 0.6^z)
    y <- ifelse(well, as.double(onset < 1), NA)
    well <<- y %in% 0
    data.frame(id = seq_along(home), home, age, period, t, z, y, time = pmin(onset, 1) + 0 * y)
  }))
}

# The working cut-off is a half, and `error` is stated for it.
household_cohort <- function(cutoff = 0.5, error = 0, households = 800) {
  people <- cohort_people(households, cutoff)
  fit <- quiet_fit(
    Surv(time, y) ~ age, people, spillbounds::network_groups("home"), period = "period",
    exposure_law = "learned", misspec = spillbounds::misspec_all(cutoff = error)
  )
  poisson <- glm(y ~ t + z + age + factor(period) + offset(log(time)), poisson, people)
  list(fit = fit, rows = rbind(
    beside_constants(fit, c(ADE = 0.3, ASE = 0.6, AOE = 0.18), "ratio"),
    rival_row("Poisson model", 0.6, coef(poisson), vcov(poisson), "z", exp)
  ))
}

study_periods <- function() {
  wedges <- grid(spillover = c(FALSE, TRUE), closed = c(TRUE, FALSE), clusters = c(12, 24))
  calls <- Map(call, "stepped_wedge", wedges$clusters, wedges$closed, wedges$spillover)
  names(calls) <- sprintf(
    "Wedge, %d clusters, %s, %s", wedges$clusters,
    ifelse(wedges$closed, "closed", "cross-sectional"),
    ifelse(wedges$spillover, "spillover", "no spillover")
  )
  run_designs(c(calls, alist(
    "Cohort" = household_cohort(), "Cohort, wrong cut-off" = household_cohort(0.6, error = 0.1)
  )))
}
