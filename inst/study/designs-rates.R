# Rates and counts under confounding, a rate in a core, a case-control sample and staggered entry.
# In couples, treated by a coin, the partner's treatment is the exposure.

coin_couples <- function(n) {
  people <- data.frame(id = seq_len(n), home = rep(seq_len(n / 2), each = 2), t = coins(0.5, n))
  people$z <- ave(people$t, people$home, FUN = rev)
  people
}

fit_coin_couples <- function(formula, people, misspec, ...) {
  withr::local_options(spillbounds.seed_check = FALSE)
  quiet_fit(
    formula, people, spillbounds::network_groups("home"),
    propensity = 0.5, misspec = misspec, learners = spillbounds::learner_glm(), ...
  )
}

# Each draws `events` and `time`, given own treatment and whether one is `old`.
rate_outcomes <- list(
  tested = function(t, old) {
    time <- 1 + rnbinom(length(t), mu = 20, size = 1)
    data.frame(events = rbinom(length(t), time, 0.3 * exp(-0.4 * t)), time)
  },
  rare = function(t, old) {
    time <- runif(length(t), 0.05, 2) * ifelse(old & t, 0.5, 1)
    data.frame(events = rpois(length(t), 0.06 * time * exp(old - 0.4 * t)), time)
  },
  first = function(t, old) {
    onset <- rexp(length(t), 0.2 * exp(1.5 * old - 0.4 * t))
    data.frame(events = as.double(onset < 1), time = pmin(onset, 1))
  }
)

# The greatest mean of `x` under weights from `light` to `heavy` that average one.
filled_mean <- function(x, light, heavy) {
  places <- length(x) * (1 - light) / (heavy - light)
  weight <- light + (heavy - light) * pmin(pmax(places - seq_along(x) + 1, 0), 1)
  mean(weight * sort(x, decreasing = TRUE))
}

# The least and greatest rate that the data allow, where the share `treated` are. Each of the
# `strata` is one arm and age, and is given its age's `usual` time. A cell's chance is a quarter.
sharp_rate <- function(strata, treated, gamma) {
  vapply(c(-1, 1), function(side) {
    uniroot(interval = c(0, 5), tol = 1e-6, function(rate) {
      sum(vapply(strata, function(s) {
        share <- if (s$t == 1) treated else 1 - treated
        net <- side * (s$events - rate * s$time)
        if (share == 0) {
          return(0)
        }
        share * s$usual / mean(s$time) * filled_mean(net, 0.25 + 0.75 / gamma, 0.25 + 0.75 * gamma)
      }, 0))
    })$root
  }, 0)
}

# The sharp bounds on the direct and the overall effect, from 800,000 simulated people.
sharp_rate_effects <- local({
  known <- list()
  function(kind, gamma) {
    key <- paste(kind, gamma)
    if (is.null(known[[key]])) {
      strata <- withr::with_seed(1, unlist(recursive = FALSE, lapply(0:1, function(old) {
        arms <- lapply(0:1, \(t) c(rate_outcomes[[kind]](rep(t, 2e5), old), t = t))
        lapply(arms, c, usual = mean(c(arms[[1]]$time, arms[[2]]$time)))
      })))
      rate <- function(treated) sharp_rate(strata, treated, gamma)
      known[[key]] <<- rbind(rate(1) - rev(rate(0)), rate(0.6) - rev(rate(0.4)))
    }
    known[[key]]
  }
})

# A confounder could put the truth at either end of the sharp bounds, so each end is a row, whose
# `estimate` is the fit's bound.
confounded_rate <- function(kind, gamma, n = 2000) {
  people <- coin_couples(n)
  people$old <- coins(0.5, n)
  people <- cbind(people, rate_outcomes[[kind]](people$t, people$old))
  formula <- events ~ old + offset(log(time))
  if (kind == "tested") {
    formula <- cbind(events, time - events) ~ 1
  }
  fit <- fit_coin_couples(formula, people, spillbounds::misspec_all(confounding = gamma))
  table <- spillbounds::tidy(fit)
  policy <- suppressMessages(spillbounds::coverage_effects(fit, c(0.4, 0.6)))
  columns <- c("lower", "upper", "conf.low", "conf.high")
  found <- rbind(
    table[table$estimand == "ADE" & table$z == 0 & table$strength == 1, columns],
    as.data.frame(policy)[match(c("direct", "overall"), policy$effect), columns]
  )
  sharp <- sharp_rate_effects(kind, gamma)[c(1, 1, 2), ]
  list(fit = fit, rows = data.frame(
    effect = paste(c("ADE 1 0", "direct", "overall"), rep(c("lower", "upper"), each = 3)),
    true = c(sharp), estimate = c(found$lower, found$upper), found[c("conf.low", "conf.high")],
    relative = (found$upper - found$lower) / (sharp[, 2] - sharp[, 1]), row.names = NULL
  ))
}

# The true cut-off is 70%, so most of the working cell of the exposed is not. An event ends
# follow-up, so the core has both a lower rate and more time than that cell.
rate_in_core <- function(n = 2000) {
  graph <- igraph::sample_k_regular(n, 4)
  people <- data.frame(id = seq_len(n), x = runif(n, -1, 1), t = coins(0.5, n))
  z <- reaches(share_treated(adjacency(graph), people$t), 0.7)
  rate <- function(t, z) 2 * exp(-0.3 * t - 1.2 * z)
  onset <- rexp(n, rate(people$t, z))
  people <- cbind(people, events = as.double(onset < 1), time = pmin(onset, 1))
  withr::local_options(spillbounds.seed_check = FALSE)
  fit <- quiet_fit(
    events ~ x + offset(log(time)), people, graph, propensity = 0.5,
    misspec = spillbounds::misspec_threshold(0.2, "core"), learners = spillbounds::learner_glm()
  )
  table <- spillbounds::tidy(fit, nested = FALSE)
  table <- table[table$estimand == "APO" & table$z == 1 & table$strength == 0.2, ]
  list(fit = fit, rows = data.frame(
    effect = paste("APO", table$t, table$z), true = rate(table$t, table$z),
    estimate = (table$lower + table$upper) / 2, table[c("conf.low", "conf.high")], relative = NA
  ))
}

# Every case is sampled, and a tenth of the rest. No cut-off in doubt moves anyone, so the core's
# interval is `relative` to that of the same cells with no doubt.
case_control <- function(n = 6000) {
  people <- coin_couples(n)
  people$x <- runif(n, -1, 1)
  risk <- function(t, z) plogis(-2.5 + people$x - 0.5 * t - 0.5 * z)
  people$y <- coins(risk(people$t, people$z))
  people$w <- ifelse(people$y == 1, 1, ifelse(coins(0.1, n) == 1, 10, NA))
  people$y[is.na(people$w)] <- NA
  doubt <- spillbounds::misspec_threshold(c(0, 0.01), "core")
  fit <- fit_coin_couples(y ~ x, people, doubt, weights = "w")
  rows <- beside_mean(fit, \(t, z) mean(risk(t, z)))
  working <- spillbounds::tidy(fit)
  working <- working[working$estimand != "APO" & working$strength == 0, ]
  rows$relative <- (rows$conf.high - rows$conf.low) / (working$conf.high - working$conf.low)
  list(fit = fit, rows = rows)
}

# People enter over 100 days, and the study closes on one date, so that the last tenth miss a year
# by up to ten days. Later entrants have more risk. Errors are `relative` to Greenwood's.
staggered_entry <- function(n = 2000) {
  people <- coin_couples(n)
  people$entry <- runif(n, 0, 100)
  hazard <- function(t, z, entry) 0.1 * exp(entry / 100 - 0.5 * t - 0.5 * z) / 365
  onset <- rexp(n, hazard(people$t, people$z, people$entry))
  people$days <- pmin(onset, 455 - people$entry)
  people$ill <- onset == people$days
  doubt <- spillbounds::misspec_threshold(0)
  fit <- fit_coin_couples(Surv(days, ill) ~ entry, people, doubt, horizon = 365)
  curve <- summary(survival::survfit(survival::Surv(days, ill) ~ t + z, people), times = 365)
  table <- spillbounds::tidy(fit)[1:4, ]
  list(fit = fit, rows = data.frame(
    effect = paste("APO", table$t, table$z),
    true = mapply(\(t, z) mean(pexp(365, hazard(t, z, 1:100 - 0.5))), table$t, table$z),
    table[c("estimate", "conf.low", "conf.high")], relative = table$std.error / curve$std.err
  ))
}

study_rates <- function() {
  run_designs(also = "relative", alist(
    "Cases out of those tested, 1.5-fold" = confounded_rate("tested", 1.5),
    "Rare events, uneven follow-up, 2-fold" = confounded_rate("rare", 2),
    "Time to a first event, 3-fold" = confounded_rate("first", 3),
    "A rate in a core" = rate_in_core(),
    "Cases and controls" = case_control(),
    "Staggered entry" = staggered_entry()
  ))
}
