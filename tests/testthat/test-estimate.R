test_that("one context tells apart doubts that differ in anything but their strength", {
  fit <- open_fit(fit_toy(exposure = exposure_mean(), z = c(0.4, 0.6)))
  any <- open_fit(fit_toy(exposure = exposure_any(), propensity = 0.5, subset = toy$size < 5))
  pairs <- list(
    list(fit, misspec_weights(0.05), misspec_weights(0.05, "absolute")),
    list(fit, misspec_weights(0.05), misspec_weights(0.05, resolution = 0.05)),
    list(any, misspec_contacts(1), misspec_contacts(1, c(0, 0.1)))
  )
  for (pair in pairs) {
    fit <- pair[[1]]
    upper <- lapply(pair[-1], function(misspec) {
      misspec <- settle_misspec(misspec, fit$study, fit$design, fit$settings)
      shared <- table_at(fit, misspec$strength, misspec = misspec)$upper
      fresh <- with_context(revise(fit, parts = list(new_part(fit$parts[[1]]$nuisances))))
      expect_equal(shared, table_at(fresh, misspec$strength, misspec = misspec)$upper)
      shared
    })
    expect_false(isTRUE(all.equal(upper[[1]], upper[[2]])))
  }
})

test_that("a fit that is handed to the user holds no context", {
  expect_null(clean_fit$context)
  expect_null(quietly(update(clean_fit, level = 0.9))$context)
  expect_null(clean_fit$parts[[1]]$nuisances[[1]]$law$probability)
})

test_that("with few clusters, the core plot's intervals use the t distribution", {
  skip_if_not_installed("ggplot2")
  people <- with_column("village", toy$people$id %% 6)
  fit <- fit_toy(people, cluster = "village", propensity = 0.5, misspec = misspec_threshold(0))
  width <- function(level) with(plot(update(fit, level = level), "core")$data, high - low)
  expect_gt(min(quietly(width(0.99) / width(0.8))), qt(0.995, 6) / qt(0.9, 6))
})

test_that("a policy's weights are checked too", {
  fit <- fit_toy(larger$people, larger$ties, propensity = 0.35)
  fit$findings <- list()
  expect_text(capture_messages(coverage_effects(fit, c(0.3, 0.5))), "failed their check")
})
