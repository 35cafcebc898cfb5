# Installs whatever is missing:
#   Rscript tools/setup.R run|test|develop|lightgbm
#   Rscript tools/setup.R newest PACKAGE LIBRARY
# The other scripts here source it for its functions. Run them from the checkout.

if (!file.exists("DESCRIPTION") || !file.exists("tools/setup.R")) {
  stop("Make the checkout the working directory first, with setwd().", call. = FALSE)
}

# The least version of each package in these fields of DESCRIPTION.
declared <- function(fields) {
  entries <- trimws(unlist(strsplit(read.dcf("DESCRIPTION")[1, fields], ",")))
  least <- ifelse(grepl(">=", entries), gsub(".*>=|[[:space:])]", "", entries), "0.0")
  stats::setNames(least, sub("[[:space:](].*", "", entries))
}

lacking <- function(least) {
  found <- function(name) {
    nzchar(system.file(package = name)) && utils::packageVersion(name) >= least[[name]]
  }
  Filter(Negate(found), names(least))
}

# lightgbm takes minutes to compile, so it is asked for by name. Its tests skip without it.
# So do those of any other suggested package that cannot be built, unless that is `strict`.
set_up <- function(purpose = c("run", "test", "develop", "lightgbm"),
                   strict = purpose != "test" || isTRUE(as.logical(Sys.getenv("CI")))) {
  purpose <- match.arg(purpose)
  least <- declared(c(
    "Imports", if (purpose != "run") "Suggests",
    if (purpose == "develop") "Config/Needs/development"
  ))
  least <- least[(names(least) == "lightgbm") == (purpose == "lightgbm")]
  programs <- switch(purpose,
    test = "pandoc",
    develop = c("pandoc", "clang-format", "clang-tidy", "qpdf")
  )
  if (purpose != "lightgbm") {
    install_with_apt(lacking(least), programs[!nzchar(Sys.which(as.character(programs)))])
  }
  if (length(lacking(least)) > 0) {
    install_from_cran(lacking(least), writable_library())
  }
  needed <- if (strict) names(least) else c(names(declared("Imports")), "callr", "testthat")
  absent <- lacking(least)
  if (any(absent %in% needed)) {
    stop("Could not install: ", toString(intersect(absent, needed)), call. = FALSE)
  }
  if (length(absent) > 0) {
    message("Could not install: ", toString(absent), ". Tests that need them will be skipped.")
  }
}

# An R from CRAN's own repository, or built by hand, can be in the same folder as the
# distribution's. So ask whether this one came from where the built packages do.
is_distributions_r <- function() {
  ask <- function(program, ...) suppressWarnings(system2(program, shQuote(c(...)), TRUE, FALSE))
  sources <- function(package, version = NULL) {
    offers <- strsplit(ask("apt-cache", "madison", package), " *[|] *")
    unlist(lapply(offers, function(offer) if (all(offer[[2]] == version)) offer[[3]]))
  }
  owner <- ask("dpkg-query", "--search", file.path(R.home("bin"), "Rscript"))
  version <- ask("dpkg-query", "--show", "--showformat=${Version}", "r-base-core")
  any(startsWith(owner, "r-base-core:")) &&
    any(sources("r-base-core", version) %in% sources("r-cran-testthat"))
}

# Debian's and Ubuntu's built packages need no compiling, but suit only their own R.
install_with_apt <- function(packages, programs) {
  apt_get <- function(...) {
    command <- c("env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq", "-y", ...)
    if (Sys.info()[["effective_user"]] != "root") command <- c("sudo", "-n", command)
    suppressWarnings(system2(command[[1]], command[-1], stdout = FALSE)) == 0
  }
  if (length(c(packages, programs)) > 0 && nzchar(Sys.which("apt-get")) && apt_get("update")) {
    offered <- function(name) system2("apt-cache", c("show", name), FALSE, FALSE) == 0
    built <- if (is_distributions_r()) sprintf("r-cran-%s", tolower(packages))
    wanted <- Filter(offered, c(built, programs))
    if (length(wanted) > 0) {
      message("Installing with apt: ", toString(wanted))
      apt_get("install", "--no-install-recommends", wanted)
    }
  }
}

install_from_cran <- function(packages, library, ...) {
  # Optimising and debugging symbols double the time that compiling takes.
  makevars <- tempfile()
  writeLines(sprintf("CXX%sFLAGS = -O1", c("", 11, 14, 17)), makevars)
  variables <- c(
    MAKEFLAGS = Sys.getenv("MAKEFLAGS", "-j2"),
    R_MAKEVARS_USER = if (length(tools::makevars_user()) == 0) makevars
  )
  if ("@CRAN@" %in% getOption("repos")) {
    utils::chooseCRANmirror(ind = 1)
  }
  message("Installing from CRAN: ", toString(packages))
  logs <- tempfile("logs")
  with_variables(
    variables, utils::install.packages(packages, library, quiet = TRUE, keep_outputs = logs, ...)
  )
  for (log in dir(logs, full.names = TRUE)) {
    name <- sub("[.]out$", "", basename(log))
    if (!nzchar(system.file(package = name, lib.loc = library))) {
      message(name, " could not be built:", paste0("\n  ", utils::tail(readLines(log), 15)))
    }
  }
}

# CRAN's current release, and any newer dependency of it, in a library of their own.
install_newest <- function(package, library) {
  dir.create(library, showWarnings = FALSE, recursive = TRUE)
  .libPaths(c(library, .libPaths()))
  install_from_cran(package, library, INSTALL_opts = c("--no-docs", "--no-byte-compile"))
  message(package, " ", utils::packageVersion(package, library))
}

writable_library <- function() {
  if (file.access(.libPaths()[[1]], 2) != 0) {
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][[1]])
    dir.create(own, showWarnings = FALSE, recursive = TRUE)
    .libPaths(c(own, .libPaths()))
  }
  .libPaths()[[1]]
}

# From a copy, so that no object file built with other flags is reused or left behind.
install_checkout <- function(library) {
  copy <- tempfile("spillbounds")
  dir.create(copy)
  on.exit(unlink(copy, recursive = TRUE))
  parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "src", "man", "data", "inst")
  file.copy(parts, copy, recursive = TRUE)
  log <- file.path(copy, "log")
  arguments <- c("CMD", "INSTALL", "--preclean", "-l", shQuote(c(library, copy)))
  status <- with_variables(
    c(MAKEFLAGS = Sys.getenv("MAKEFLAGS", "-j2"), R_NSIZE = "4M"),
    run_r("R", arguments, library, stdout = log, stderr = log)
  )
  if (status != 0) {
    message(paste(readLines(log), collapse = "\n"))
    stop(
      "Could not install spillbounds. It needs a C compiler: Rtools on Windows, ",
      "or Xcode's command line tools on macOS.",
      call. = FALSE
    )
  }
}

# Runs R or Rscript with `library` ahead of this session's libraries.
run_r <- function(program, arguments, library, ...) {
  libraries <- paste(c(library, .libPaths()), collapse = .Platform$path.sep)
  with_variables(c(R_LIBS = libraries), system2(file.path(R.home("bin"), program), arguments, ...))
}

with_variables <- function(variables, code) {
  old <- Sys.getenv(names(variables), NA, names = TRUE)
  on.exit({
    Sys.unsetenv(names(old))
    if (!all(is.na(old))) do.call(Sys.setenv, as.list(old[!is.na(old)]))
  })
  do.call(Sys.setenv, as.list(variables))
  code
}

if (sys.nframe() == 0) {
  arguments <- commandArgs(trailingOnly = TRUE)
  invisible(
    if (arguments[[1]] == "newest") {
      install_newest(arguments[[2]], arguments[[3]])
    } else {
      set_up(arguments[[1]])
    }
  )
}
