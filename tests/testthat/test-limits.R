star <- function(leaves) {
  n <- leaves + 1
  list(
    people = data.frame(id = seq_len(n), t = rep_len(0:1, n), y = sin(seq_len(n))),
    ties = data.frame(from = 1, to = 2:n)
  )
}

never <- learner_custom(function(x, y) stop("a learner ran"), function(model, x) 0)

test_that("work that would not fit is refused before any learner runs", {
  huge <- star(150000)
  fit <- function(...) fit_toy(huge$people, huge$ties, y ~ 1, learners = never, ...)
  expect_refused(fit(), "limit", "150,000", "100,000", "`subset`")
  expect_refused(fit(subset = -1), "limit", "within 2 hops", "`hops`")
  expect_refused(fit(exposure = exposure_any(2)), "limit", "within 2 steps", "`radius`")
  expect_refused(fit(subset = -1, misspec = misspec_radius(2)), "limit", "within 2 steps")
  expect_refused(fit_toy(exposure = exposure_count(), z = 0:5000), "limit", "5,001", "50")
  expect_refused(misspec_threshold(0:5000 / 1e4), "limit", "1,000")
  people <- transform(huge$people, street = paste0("s", id %% 2000))
  expect_refused(fit_toy(people, huge$ties, y ~ street), "limit", "`street`")
})

test_that("a hub within the limits gives finite bounds", {
  hub <- data.frame(from = 1, to = 2:1500)
  fit <- fit_toy(larger$people, rbind(larger$ties, hub), misspec = misspec_threshold(c(0.2, 0.5)))
  table <- tidy(fit)
  expect_ordered(table)
  expect_lte(max(table$upper - table$lower), 2.2 * diff(range(larger$people$y)))
})
