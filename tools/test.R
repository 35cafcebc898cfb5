# Installs what the tests need, and runs them against a temporary installation.
# Source it from the checkout, or run it with Rscript. An argument, or the option
# `spillbounds.tests`, picks test files by a regular expression.
local({
  is_script <- any(grepl("^--file=(.*[/\\\\])?test[.]R$", commandArgs()))
  pattern <- c(if (is_script) commandArgs(trailingOnly = TRUE), getOption("spillbounds.tests"))
  source("tools/setup.R", local = TRUE)
  set_up("test")
  library <- tempfile("library")
  dir.create(library)
  on.exit(unlink(library, recursive = TRUE))
  install_checkout(library)

  # A new process, so that nothing in this session can affect a test. Its output is
  # relayed, since R's console on Windows would not show it.
  # With R's usual small heap, a sixth of the time would go to collecting garbage.
  variables <- c(NOT_CRAN = "true", R_NSIZE = "4M", R_VSIZE = "256M")
  status <- callr::rscript(
    "tools/test-installed.R", as.character(utils::head(pattern, 1)),
    libpath = c(library, .libPaths()), env = variables, stderr = "2>&1",
    fail_on_status = FALSE
  )$status
  if (status != 0 && !interactive()) {
    unlink(library, recursive = TRUE)
    quit(status = 1)
  }
})
