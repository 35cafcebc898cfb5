test_that("a fit left on a default names a call to misspec_all() that suits it", {
  hinted <- function(...) {
    fit <- fit_toy(...)
    hint <- hint_words(open_fit(fit))
    call <- regmatches(hint, regexpr("misspec_all[(][^)]*[)]", hint))
    if (length(call) > 0) {
      followed <- suppressMessages(update(fit, misspec = eval(str2lang(call))))
      expect_null(hint_words(open_fit(followed)))
    }
    call
  }
  expect_equal(hinted(), "misspec_all(cutoff = 0.1)")
  expect_equal(hinted(exposure = exposure_mean()), "misspec_all(weights = 0.3)")
  expect_equal(hinted(exposure = exposure_any()), "misspec_all(confounding = 1.5)")
  expect_equal(hinted(exposure = exposure_any(), propensity = 0.5), "misspec_all()")
  expect_equal(hinted(misspec = misspec_threshold(0.05)), "misspec_all(cutoff = 0.05)")
  expect_equal(hinted(misspec = misspec_radius(2)), "misspec_all(reach = 1)")
  expect_length(hinted(misspec = misspec_threshold(0.05, "trim")), 0)
  expect_length(hinted(misspec = misspec_higher_order(2)), 0)
})
