# Lints all R code, and checks that man/ and NAMESPACE are what roxygen2 would write.
copy <- file.path(tempfile(), "spillbounds")
dir.create(copy, recursive = TRUE)
invisible(file.copy(c("DESCRIPTION", "NAMESPACE", "R", "src", "data"), copy, recursive = TRUE))
# This also loads the package, which lintr needs to see across files.
load_quietly <- function(path) pkgload::load_all(path, quiet = TRUE, helpers = FALSE)$env
suppressMessages(roxygen2::roxygenise(copy, load_code = load_quietly))
generated <- unique(c("NAMESPACE", file.path("man", dir(file.path(c(".", copy), "man"), "Rd$"))))
same <- tools::md5sum(generated) == tools::md5sum(file.path(copy, generated))
stale <- generated[!same %in% TRUE]
if (length(stale) > 0) message("Run roxygen2::roxygenise(). Out of date: ", toString(stale))

# Tests see testthat and their helpers.
library(testthat)
helpers <- attach(NULL, name = "helpers")
for (file in dir("tests/testthat", "^helper", full.names = TRUE)) sys.source(file, helpers)

# The scripts of the study and the benchmark see each other's definitions.
is_definition <- function(code) {
  is.call(code) && identical(code[[1]], quote(`<-`)) && is.name(code[[2]])
}
for (file in dir(c("inst/study", "inst/benchmark"), "[.]R$", full.names = TRUE)) {
  for (code in Filter(is_definition, parse(file))) {
    assign(as.character(code[[2]]), list, helpers)
  }
}

# A second definition of a name would silently replace the first.
defined <- unlist(lapply(dir("R", full.names = TRUE), function(file) {
  lapply(Filter(is_definition, parse(file)), function(code) as.character(code[[2]]))
}))
twice <- unique(defined[duplicated(defined)])
if (length(twice) > 0) message("Defined twice: ", toString(twice))

files <- dir(
  c("R", "tests", "inst", "tools", "data-raw", "vignettes"), "[.](R|Rmd)$",
  recursive = TRUE, full.names = TRUE
)
lints <- unlist(lapply(c(files, "README.Rmd"), lintr::lint), recursive = FALSE)

# lintr takes a method for a badly named function when its generic is in another file.
methods <- parseNamespaceFile("spillbounds", dirname(copy))$S3methods
is_method <- function(lint) {
  lint$linter %in% c("object_name_linter", "object_length_linter") &&
    sub(" <- function.*", "", lint$line) %in% paste(methods[, 1], methods[, 2], sep = ".")
}
lints <- Filter(Negate(is_method), lints)
invisible(lapply(lints, print))
quit(status = as.integer(length(lints) + length(stale) + length(twice) > 0))
