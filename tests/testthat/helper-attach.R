# testthat's parallel workers read the helpers before R has attached its usual packages.
library(stats)
library(utils)
