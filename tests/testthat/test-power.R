curved <- function(t, share) 0.4 - 0.1 * t - 0.2 * share^2 + 0.05 * t * share

# A plan with its truths, and no run.
plan_of <- function(outcome = curved, clusters = NULL, size = NULL, data = NULL, network = NULL,
                    compare = "exposure", icc = 0, sd = NULL, ...) {
  analysis <- read_analysis(list(...))
  coverage <- compared_coverages(NULL, analysis$assignment)
  analysis <- settle_analysis(analysis, compare, coverage)
  census <- read_census(clusters, size, data, network, rlang::quo(NULL), analysis)
  supposed <- suppose_outcome(outcome, sd, icc, census)
  list(
    census = census, supposed = supposed, analysis = analysis, coverage = coverage,
    effects = planned_effects(supposed, census, analysis, compare, coverage, outcome)
  )
}

truths <- function(...) {
  effects <- plan_of(...)$effects
  rlang::set_names(effects$truth, effects$effect)
}

# Nine people on a ring with two chords, in three villages, and every way of treating them.
ring <- data.frame(id = 1:9, village = rep(1:3, c(2, 3, 4)), p = rep(c(0.3, 0.5, 0.8), 3))
ring_ties <- data.frame(from = c(1:9, 1, 2), to = c(2:9, 1, 5, 7))
ways <- unname(as.matrix(expand.grid(rep(list(0:1), 9))))
ring_shares <- local({
  ties <- matrix(0, 9, 9)
  ties[as.matrix(ring_ties)] <- 1
  ties <- ties + t(ties)
  sweep(ways %*% ties, 2, colSums(ties), "/")
})

# Each person's mean outcome in the ways where `holds`, given the `chance` of each way.
enumerated <- function(chance, holds) {
  colSums(chance * holds * curved(ways, ring_shares)) / colSums(chance * holds)
}

enumerated_effects <- function(chance) {
  cell <- function(t, z) enumerated(chance, ways == t & (ring_shares >= 0.5) == z)
  everyone <- !is.na(cell(0, 0) + cell(0, 1) + cell(1, 0) + cell(1, 1))
  colMeans(cbind(
    direct = cell(1, 0) - cell(0, 0), spillover = cell(0, 1) - cell(0, 0),
    total = cell(1, 1) - cell(0, 0)
  )[everyone, , drop = FALSE])
}

# The chance of each way, from that of `k` given members of a village of `n` being its treated.
by_village <- function(chance) {
  Reduce(`*`, lapply(split(1:9, ring$village), \(j) chance(rowSums(ways[, j]), length(j))))
}

ring_truths <- function(...) truths(data = ring, network = ring_ties, id = "id", ...)

test_that("truths on a network agree with enumeration, under every kind of design", {
  coins <- function(a) function(k, n) a^k * (1 - a)^(n - k)
  fixed <- function(a) function(k, n) (k == round(a * n)) / choose(n, k)
  for (rule in list(coins, fixed)) {
    design <- assign_two_stage("village", c(0.3, 0.7), c(0.6, 0.4), identical(rule, fixed))
    low <- by_village(rule(0.3))
    high <- by_village(rule(0.7))
    overall <- mean(enumerated(high, ways >= 0) - enumerated(low, ways >= 0))
    mixed <- by_village(\(k, n) 0.6 * rule(0.3)(k, n) + 0.4 * rule(0.7)(k, n))
    expect_equal(ring_truths(assignment = design)[1:3], enumerated_effects(mixed))
    expect_equal(ring_truths(assignment = design, compare = "coverage", population = "each"), c(
      direct = mean(enumerated(low, ways == 1) - enumerated(low, ways == 0)),
      spillover = mean(enumerated(high, ways == 0) - enumerated(low, ways == 0)),
      total = mean(enumerated(high, ways == 1) - enumerated(low, ways == 0)), overall = overall
    ))
  }
  whole <- by_village(\(k, n) 0.6 * (k == 0) + 0.4 * (k == n))
  expect_equal(
    ring_truths(assignment = assign_clusters("village", 0.4)),
    c(enumerated_effects(whole), overall = curved(1, 1) - curved(0, 0))
  )
  own <- apply(ways, 1, \(t) prod(stats::dbinom(t, 1, ring$p)))
  expect_equal(ring_truths(propensity = "p"), enumerated_effects(own))
  four <- rowSums(ways) == 4
  expect_equal(ring_truths(assignment = assign_draws(t(ways[four, ]))), enumerated_effects(four))
})

test_that("truths in clusters have their closed forms, and weigh clusters by their size", {
  design <- assign_two_stage("cluster", c(0.2, 0.6))
  size <- c(1, 4, 4, 10)
  others <- rep(size[-1] - 1, size[-1])
  square <- function(a) mean(a^2 + a * (1 - a) / others)
  spillover <- -0.2 * (square(0.6) - square(0.2))
  expect_equal(truths(clusters = 9, size = size, assignment = design, compare = "coverage"), c(
    direct = -0.09, spillover = spillover, total = spillover - 0.07,
    overall = spillover - 0.1 * 0.4 + 0.05 * (0.6^2 - 0.2^2)
  ))
  expect_equal(
    truths(clusters = 9, size = 20, assignment = design, exposure = exposure_mean())[["total"]],
    curved(1, 0.6) - curved(0, 0.2)
  )
  pure <- assign_two_stage("cluster", c(0, 0.5))
  expect_equal(truths(curved, 9, 20, compare = "coverage", assignment = pure)[["direct"]], -0.075)
  whole <- function(outcome) truths(outcome, 9, 5, assignment = assign_clusters("cluster"))
  expect_equal(whole(curved), c(total = -0.25, overall = -0.25))
  expect_equal(whole(\(share, t) if (t == 1) 0.1 else max(share, 0.3))[["total"]], -0.2)
  expect_identical(unname(truths(\(t, share) 0.3, 9, 30, assignment = design)), numeric(4))
})

test_that("treatments and outcomes are drawn as stated", {
  withr::local_seed(1)
  design <- assign_two_stage("cluster", c(0.25, 0.75), c(0.8, 0.2), fixed = TRUE, arm = "arm")
  draw <- function(...) draw_planned(plan_of(clusters = 2, size = 8, assignment = design, ...), 2e4)
  correlation <- function(y) {
    y <- matrix(y - mean(y), 8)
    (mean(colSums(y)^2) / mean(colSums(y^2)) - 1) / 7
  }
  people <- draw(icc = 0.2)
  expect_equal(stats::ave(people$treatment, people$cluster), people$arm)
  expect_within(mean(people$arm == 0.25), 0.8, 0.01)
  expect_within(rowMeans(matrix(people$treatment, 8)), 0.35, 0.015)
  share <- (8 * people$arm - people$treatment) / 7
  residual <- people$outcome - curved(people$treatment, share)
  expect_within(tapply(residual, people[c("arm", "treatment")], mean), 0, 0.02)

  rare <- draw(outcome = \(t, share) 0.1, icc = 0.2)$outcome
  expect_within(c(mean(rare), correlation(rare)), c(0.1, 0.2), c(0.005, 0.015))
  score <- draw(outcome = \(t, share) 50, sd = 3, icc = 0.2)$outcome
  expect_within(c(mean(score), sd(score), correlation(score)), c(50, 3, 0.2), c(0.05, 0.03, 0.015))
  sure <- draw(outcome = \(t, share) t, icc = 0.2)
  expect_equal(sure$outcome, sure$treatment)
})

test_that("a run reads the intervals that its analyst would", {
  withr::local_seed(2)
  design <- assign_two_stage("cluster", c(0.3, 0.7), arm = "arm")
  doubt <- misspec_all(cutoff = 0.1, confounding = 1.2, strength = 1)
  plan <- plan_of(clusters = 40, size = 12, assignment = design, misspec = doubt, seed = 1)
  people <- draw_planned(plan, 40)
  by_hand <- function(misspec) {
    fit <- quietly(spill_bounds(
      outcome ~ 1, people, network_groups("cluster"), "treatment",
      assignment = design, misspec = misspec, seed = 1
    ))
    rows <- subset(tidy(fit), t_ref == 0 & z_ref == 0 & strength == 1)
    overall <- subset(quietly(coverage_effects(fit, c(0.3, 0.7))), effect == "overall")
    expect_equal(rows$estimand, c("ADE", "ASE", "AOE"))
    cbind(c(rows$conf.low, overall$conf.low), c(rows$conf.high, overall$conf.high))
  }
  expect_equal(analyse_run(people, plan)$limits, cbind(by_hand(misspec_all()), by_hand(doubt)))
})

test_that("a miss has no power, and no say in length or coverage", {
  limits <- list(c(1, 3, -1, 5), c(-2, -1, -3, -0.5), c(0, 4, 0, 4), rep(NA, 4))
  effect <- data.frame(effect = "total", term = "Total", truth = 2, among = "all")
  row <- summarise_runs(lapply(limits, \(x) list(limits = t(x))), effect)
  expect_equal(
    unlist(row[c("power", "power.bounds", "power.se", "length", "covered", "missed")]),
    c(0.5, 0.25, 0.25, 7 / 3, 2 / 3, 0.25),
    ignore_attr = TRUE
  )
})

test_that("the number of clusters is read off the normal power curve, and never extrapolated", {
  needed <- function(clusters) {
    z <- sum(stats::qnorm(c(0.975, 0.8))) * sqrt(clusters / 74.5) - stats::qnorm(0.975)
    unlist(clusters_needed(clusters, stats::pnorm(z), 0.8, 1e4), use.names = FALSE)
  }
  expect_equal(needed(c(120, 20, 40)), c("between", "75"))
  expect_equal(needed(c(20, 40)), c("none", "40"))
  expect_equal(needed(c(80, 120)), c("all", "80"))
  expect_equal(clusters_needed(1:3 * 10, c(0.81, 0.79, 0.78), 0.8, 200)$verdict, "none")
  expect_equal(clusters_needed(c(10, 90), c(0.3, 1), 0.8, 200)$verdict, "below")
})

small_trial <- function(..., runs = 2) {
  spill_power(
    function(t, share) -t - 2 * share, clusters = c(3, 30), size = 10, icc = 0.05, sd = 0.2,
    assignment = assign_two_stage("cluster", c(0.3, 0.7)), runs = runs, seed = 1, ...
  )
}
doubted <- small_trial(misspec = misspec_all(cutoff = 0.1))
arms <- small_trial()

test_that("the table has a row for each size and effect, and reports its refusals", {
  expect_equal(names(doubted)[1:10], c(
    "clusters", "n", "effect", "term", "truth", "power", "power.bounds", "power.se", "length",
    "covered"
  ))
  expect_equal(doubted$effect, rep(c("direct", "spillover", "total", "overall"), 2))
  expect_equal(doubted$n, rep(c(30, 300), each = 4))
  expect_equal(doubted$missed, rep(1:0, each = 4))
  expect_equal(doubted$power, rep(0:1, each = 4))
  expect_equal((doubted$length.bounds > doubted$length)[5:8], c(TRUE, TRUE, TRUE, FALSE))
  expect_equal(arms$truth[1:4], c(-1, -0.8, -1.8, -1.2))
  expect_text(
    capture.output(doubted), "Spillover, untreated: high vs low exposure",
    "Overall: about 30 clusters or fewer, with or without errors", "cut-off from 40% to 60%",
    "At 3 clusters, 100% of runs were refused"
  )
  expect_text(capture.output(arms[arms$clusters == 3, ]), "no size tried is enough (up to 3")
  expect_output(print(arms[c("n", "power")]), "n power")
  untested <- small_trial(misspec = misspec_higher_order(1.1), runs = 1)
  expect_equal(is.na(untested$power.bounds), untested$effect == "overall")
})

test_that("results bind, keep their designs apart, and plot", {
  both <- rbind(Arms = arms, Exposure = doubted)
  expect_equal(both$design, rep(c("Arms", "Exposure"), each = 8))
  expect_text(capture.output(both), "Arms ----", "Exposure ----", "70% vs 30% coverage")
  expect_equal(
    unique(rbind(arms, doubted, arms)$design), paste0("Coverage 30% or 70%", c("", " (2)", " (3)"))
  )
  expect_equal(rbind(arms[1:4, ], arms[5:8, ]), arms, ignore_attr = "plans")
  expect_length(unique(rbind(arms[1:4, ], doubted[5:8, ])$design), 2)
  expect_false(is_whole_power(rbind(as.data.frame(arms), as.data.frame(doubted))))
  skip_if_not_installed("ggplot2")
  expect_silent(built <- ggplot2::ggplot_build(plot(both)))
  expect_equal(built$plot$data$power, c(both$power, doubted$power.bounds))
  expect_equal(nrow(built$layout$layout), 4)
  expect_refused(plot(both[1:5]), "plot", "no longer has")
})

test_that("the result depends only on the seed", {
  withr::local_seed(5)
  before <- .Random.seed
  expect_silent(again <- small_trial())
  expect_identical(again, arms)
  expect_identical(.Random.seed, before)
  skip_on_cran()
  skip_on_os("windows")
  skip_if_not_installed("future.apply")
  skip_if_not(future::supportsMulticore())
  alone <- small_trial(runs = 6)
  old <- future::plan(future::multicore, workers = 2)
  withr::defer(future::plan(old))
  expect_identical(small_trial(runs = 6), alone)
})

test_that("in a census, the truth describes the people whom a fit analyses", {
  skip_if_not_installed("dbscan")
  withr::local_seed(3)
  census <- data.frame(x = runif(600, 1000, 2500), y = runif(600, 1000, 2000), child = 1:3 > 1)
  census$village <- census$x %/% 250 * 10 + census$y %/% 250
  near <- network_distance("x", "y", 120)
  plan <- plan_of(data = census, network = near, assignment = assign_clusters("village"))
  fit <- quiet_fit_of(draw_planned(plan, 24), plan)$value
  first <- match(row_sizes(plan$census$near), plan$supposed$size)
  cells <- exposure_cells(plan$supposed, plan$census, plan$analysis, first, curved)
  weight <- planned_groups(plan$census, plan$analysis, cells$possible)$all$weight
  expect_equal(sum(weight), nobs(fit))
  expect_lt(sum(weight), 400)

  power <- spill_power(
    function(t, share) -t - share, sd = 0.1, data = census, network = network_groups("village"),
    assignment = assign_clusters("village"), eligible = "child", subset = x < 2250,
    runs = 1, seed = 1
  )
  expect_equal(power$among, c("eligible", "eligible", "ineligible"))
  expect_equal(power$truth, c(-2, -2, -1))
  expect_equal(power$power, c(1, 1, 1))
  expect_text(
    capture.output(power), sprintf("with %d measured", sum(census$x < 2250)), "census is enough"
  )
})

test_that("bad input is refused before the runs", {
  refuse <- function(kind, text, ...) {
    good <- list(outcome = curved, clusters = 20, size = 10, runs = 1e6)
    good$assignment <- assign_clusters("cluster")
    given <- c(good[setdiff(names(good), names(list(...)))], list(...))
    expect_refused(do.call(spill_power, given), kind, text)
  }
  refuse("outcome", "gives -0.1 where `t` is 1", outcome = \(t, share) 0.1 - 0.2 * t)
  refuse("outcome", "finite number", outcome = \(t, share) log(share), sd = 1)
  refuse("outcome", "failed", outcome = \(t) 0.1)
  refuse("argument", "a function", outcome = 0.3)
  refuse("argument", "`icc`", icc = 1)
  refuse("argument", "`sd`", sd = 0)
  refuse("argument", "`size`", size = 1)
  refuse("argument", "`clusters`", clusters = 2.5)
  refuse("limit", "at most", clusters = 1e6, size = 1e3)
  refuse("argument", "`power`", power = 80)
  refuse("argument", "either", data = ring)
  refuse("argument", "`assignment` is missing", assignment = NULL)
  refuse("argument", "`village` cannot be used", assignment = assign_clusters("village"))
  refuse("argument", "`levl`", levl = 0.9)
  refuse("argument", "simulated", formula = y ~ x)
  refuse("argument", "two arms", coverage = c(0.2, 1))
  refuse("argument", "`z`", exposure = exposure_count())
  refuse("argument", "`folds`", folds = 1)
  refuse("pair", "counts treated", exposure = exposure_observed("z"))
  refuse("pair", "`reach` does not apply", misspec = misspec_all(reach = 1))
  refuse(
    "argument", "needs clusters", clusters = NULL, size = NULL, assignment = NULL, icc = 0.1,
    data = ring, network = ring_ties, id = "id", propensity = 0.5
  )
})

test_that("a run that a failed check leaves without a verdict finds nothing", {
  planned <- spill_power(
    \(t, share) t + 3 * share,
    sd = 0.3, clusters = 80, size = 10, assignment = assign_two_stage("cluster", c(0.3, 0.7)),
    misspec = misspec_all(cutoff = 0.05), runs = 3, seed = 1
  )
  mapped <- planned$effect != "overall"
  expect_equal(planned$missed, mapped + 0)
  expect_equal(planned$power.bounds, 1 - mapped)
  expect_text(printed(planned), "contradict the exposure mapping")
})
