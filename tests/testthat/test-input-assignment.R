# 16 simulated villages of 40.
village <- rep(1:16, each = 40)
drawn <- rep(c(0.25, 0.75), each = 8)
trial <- function(t, ...) data.frame(id = seq_along(t), village, t, x = sin(1:640), y = t, ...)
coins <- function(share) rbinom(640, 1, rep_len(share, 16)[village])
exactly <- function(share) as.integer(replicate(16, sample(40)) <= 40 * rep_len(share, 16)[village])

read_trial <- function(data, design, ...) {
  read_toy(data, network_groups("village"), assignment = design, ...)
}
expect_fits <- function(data, design) {
  expect_warning(study <- read_trial(data, design), NA)
  invisible(study)
}
expect_misfit <- function(data, design, ...) {
  expect_warned(read_trial(data, design), "design_fit", ...)
}
two_stages <- function(...) assign_two_stage("village", c(low = 0.25, high = 0.75), ...)

test_that("clusters that are each possible may be too unlikely together", {
  withr::local_seed(1)
  for (run in 1:5) {
    expect_fits(trial(coins(sample(c(0.25, 0.75), 16, TRUE))), two_stages())
  }
  expect_fits(trial(exactly(drawn)), two_stages())
  expect_misfit(trial(coins(0.5)), two_stages(), "16 clusters of `village`", "`coverage`")
  expect_misfit(trial(coins(c(0.1, 0.55))), two_stages())
  expect_fits(trial(exactly(drawn)), two_stages(fixed = TRUE))
  expect_misfit(trial(exactly(drawn)), two_stages(prob = c(0.99, 0.01), fixed = TRUE))
  expect_fits(trial(coins(0:1)), assign_clusters("village"))
  expect_misfit(trial(coins(0:1)), assign_clusters("village", 0.01), "50% are treated")
})

test_that("the arm drawn is read from shares, percentages or names", {
  withr::local_seed(1)
  data <- trial(coins(drawn))
  high <- village > 8
  forms <- list(
    drawn[village], 100 * drawn[village], ifelse(high, "75%", "25 %"), ifelse(high, "High", "low"),
    factor(drawn[village]), replace(drawn[village], duplicated(village), NA),
    structure(high + 1, labels = c(low = 1, high = 2))
  )
  for (form in forms) {
    study <- expect_fits(with_column("arm", form, data), two_stages(arm = "arm"))
    expect_equal(study$assignment$drawn[study$cluster], drawn[study$data$village])
    expect_equal(study$propensity, rep(0.5, 640))
  }
  with_arm <- function(arm) read_trial(with_column("arm", arm, data), two_stages(arm = "arm"))
  expect_refused(with_arm(high + 1), "assignment", "25% or 75%, but has 1, 2", "names")
  expect_refused(with_arm(replace(forms[[1]], 1, 0.75)), "assignment", "several")
  expect_refused(with_arm(replace(forms[[1]], 1:40, NA)), "assignment", "none")
  expect_refused(with_arm(1 - forms[[1]]), "assignment", "the coverage that `arm` gives it")
  study <- read_trial(cbind(data, arm = forms[[1]]), two_stages(arm = "arm"), formula = y ~ .)
  expect_identical(study$recipe$columns, "x")
})

test_that("an arm may be rounded, or have a decimal comma", {
  withr::local_seed(1)
  thirds <- rep(1:2, each = 8) / 3
  data <- trial(coins(thirds))
  design <- assign_two_stage("village", 1:2 / 3, arm = "arm")
  with_arm <- function(arms) read_trial(with_column("arm", arms[(village > 8) + 1], data), design)
  for (form in list(c(33, 67), c(33, 66), c(0.33, 0.67), c("33,3 %", "66,7 %"))) {
    study <- expect_noted(with_arm(form), "`arm` was read as rounded", "for 66.7%")
    expect_equal(study$assignment$drawn, thirds)
  }
  expect_refused(with_arm(c(30, 70)), "assignment", "`arm` must hold the coverage")
  withr::local_options(OutDec = ",")
  expect_equal(with_arm(1:2 / 3)$assignment$drawn, thirds)
})

test_that("rows that favour the treated give each arm's chance, and one wrong label is refused", {
  withr::local_seed(1)
  whole <- trial(coins(drawn), arm = drawn[village])
  sampled <- whole[whole$t == 1 | runif(640) < 0.25, ]
  for (fixed in c(FALSE, TRUE)) {
    study <- expect_warned(
      read_trial(sampled, two_stages(arm = "arm", fixed = fixed)), "arm_shares", "the arm of 25%"
    )
    shares <- as.vector(tapply(sampled$t, sampled$arm, mean))
    expect_equal(c(study$assignment$share), shares)
    expect_equal(study$propensity, rep(mean(shares), nrow(sampled)))
  }
  whole$t[village == 1] <- 1
  expect_refused(read_trial(whole, two_stages(arm = "arm")), "assignment", "`village` is 1,")
})

test_that("with its arm, a sample of each village needs no fixed share", {
  withr::local_seed(1)
  whole <- trial(exactly(drawn), arm = drawn[village])
  design <- two_stages(fixed = TRUE, arm = "arm")
  expect_equal(expect_fits(whole, design)$assignment$size, 40)
  sampled <- whole[whole$id %% 5 == 0, ]
  expect_refused(read_trial(sampled, two_stages(fixed = TRUE)), "assignment", "give `arm`")
  study <- expect_noted(expect_fits(sampled, design), "a sample of each cluster")
  expect_null(study$assignment$size)
  expect_equal(study$assignment$drawn, drawn)
  expect_misfit(transform(sampled, arm = 1 - arm), design, "that drew")
})

test_that("draws are matched by their row names", {
  withr::local_seed(1)
  data <- trial(exactly(drawn))
  draws <- replicate(100, exactly(drawn))
  expected <- expect_fits(data, assign_draws(draws))$assignment
  moved <- data[c(321:640, 1:320), ]
  expect_refused(read_trial(moved, assign_draws(draws)), "assignment", "order of `data`")
  rownames(draws) <- data$id
  expect_identical(expect_fits(moved, assign_draws(draws))$assignment, expected)
  expect_identical(read_trial(moved, assign_draws(draws), id = NULL)$assignment, expected)
  expect_equal(read_trial(data[-1, ], assign_draws(draws))$propensity, unname(rowMeans(draws))[-1])
  expect_refused(read_trial(data, assign_draws(draws[-7, ])), "assignment", "of `id`: \"7\"")
  rownames(draws) <- paste0("row", data$id)
  expect_warned(read_trial(data, assign_draws(draws)), "draws", "\"row1\"")
  by_village <- replicate(100, stats::setNames(sample(rep(0:1, 8)), 16:1))
  study <- expect_fits(trial(coins(0:1)), assign_draws(by_village, "village"))
  expect_equal(study$propensity, unname(rowMeans(by_village))[17 - village])
})

test_that("the treatments must keep whatever every draw keeps", {
  withr::local_seed(1)
  refused <- function(t, draw, ...) {
    design <- assign_draws(replicate(100, draw()))
    expect_fits(trial(draw()), design)
    expect_refused(read_trial(trial(t), design), "assignment", ...)
  }
  refused(exactly(0.4), function() sample(rep(0:1, 320)), "treats 320, but 256")
  refused(exactly(0.4), function() coins(sample(0:1, 16, TRUE)), "all of that cluster")
  refused(coins(rep(0:1, each = 8)), function() coins(c(replicate(8, sample(0:1)))), "decides")
  blocks <- function() coins(c(replicate(2, sample(rep(0:1, 4)))))
  refused(coins(rep(c(0, 1, 1, 1, 0, 0, 0, 1), each = 2)), blocks, "fixes a total")
  uneven <- assign_draws(replicate(100, coins(drawn)))
  expect_misfit(trial(coins(1 - drawn)), uneven, "each person's chance")
  expect_misfit(trial(coins(0.2)), assign_draws(replicate(100, coins(0.5))), "number treated")
  expect_misfit(trial(coins(drawn)), assign_draws(replicate(100, coins(0.5))), "shares differ")
})

test_that("a short list of allocations must be complete, and is then exact", {
  first <- t(as.matrix(expand.grid(rep(list(0:1), 6))))
  draws <- unname(rbind(first, 1 - first)[rep(1:12, each = 25), ])
  data <- with_column("t", draws[, 23])
  fit <- fit_toy(data, assignment = assign_draws(draws))
  expect_equal(fit$study$propensity, rep(0.5, 300))
  expect_same_table(fit, fit_toy(data, assignment = assign_draws(cbind(draws, draws))))
  expect_text(diagnose(fit)$notes, "equally likely")
  expect_refused(read_toy(data, assignment = assign_draws(draws[, -23])), "assignment", "No draw")
  random <- withr::with_seed(1, matrix(rbinom(300 * 60, 1, 0.5), 300))
  expect_refused(assign_draws(cbind(data$t, random)), "assignment", "at least 100")
})
