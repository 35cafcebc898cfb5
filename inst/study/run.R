# The simulation study behind vignette("evidence"). From the package's sources, with
# spillbounds installed:
#   Rscript inst/study/run.R [part ...] [--runs=N] [--workers=N] [--out=DIR] [--designs=REGEX]
# Each part writes one CSV file. Runs have seeds of their own, so the results do not
# depend on the workers. With --designs, only the designs of that name are run and replaced.
library(spillbounds)
options(spillbounds.seed_check = FALSE)
# Loaded here, so that each forked worker need not load them again.
for (package in c("igraph", "mgcv", "survival", "dbscan")) loadNamespace(package)
for (file in dir("inst/study", "^(designs|paper|parts).*R$", full.names = TRUE)) source(file)

arguments <- commandArgs(trailingOnly = TRUE)
option <- function(name, default) {
  given <- grep(sprintf("^--%s=", name), arguments, value = TRUE)
  if (length(given) > 0) sub("^[^=]*=", "", given[[1]]) else default
}

# Calls one(design, seed) for each run of each row of `designs`, and
# summarise(results) for each row.
experiment <- function(designs, runs, one, summarise) {
  runs <- as.integer(option("runs", runs))
  chosen <- grepl(option("designs", ""), if (is.null(designs$design)) "" else designs$design)
  do.call(rbind, lapply(seq_len(nrow(designs))[chosen], function(i) {
    design <- designs[i, , drop = FALSE]
    results <- parallel::mclapply(1e5 * i + seq_len(runs), function(seed) {
      withr::with_seed(seed, one(design, seed))
    }, mc.cores = as.integer(option("workers", if (.Platform$OS.type == "unix") 2 else 1)))
    stopifnot(vapply(results, is.data.frame, TRUE))
    cbind(design, runs, summarise(do.call(rbind, results)), row.names = NULL)
  }))
}

grid <- function(...) expand.grid(..., stringsAsFactors = FALSE)

by_group <- function(results, columns, summarise) {
  key <- do.call(paste, results[columns])
  do.call(rbind, lapply(split(results, factor(key, unique(key))), function(rows) {
    cbind(rows[1, columns, drop = FALSE], summarise(rows), row.names = NULL)
  }))
}

covers <- function(low, high, value) mean((low <= value & value <= high) %in% TRUE)

parts <- c(
  "lengths", "core", "hard", "trials", "policies", "field", "trend", "crossing", "joint",
  "eligible", "samples", "arms", "rates", "epidemics", "dependence", "power", "distance",
  "uptake", "control", "imputed", "periods",
  "coverage", "mild", "validity", "convergence", "width", "robustness", "failures"
)
chosen <- arguments[!startsWith(arguments, "--")]
stopifnot(chosen %in% parts)
for (part in if (length(chosen) > 0) chosen else parts) {
  seconds <- system.time(results <- get(paste0("study_", part))())[["elapsed"]]
  numbers <- vapply(results, is.double, TRUE)
  results[numbers] <- signif(results[numbers], 4)
  file <- file.path(option("out", "inst/study"), paste0(part, ".csv"))
  if (nzchar(option("designs", "")) && file.exists(file)) {
    stored <- read.csv(file)
    results <- rbind(stored[!stored$design %in% results$design, ], results)
    results <- results[order(match(results$design, stored$design)), ]
  }
  write.csv(results, file, row.names = FALSE)
  message(sprintf("%s: %.0f s", part, seconds))
}
