# Test files run side by side, so each takes one thread unless it asks for more. Only the tests
# of the seed's effect need a second split.
withr::local_options(
  spillbounds.threads = 1, spillbounds.seed_check = FALSE, .local_envir = teardown_env()
)
