# Installs whatever is missing:
#   Rscript tools/setup.R run|test|develop
# Debian's and Ubuntu's built packages are preferred, since they need no compiling.

description <- read.dcf("DESCRIPTION")[1, ]
fields <- switch(commandArgs(trailingOnly = TRUE)[[1]],
  run = "Imports",
  test = c("Imports", "Suggests"),
  develop = c("Imports", "Suggests", "Config/Needs/development")
)
entries <- trimws(unlist(strsplit(description[fields], ",")))
least <- ifelse(grepl(">=", entries), gsub(".*>=|[ )]", "", entries), "0.0")
names(least) <- sub("[ (].*", "", entries)

lacking <- function() {
  found <- function(name) {
    nzchar(system.file(package = name)) && packageVersion(name) >= least[[name]]
  }
  Filter(Negate(found), names(least))
}

programs <- c(
  if ("Suggests" %in% fields) "pandoc",
  if (length(fields) == 3) c("clang-format", "clang-tidy", "qpdf")
)
programs <- programs[!nzchar(Sys.which(programs))]

apt_get <- function(...) {
  command <- c(if (Sys.info()[["user"]] != "root") c("sudo", "-n"), "apt-get", "-qq", "-y", ...)
  system2("env", c("DEBIAN_FRONTEND=noninteractive", command), stdout = FALSE) == 0
}

if (length(c(lacking(), programs)) > 0 && nzchar(Sys.which("apt-get")) && apt_get("update")) {
  built <- system2("apt-cache", c("pkgnames", "r-cran-"), stdout = TRUE)
  wanted <- c(intersect(paste0("r-cran-", tolower(lacking())), built), programs)
  message("Installing with apt: ", toString(wanted))
  apt_get("install", "--no-install-recommends", wanted)
}

if (length(lacking()) > 0) {
  library <- Find(function(path) file.access(path, 2) == 0, .libPaths(), nomatch = NULL)
  if (is.null(library)) {
    library <- path.expand(Sys.getenv("R_LIBS_USER"))
    dir.create(library, recursive = TRUE)
    .libPaths(library)
  }
  # Debugging symbols double the time that lightgbm takes to compile.
  makevars <- tempfile()
  writeLines(sprintf("CXX%sFLAGS = -O1", c("", 11, 14, 17)), makevars)
  if (length(tools::makevars_user()) == 0) Sys.setenv(R_MAKEVARS_USER = makevars)
  Sys.setenv(MAKEFLAGS = Sys.getenv("MAKEFLAGS", "-j2"))
  if (identical(unname(getOption("repos")), "@CRAN@")) chooseCRANmirror(ind = 1)
  message("Installing from CRAN: ", toString(lacking()))
  install.packages(lacking(), library, quiet = TRUE)
}

if (length(lacking()) > 0) stop("Could not install: ", toString(lacking()), call. = FALSE)
