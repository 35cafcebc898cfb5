three <- transform(toy$people, t = ifelse(id %% 5 == 0, "soap", c("none", "masks")[t + 1]))
two <- transform(toy$people, t = replace(t, id %% 5 == 0, NA))
read_two <- function(data = three, ..., treated = "masks", control = "none") {
  read_toy(data, ..., treated = treated, control = control)
}

homes <- data.frame(id = 1:360, home = rep(1:90, each = 4), x = sin(1:360), y = cos(1:360))
homes$t <- c("none", "masks", "soap")[homes$home %% 3 + 1]
read_homes <- function(data = homes, ...) read_two(data, network_groups("home"), ...)

test_that("people in another arm are contacts of unknown treatment, counted by arm", {
  study <- quietly(read_two())
  expect_read_as(study, quietly(read_toy(two)))
  expect_identical(study$arms, c("none", "masks"))
  expect_null(read_toy()$arms)
  expect_equal(study$flow$excluded[['in the arm "soap"']], 60)
  expect_equal(study$flow$excluded[["treatment not recorded"]], 0)
  expect_equal(sum(study$reading$counts$rows), 240)

  outside <- toy$ties %% 5 == 0
  expect_equal(study$flow$dropped[["an end is in another arm"]], sum(rowSums(outside) > 0))
  expect_equal(lost_ties(study$flow$dropped), 0)
  crossing <- as.matrix(toy$ties)[rowSums(outside) == 1, ]
  analysed <- unique(unlist(toy$ties[rowSums(outside) == 0, ]))
  counts <- sprintf("%d of %d", sum(analysed %in% crossing), length(analysed))
  expect_warned(read_two(), "other_arms", counts, "contacts = 0")
})

test_that("the bounds are those for contacts of unknown treatment", {
  doubt <- misspec_all(contacts = 0)
  fit <- fit_toy(three, treated = "masks", control = "none", propensity = 0.5, misspec = doubt)
  numbers <- c("estimate", bound_columns)
  expect_equal(tidy(fit)[numbers], tidy(fit_toy(two, propensity = 0.5, misspec = doubt))[numbers])
  expect_identical(fit$call[["control"]], '"none"')
})

test_that("arms may be numbers, labelled codes or factors, and `control` alone will do for two", {
  expected <- quietly(read_two())
  numbered <- transform(three, t = match(t, c("masks", "soap", "none")) - 1)
  expect_read_as(quietly(read_two(numbered, treated = 0, control = 2)), expected)
  expect_read_as(quietly(read_two(transform(three, t = factor(t)))), expected)
  expect_identical(read_toy(control = 1)$t, 1L - read_toy()$t)
  skip_if_not_installed("haven")
  numbered$t <- haven::labelled(numbered$t, c(masks = 0, soap = 1, none = 2))
  labelled <- quietly(read_two(numbered, control = 2))
  expect_read_as(labelled, expected)
  expect_identical(labelled$arms, expected$arms)
})

test_that("an unclear choice of arms is refused", {
  expect_refused(read_toy(three), "treatment", "has 3", "`control =`")
  expect_refused(read_two(treated = NULL), "treatment", '"masks", "soap"', "`treated`")
  expect_refused(read_two(control = "nothing"), "treatment", "`control` must be one of")
  expect_refused(read_two(control = c("none", "soap")), "treatment", "`control` must be one of")
  expect_refused(read_two(control = "masks"), "treatment", "both")
  expect_refused(read_two(with_column("t", 1:300), treated = 1, control = 2), "treatment", "300")
  misspelt <- transform(homes, t = replace(t, t == "soap", "Masks"))
  expect_warned(read_homes(misspelt), "treatment", '"Masks"')
})

test_that("whole clusters in another arm change nothing, and raise no alarm", {
  kept <- homes[homes$t != "soap", ]
  homes$chance <- ifelse(homes$t == "soap", NA, 0.5)
  read <- record(read_homes(homes, assignment = assign_clusters("home", "chance")))
  expect_length(read$warnings, 0)
  alone <- read_homes(kept, assignment = assign_clusters("home"))
  expect_read_as(read$value, alone)
  expect_equal(read$value$propensity, alone$propensity)
  mixed <- transform(homes, t = replace(t, 1, "soap"))
  read <- \() quietly(read_homes(mixed, assignment = assign_clusters("home")))
  expect_refused(read(), "assignment", "one arm")
})

test_that("a chance that is stated among all the arms is noticed", {
  warned <- \(...) names(suppressWarnings(record(read_homes(...)))$warnings)
  expect_true("arm_chance" %in% warned(assignment = assign_clusters("home", 1 / 3)))
  expect_true("arm_chance" %in% warned(propensity = 1 / 3))
  expect_false("arm_chance" %in% warned(propensity = 0.5))
})

test_that("fixed numbers are shares of those in the two arms", {
  people <- data.frame(id = 1:240, home = rep(1:40, each = 6), x = sin(1:240), y = cos(1:240))
  people$t <- c("soap", "soap", "none", rep("masks", 3), "soap", "soap", rep("none", 3), "masks")
  read <- function(data, coverage) {
    quietly(read_homes(data, assignment = assign_two_stage("home", coverage, fixed = TRUE)))
  }
  alone <- read(people[people$t != "soap", ], c(0.25, 0.75))
  expect_equal(read(people, c(0.25, 0.75))$assignment, alone$assignment)
  expect_refused(read(people, c(1, 3) / 6), "assignment", "the two arms")
})

test_that("draws must leave the other arms where they are", {
  withr::local_seed(1)
  arm <- homes$t[!duplicated(homes$home)]
  whole <- replicate(200, sample(arm) == "masks")
  within <- replicate(200, replace(arm, arm != "soap", sample(arm[arm != "soap"])) == "masks")
  forms <- list(
    \(draws) draws[homes$home, ], \(draws) `rownames<-`(draws, 1:90),
    \(draws) `rownames<-`(draws[homes$home, ], homes$id)[360:1, ]
  )
  for (form in forms) {
    read <- \(draws) read_homes(assignment = assign_draws(form(draws), "home"))
    expect_refused(read(whole), "assignment", "neither of the arms")
    study <- read(within)
    expect_equal(study$propensity, rowMeans(within)[study$data$home])
  }
})

test_that("the ineligible of another arm's cluster are not taken for controls", {
  homes$can <- homes$id %% 4 < 2
  expect_refused(read_homes(homes, eligible = "can"), "eligible")
  homes$t[!homes$can] <- NA
  study <- read_homes(homes, eligible = "can", assignment = assign_clusters("home"))
  expect_setequal(study$data$home[study$analysable], homes$home[homes$t %in% c("none", "masks")])
})

test_that("`control` alone says which value of `received` is the treatment", {
  people <- transform(toy$people, t = c("placebo", "drug")[t + 1])
  people$took <- replace(people$t, 1:40, "placebo")
  fit <- fit_toy(people, control = "placebo", received = "took")
  expect_equal(sum(fit$study$received), sum(people$took == "drug"))
})
