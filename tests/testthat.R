library(testthat)
library(spillbounds)

test_check("spillbounds")
