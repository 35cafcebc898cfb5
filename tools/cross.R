# Calls every method on many studies drawn at random, as test-crossing.R does on a few:
#   Rscript tools/cross.R [first] [last]
# spillbounds must be installed. Each study depends only on its number.
library(testthat)
library(spillbounds)
options(spillbounds.threads = 1, spillbounds.seed_check = FALSE, warn = 2)
range <- as.integer(c(commandArgs(trailingOnly = TRUE), NA, NA)[1:2])
range[is.na(range)] <- c(12, 311)[is.na(range)]
helpers <- new.env(parent = asNamespace("spillbounds"))
invisible(source_test_helpers("tests/testthat", helpers))

outcomes <- vapply(range[[1]]:range[[2]], FUN.VALUE = "", function(i) {
  study <- NULL
  tryCatch(
    {
      study <- helpers$draw_crossing(i, over_time = i %% 3 == 0)
      helpers$expect_one_answer(study$fit, draw = i %% 20 == 0)
      "passed"
    },
    error = function(cnd) {
      message(i, " (", toString(study$kinds), "): ", conditionMessage(cnd))
      if (is.null(study) && inherits(cnd, "spillbounds_error")) "refused" else "failed"
    }
  )
})
print(table(outcomes))
quit(status = as.integer(any(outcomes == "failed")))
