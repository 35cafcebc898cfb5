test_that("native text is decoded in the session's code page, and UTF-8 still as UTF-8", {
  skip_if(!nzchar(Sys.which("localedef")), "localedef is not installed")
  folder <- withr::local_tempdir()
  words <- list(
    pl_PL.CP1250 = c("\u0141\u0119cka", "\u0106\u017b"), ru_RU.CP1251 = "\u041e\u043c\u0441\u043a"
  )
  withr::local_locale(LC_CTYPE = Sys.getlocale("LC_CTYPE"))
  for (locale in names(words)) {
    parts <- strsplit(locale, ".", fixed = TRUE)[[1]]
    arguments <- c("-i", parts[[1]], "-f", parts[[2]], file.path(folder, locale))
    system2("localedef", arguments, stdout = FALSE, stderr = FALSE)
    set <- withr::with_envvar(
      c(LOCPATH = folder), suppressWarnings(Sys.setlocale("LC_CTYPE", locale))
    )
    skip_if(!nzchar(set), "the locale could not be built")
    unmarked <- function(to) {
      vapply(iconv(words[[locale]], "UTF-8", to, toRaw = TRUE), rawToChar, "")
    }
    expect_identical(clean_text(unmarked(parts[[2]])), words[[locale]])
    expect_identical(clean_text(unmarked("UTF-8")), words[[locale]])
  }
})
