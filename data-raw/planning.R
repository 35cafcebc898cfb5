# Runs the simulations of vignette("planning"), and stores them for it. From the package's
# sources, with spillbounds installed:
#   Rscript data-raw/planning.R
knitr::opts_chunk$set(error = FALSE, fig.path = tempfile())
results <- list2env(list(simulate = TRUE), parent = globalenv())
invisible(knitr::knit("vignettes/planning.Rmd", tempfile(), quiet = TRUE, envir = results))
saveRDS(mget(c("narrow", "wide", "doubted"), results), "inst/study/planning.rds", version = 2)
