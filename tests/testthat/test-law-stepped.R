wedge <- wedge_rows()
stepped <- assign_stepped("home")

test_that("a wedge's law is that of every order of its clusters", {
  rows <- wedge_rows(wards = 6, beds = 10, each = 1)
  rows$can <- rows$id %% 9 > 0
  rows$t <- rows$t * rows$can
  ties <- withr::with_seed(1, data.frame(from = rep(1:60, 2), to = sample(60, 120, TRUE)))
  roles <- list(treatment = "t", id = "id", period = "wave", assignment = stepped, eligible = "can")
  study <- quietly(read_study(y ~ 1, rows, ties, roles, rlang::quo(NULL), NULL))
  design <- observe_design(study, exposure_any(), NULL, 1L, divided = TRUE)
  mechanism <- new_mechanism(study, design, assignment_law(study), study$propensity, 1L)
  near <- neighbours_of(mechanism)
  own <- study$data
  for (arm in 0:1) {
    counts <- counts_under(mechanism)[[arm + 1]]
    nodes <- which(arm == 0 | own$can[design$rows])
    found <- lapply(nodes, \(i) exp(counts$value[row_entries(counts, counts$row[[i]] + 1L)]))
    expect_equal(found, lapply(nodes, function(i) {
      row <- design$rows[[i]]
      homes <- own$home[near$node[row_entries(near, i)] + 1L]
      started <- utils::combn(6, own$wave[[row]] - 1, simplify = FALSE)
      started <- Filter(\(set) (own$can[[row]] && own$home[[row]] %in% set) == arm, started)
      treated <- vapply(started, \(set) sum(homes %in% set), 0)
      tabulate(1 + treated, length(homes) + 1) / length(started)
    }))
  }
  draws <- withr::with_seed(1, draw_members(mechanism, seq_along(study$t), 20))
  started <- rowsum(+(rowsum(draws + 0, study$block) > 0), study$period[!duplicated(study$block)])
  expect_equal(unname(started), matrix(0:6, 7, 20))
})

test_that("a wedge gives the total effect, from the periods that have both arms", {
  fit <- fit_periods(wedge, assignment = stepped, formula = y ~ 1)
  effect <- effect_rows(tidy(fit))[1, ]
  expect_equal(c(effect$estimand, effect$n), c("AOE", sum(wedge$wave %in% 2:4)))
  expect_true(effect$conf.low < 1 && effect$conf.high > 1)
  # The wards differ as much as their beds do, and the first and last periods show by how much.
  inner <- fit_periods(wedge[wedge$wave %in% 2:4, ], assignment = stepped, formula = y ~ 1)
  expect_lt(effect$std.error, effect_rows(tidy(inner))$std.error[[1]] / 1.5)
  expect_equal(sort(unique(fit$study$propensity)), 0:4 / 4)
})

test_that("the last periods are no baseline if some have stopped being at risk", {
  wedge$y[wedge$wave == 5 & wedge$bed == 1] <- NA
  study <- fit_periods(wedge, assignment = stepped)$study
  first <- wedge[wedge$wave == 1, ]
  means <- tapply(first$y, first$home, mean) - mean(first$y)
  expect_equal(study$baseline, c(means[study$data$home]), ignore_attr = TRUE)
})

test_that("what no wedge could have produced is refused", {
  back <- transform(wedge, t = t * !(home == wedge$home[wedge$t == 1][[1]] & wave == 4))
  expect_refused(fit_periods(back, assignment = stepped), "assignment", "stops in period 4")
  partly <- transform(wedge, t = replace(t, 1, 1))
  expect_refused(fit_periods(partly, assignment = stepped), "assignment", "is 1, only some")
  one <- wedge[wedge$wave == 3, ]
  expect_refused(fit_periods(one, assignment = stepped), "assignment", "`period`")
})
