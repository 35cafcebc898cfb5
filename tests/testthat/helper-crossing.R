# Valid studies of every kind, drawn at random, and every method called on them. The tests cross a
# few, and tools/cross.R some hundreds.

crossed <- list(
  network = c("ties", "named", "households as ties", "groups", "distance", "hub"),
  design = c("observed", "coins", "clusters", "two stages", "arms", "eligible", "weighted"),
  outcome = c("number", "risk", "rate", "tested", "horizon", "incomplete", "gradual"),
  exposure = c("default", "threshold", "any", "share", "count", "custom", "observed"),
  misspec = c(
    "default", "none", "all", "confounding", "threshold", "weights", "radius", "higher order",
    "custom", "contacts", "distance"
  )
)

# Study `i` takes each kind of doubt in turn, so that a few studies have them all.
draw_crossing <- function(i, over_time = FALSE) {
  withr::local_seed(i)
  kinds <- lapply(crossed, sample, 1)
  kinds$misspec <- crossed$misspec[[(i - 1) %% length(crossed$misspec) + 1]]
  kinds$network <- switch(kinds$misspec, distance = "distance", kinds$network)
  counted <- c("default", "threshold", "any", "count", "custom")
  kinds$exposure <- sample(size = 1, switch(kinds$misspec,
    threshold = , all = c("default", "threshold"), weights = c("share", "threshold"),
    contacts = , distance = counted, radius = c(counted, "share"), crossed$exposure
  ))
  people <- crossing_people(kinds)
  arguments <- c(
    list(
      crossing_formulas[[kinds$outcome]], people, crossing_network(kinds$network, people), "t",
      "id",
      learners = learner_glm(), folds = 2, seed = i
    ),
    crossing_design(kinds$design), if (kinds$outcome == "horizon") list(horizon = 1),
    crossing_exposure(kinds$exposure), crossing_misspec(kinds),
    if (!over_time) list(list(received = "took"), list(received = "known"), NULL)[[i %% 3 + 1]]
  )
  if (over_time) {
    arguments <- cross_periods(arguments, kinds)
  }
  people <- arguments[[2]]
  kinds[c("third_arm", "imputed")] <- list(i %% 4 == 1, i %% 5 == 3 || i %% 8 == 1)
  if (kinds$third_arm) {
    people$t[people$village %% 7 == 0 & (kinds$design != "eligible" | people$can == 1)] <- 2
    arguments <- c(arguments, treated = 1, control = 0)
  }
  if (kinds$imputed) {
    noise <- \() (people$id %% 4 == 0) * rnorm(nrow(people), 0, 0.3)
    people <- lapply(1:2, \(j) replace(people, "x", list(people$x + noise())))
    arguments$population <- if (over_time) "each"
  }
  arguments[[2]] <- people
  list(kinds = kinds, fit = quietly(do.call(spill_bounds, arguments)))
}

crossing_people <- function(kinds, n = 600) {
  home <- rep(seq_len(n / 5), each = 5)
  village <- (home - 1) %/% 3 + 1
  people <- data.frame(
    id = seq_len(n), home, village, x = rnorm(n), old = rbinom(n, 1, 0.5), s = runif(n, 1, 3),
    arm = c(0.3, 0.7)[village %% 2 + 1], can = rbinom(n, 1, 0.8), near = rbinom(n, 1, 0.5),
    east = 4 * village + runif(n, 0, 3.5), north = runif(n), time = runif(n, 0.8, 2)
  )
  people$t <- rbinom(n, 1, switch(kinds$design,
    clusters = village %% 2, "two stages" = , arms = people$arm, eligible = people$can / 2,
    coins = 0.5, plogis(people$x / 2)
  ))
  share <- (ave(people$t, home, FUN = sum) - people$t) / 4
  effect <- 1.5 * people$t + if (kinds$outcome == "gradual") 6 * share else share >= 0.5
  people$y <- effect + people$x + rnorm(n, sd = 0.7)
  people$ill <- rbinom(n, 1, plogis(1 - effect))
  people$cases <- rpois(n, people$time * exp(0.5 - effect / 2))
  people$others <- 1 + rpois(n, 2)
  people$some <- replace(people$y, runif(n) < 0.2, NA)
  people$took <- people$t * (people$north < 0.7)
  people$known <- replace(people$took, people$s > 2.7, NA)
  people
}

crossing_formulas <- list(
  number = y ~ x, risk = ill ~ x, rate = cases ~ x + offset(log(time)), gradual = y ~ x,
  tested = cbind(cases, others) ~ x, horizon = Surv(time, ill) ~ x, incomplete = some ~ x
)

crossing_network <- function(kind, people) {
  homes <- merge(people[c("id", "home")], people[c("id", "home")], by = "home")
  homes <- data.frame(from = homes$id.x, to = homes$id.y)[homes$id.x < homes$id.y, ]
  more <- function(from, to) rbind(homes, data.frame(from, to))
  switch(kind,
    ties = more(sample(600, 150), sample(600, 150)), named = more(sample(600, 90), 1000 + 1:90),
    "households as ties" = homes, hub = more(1, 6:200), groups = network_groups("home"),
    distance = network_distance("east", "north", 0.8)
  )
}

crossing_design <- function(kind) {
  stages <- \(...) list(assignment = assign_two_stage("village", c(0.3, 0.7), ...))
  switch(kind,
    coins = list(propensity = 0.5), clusters = list(assignment = assign_clusters("village")),
    "two stages" = stages(), arms = stages(arm = "arm"), eligible = list(eligible = "can"),
    weighted = list(weights = "s")
  )
}

crossing_exposure <- function(kind) {
  exposure <- switch(kind,
    threshold = exposure_threshold(0.4), any = exposure_any(), share = exposure_mean(0.15),
    count = exposure_count(), observed = exposure_observed("near"),
    custom = exposure_custom(\(treated, degree) pmin(treated, 2))
  )
  if (!is.null(exposure)) list(exposure = exposure)
}

crossing_misspec <- function(kinds) {
  share <- kinds$exposure == "share"
  models <- c("trim", "ratio", "sweep", "core")
  misspec <- switch(kinds$misspec,
    none = misspec_all(), confounding = misspec_all(confounding = 1.2),
    all = misspec_all(cutoff = 0.1, contacts = 1, confounding = sample(c(1, 1.1), 1)),
    threshold = misspec_threshold(0.1, sample(models, 1)),
    weights = misspec_weights(0.1, form = if (share) sample(c("kernel", "core"), 1) else "core"),
    radius = misspec_radius(2, sample(if (share) models[2:3] else models, 1)),
    "higher order" = misspec_higher_order(1.2), contacts = misspec_contacts(0:1),
    custom = misspec_custom(\(z, data) 0.8, \(z, data) 1.2), distance = misspec_distance(0.1)
  )
  if (!is.null(misspec)) list(misspec = misspec)
}

# A classed refusal is an answer, and gives NULL. Any other error or warning is a fault.
or_refused <- function(expr) {
  tryCatch(quietly(expr), spillbounds_error = \(cnd) NULL)
}

printed <- function(x) {
  if (is.null(x)) "" else unwrapped(capture.output(print(x)))
}

# Calls every method. Plots are made, but drawn only on request.
expect_one_answer <- function(fit, draw = FALSE) {
  coverage <- or_refused(supported_coverages(open_fit(fit)))
  tipping <- or_refused(tipping_points(fit, coverage = coverage))
  robustness <- robustness_value(fit)
  covered <- or_refused(coverage_effects(fit, coverage %||% c(0.4, 0.6)))
  rings <- or_refused(distance_effects(fit))
  uptake <- or_refused(uptake_effects(fit))
  said <- lapply(FUN = printed, list(
    uptake = uptake,
    fit = fit, summary = summary(fit), tipping = tipping, robustness = robustness,
    covered = covered, rings, diagnose(fit), glance(fit), confint(fit),
    or_refused(update(fit, level = 0.9)),
    or_refused(predict(fit, by = "old")), or_refused(predict(fit, data.frame(x = 0))),
    or_refused(benchmark_confounding(fit)), or_refused(reclassified(fit)),
    or_refused(compare_mappings(fit)), or_refused(benchmark_mappings(fit))
  ))
  plots <- c(
    lapply(
      c("curve", "forest", "exposure", "overlap", "core"), \(type) or_refused(plot(fit, type))
    ),
    lapply(list(tipping, covered, rings, uptake), \(x) if (!is.null(x)) or_refused(plot(x)))
  )
  if (draw) {
    withr::with_pdf(NULL, lapply(Filter(Negate(is.null), plots), print))
  }
  page <- unwrapped(section_text(fit, tipping = tipping, draw = draw))
  whole <- unwrapped(section_text(fit, NULL, by = "old", tipping = tipping, draw = draw))

  says <- \(text, pattern) grepl(pattern, text, ignore.case = TRUE)
  failed <- says(said$fit, "no verdict")
  expect_equal(says(said$summary, "no verdict"), failed)
  expect_equal(says(whole, "no verdict|check failed|checks that failed"), failed)
  expect_equal(says(said$summary, "rely on the bounds"), says(said$fit, "rely on the bounds"))
  if (needs_mapping(fit)) {
    expect_equal(says(said$robustness, "no verdict"), failed)
  }
  expect_agreed_verdict(fit, page, tipping, robustness)
}

# The first page's verdict is that of the public tables.
expect_agreed_verdict <- function(fit, page, tipping, robustness) {
  report <- new_report(open_fit(fit), tipping = tipping)
  public <- choose_question(as_shown(open_fit(fit)), coverage = report$asked_coverage)$estimands
  term <- public$term[public$id %in% report$question$id]
  clear <- grepl("There was a clear", page)
  if (!clear && !grepl("There was no clear", page)) {
    return(expect_no_match(page, "overturn it"))
  }
  excludes <- \(row) row$conf.low > 0 || row$conf.high < 0
  table <- effect_rows(tidy(fit))
  stated <- utils::tail(table[table$term == term, ], 1)
  by_bounds <- grepl("These are bounds", page)
  if (by_bounds || grepl("the finding (holds|is lost)", page) && nrow(stated) > 0) {
    holds <- if (by_bounds) clear else grepl("the finding holds", page)
    expect_equal(excludes(stated), holds)
    reached <- robustness$strength.ci[[match(term, unique(table$term))]]
    expect_equal(reached > stated$strength, holds)
  }
  own <- if (!is.null(tipping)) tipping[tipping$term == term, ]
  if (NROW(own) > 0 && !by_bounds) {
    expect_equal(all(own$status.ci %in% "already"), !clear)
  }
  if (NROW(own) > 0 && clear) {
    said <- words_of(own)$rows
    expect_text(page, said$interval[!said$interval_verdict %in% c("independent", "unbounded")])
    expect_text(printed(own), words_of(own)$rows$interval)
  }
}
