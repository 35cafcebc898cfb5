skip_if_not_installed("ggplot2")
skip_if_not_installed("dbscan")
skip_if_not_installed("survival")

test_that("every method works on every kind of study, and all give one answer", {
  skip_on_cran()
  for (i in seq_along(crossed$misspec)) {
    expect_one_answer(draw_crossing(i)$fit)
  }
})
