test_that("the flows account for every row and tie", {
  people <- rbind(toy$people, transform(toy$people[1:2, ], id = 301:302))
  people$y[1:3] <- NA
  people$t[4] <- NA
  ties <- rbind(toy$ties, data.frame(from = c(5, 6, 7), to = c(5, NA, 999)), toy$ties[300, ])
  fit <- fit_toy(people, ties)
  flows <- diagnose(fit)
  expect_equal(range(flows$nodes$remaining), c(nobs(fit), 302))
  expect_equal(
    removed(
      fit, "nodes", c("Treatment not recorded", "No known neighbour", "Outcome not recorded")
    ),
    c(1, 2, 3)
  )
  expect_equal(flows$ties$removed, c(0, 1, 1, 1, toy$size[[4]], 1))
  expect_equal(range(flows$ties$remaining), nrow(toy$ties) + c(-toy$size[[4]], 4))
})

test_that("cells, balance and limits match weights made by hand", {
  fit <- fit_toy(propensity = 0.5, misspec = misspec_higher_order(1.8))
  high <- pbinom(ceiling(toy$size / 2) - 1, toy$size, 0.5, lower.tail = FALSE)
  inside <- toy$people$t == 1 & toy$treated >= toy$size / 2
  w <- inside / high / mean(inside / high)
  found <- diagnose(fit)
  expect_equal(
    unlist(found$cells[4, c("count", "ess", "max_weight", "clipped")]),
    c(count = sum(inside), ess = sum(w)^2 / sum(w^2), max_weight = max(w), clipped = 0)
  )
  x <- c(scale(toy$people$x))
  expect_equal(
    unlist(found$balance[4, 4:5]), c(before = mean(x[inside]), after = weighted.mean(x, w))
  )
  expect_equal(found$limits$attainable[[4]], mean(1 / 1.8 >= high))
  expect_equal(found$limits$b_upper_max, rep(1.8, 4))
  clipped <- diagnose(fit_toy(propensity = 0.5, clip = 0.4))$cells$clipped
  expect_equal(sum(clipped), sum(toy$treated < toy$size / 2 & 1 - high < 0.4))
})

test_that("it prints plainly, for any kind of fit", {
  expect_snapshot(diagnose(vaccine_fit))
  sweep <- quietly(update(clean_fit, misspec_threshold(0.1, "sweep")))
  expect_equal(nrow(diagnose(sweep)$limits), 0)
  expect_output(print(diagnose(sweep)), "Covariate balance")
  observed <- fit_toy(formula = y ~ 1, exposure = exposure_observed("x"))
  expect_output(print(diagnose(observed)), "taken as continuous")
})
