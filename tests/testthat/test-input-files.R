# Files as spreadsheets save them: each reads to the clean result, or to an error
# that names the cause.

names <- sprintf("Zo\u00eb%03d", 1:300)
people <- with_column("id", names)
ties <- data.frame(from = names[toy$ties$from], to = names[toy$ties$to])

saved <- function(table, sep = ",", encoding = "UTF-8", start = "", pad = "", blank = 0) {
  if (sep == ";") {
    table[] <- lapply(table, sub, pattern = ".", replacement = ",", fixed = TRUE)
  }
  table[[1]] <- paste0(table[[1]], pad)
  lines <- c(
    paste(names(table), collapse = sep), do.call(paste, c(table, sep = sep)),
    rep(strrep(sep, ncol(table) - 1), blank)
  )
  file <- withr::local_tempfile(fileext = ".csv", .local_envir = teardown_env())
  text <- paste0(start, paste0(lines, "\r\n", collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1]], file)
  file
}

fit_files <- function(read, ...) fit_toy(read(saved(people, ...)), read(saved(ties, ...)))

expect_files <- function(...) expect_equal(tidy(fit_files(...)), clean, tolerance = 1e-10)

test_that("read.csv() files work", {
  expect_files(read.csv, pad = "  ", blank = 3)
  expect_files(read.csv2, sep = ";")
  expect_clean(read.csv(saved(people)), read.csv(saved(ties, start = "\ufeff")))
  latin <- saved(people, encoding = "latin1")
  expect_clean(read.csv(latin, colClasses = c(id = "character")), read.csv(saved(ties)))
  expect_refused(fit_files(function(f) read.delim(f), sep = ";"), "network", "`read.csv2()`")
  expect_refused(fit_files(function(f) read.csv(f, sep = ";"), sep = ";"), "text_number", "`y`")
})

test_that("readr files work", {
  skip_if_not_installed("readr")
  read <- function(file) readr::read_csv(file, show_col_types = FALSE, progress = FALSE)
  expect_files(read, start = "\ufeff", pad = " ", blank = 3)
  expect_clean(read(saved(people, encoding = "latin1")), read(saved(ties)))
  expect_files(function(file) suppressMessages(readr::read_csv2(file, progress = FALSE)), sep = ";")
})
