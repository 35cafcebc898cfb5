tables <- withr::with_seed(1, lapply(1:3, function(j) {
  people <- transform(toy$people, village = id %% 30, old = x > 0)
  people$x[1:100] <- people$x[1:100] + rnorm(100, sd = 0.5)
  people$old[1:100] <- people$x[1:100] > 0
  people
}))
fit_imputed <- function(data = tables, ..., misspec = misspec_all(confounding = 1.2)) {
  fit_toy(data, ..., misspec = misspec, learners = learner_glm())
}
read_tables <- function(data, network = toy$ties, formula = y ~ x, ..., subset = NULL) {
  roles <- list(treatment = "t", id = "id", ...)
  read_imputed(formula, data, network, roles, rlang::enquo(subset), NULL)
}
delayedAssign("pooled", fit_imputed())
delayedAssign("separate", lapply(tables, fit_imputed))

# mice's pooling of each row of the tables.
rubin <- function(each, value = "estimate", se = "std.error", complete = Inf) {
  rows <- lapply(seq_len(nrow(each[[1]])), function(i) {
    column <- \(name) vapply(each, \(table) table[[name]][[i]], 0)
    as.data.frame(mice::pool.scalar(column(value), column(se)^2, complete, 0)[c("qbar", "t", "df")])
  })
  do.call(rbind, rows)
}

expect_pooled <- function(table, each, value = "estimate", se = "std.error") {
  expected <- rubin(each, value, se)
  expect_equal(table[[value]], expected$qbar)
  expect_equal(table[[se]], sqrt(expected$t))
}

test_that("estimates and each end of the bounds are pooled as mice pools the separate fits", {
  skip_if_not_installed("mice")
  table <- tidy(pooled)
  each <- lapply(separate, tidy)
  expect_pooled(table, each)
  expect_pooled(table, each, "lower", "lower.se")
  expect_pooled(table, each, "upper", "upper.se")
  covered <- \(fit) as.data.frame(quietly(coverage_effects(fit, c(0.45, 0.55))))
  expect_equal(covered(pooled)$upper, rubin(lapply(separate, covered), "upper")$qbar)
  # Under a doubt, these effects' `std.error` is that of the less certain end.
  sound <- \(fit) covered(quietly(update(fit, misspec_all())))
  expect_pooled(sound(pooled), lapply(separate, sound))
})

test_that("intervals have Barnard and Rubin's degrees of freedom", {
  skip_if_not_installed("mice")
  working <- \(fit) tidy(quietly(update(fit, misspec_all(), variance = "iid")))
  table <- working(pooled)
  expected <- rubin(lapply(separate, working))
  expect_equal(table$conf.high, expected$qbar + qt(0.975, expected$df) * sqrt(expected$t))
  few <- mice::pool.scalar(c(1, 1.3, 0.8), rep(0.1, 3), n = 12, k = 0)
  expect_equal(imputation_freedom(1 - 0.1 / few$t, 3, 12), few$df)
})

test_that("repeats are combined within an imputation, and clusters keep their few degrees", {
  skip_if_not_installed("mice")
  fit <- \(data) tidy(fit_imputed(data, repeats = 2, cluster = "village", misspec = misspec_all()))
  table <- fit(tables[1:2])
  each <- lapply(tables[1:2], fit)
  expect_pooled(table, each)
  expect_true(all(table$conf.high - table$estimate > qt(0.975, 29) * table$std.error))
})

test_that("bounds that fall back on the range, or are infinite, can be pooled", {
  doubt <- misspec_custom(\(z, data) 0, \(z, data) 2)
  ends <- \(fit) tidy(quietly(update(fit, doubt)))[c("lower", "upper", interval_ends)]
  expect_false(anyNA(ends(pooled)))
  expect_equal(lapply(ends(pooled), is.finite), lapply(ends(separate[[1]]), is.finite))
})

test_that("subgroups and predictions follow each imputation's own covariates", {
  skip_if_not_installed("mice")
  for (asked in list(list(by = "old"), list(newdata = data.frame(x = c(-0.5, 0.5))))) {
    predicted <- \(fit) as.data.frame(quietly(do.call(predict, c(list(fit, strength = 0), asked))))
    expect_pooled(predicted(pooled), lapply(separate, predicted))
  }
  tables[[2]]$group[1:20] <- "d"
  expect_refused(predict(fit_imputed(tables), by = "group"), "imputed", "other subgroups")
})

test_that("a saved fit gives the same answers, and its Methods say what was done", {
  saved <- unserialize(serialize(pooled, NULL))
  doubt <- misspec_all(cutoff = 0.1)
  expect_equal(tidy(quietly(update(saved, doubt))), tidy(fit_imputed(misspec = doubt)))
  expect_text(printed(saved), "pooled over 3 imputations")
  expect_text(
    section_text(saved, "methods"), "at least 100 participants", "imputed 3 times", "Rubin's rules"
  )
  incomplete <- fit_imputed(transform(toy$people, x = replace(x, 1:20, NA)))
  expect_text(
    section_text(incomplete, "methods"), "(20 participants) were not multiply", "some confounding"
  )
})

test_that("mice's object, its list and its long table are read alike, without imputed outcomes", {
  skip_if_not_installed("mice")
  people <- toy$people[c("id", "x", "t", "sick")]
  people$x[1:60] <- NA
  people$sick[51:90] <- NA
  imputed <- withr::with_seed(1, mice::mice(people, 2, maxit = 1, printFlag = FALSE))
  read <- \(data) read_tables(data, formula = sick ~ x)
  study <- expect_noted(read(imputed), "`sick` were set back to missing, in 40 rows")
  expect_equal(study$y, people$sick)
  expect_equal(study$imputed$counts, c(x = 60))
  expect_equal(imputed_study(study, 2)$covariates$x, mice::complete(imputed, 2)$x)
  long <- mice::complete(imputed, "long", include = TRUE)
  for (data in list(mice::complete(imputed, "all", include = TRUE), split(long, long$.imp))) {
    expect_read_as(imputed_study(read(data), 2), imputed_study(study, 2))
  }
  expect_warned(read(mice::complete(imputed, "all")), "imputed", "taken as recorded")
})

test_that("imputations of unused columns change nothing", {
  study <- expect_noted(read_tables(tables, formula = y ~ group), "were not used")
  expect_read_as(study, read_toy(formula = y ~ group))
  expect_null(study$imputed)
  expect_equal(sum(is.na(study$data$x)), 100)
})

test_that("what cannot be imputed is refused by name", {
  changed <- function(name, value) {
    tables[[3]][[name]][[7]] <- value
    tables
  }
  expect_refused(read_tables(changed("t", 1 - toy$people$t[[7]])), "imputed", "`t`", "row 7")
  moved <- changed("village", 8)
  expect_refused(read_tables(moved, network_groups("village")), "imputed", "`village`")
  design <- assign_clusters("village")
  expect_refused(read_tables(moved, assignment = design), "imputed", "`village`")
  expect_refused(read_tables(tables, network_distance("x", "y", 1)), "imputed", "`x`")
  expect_refused(read_tables(tables, subset = old), "imputed", "`old`")
  expect_refused(read_tables(list(tables[[1]], tables[[2]][300:1, ])), "imputed", "same order")
  expect_refused(read_tables(list(tables[[1]], tables[[2]][-1, ])), "imputed", "same rows")
  expect_refused(read_tables(changed("x", NA)), "imputed", "table 3")
  expect_refused(read_tables(list("0" = tables[[1]], tables[[2]])), "imputed", "at least two")
})
