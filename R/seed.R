# The generator is named, so that the user's RNGkind() cannot change a result.
with_seed <- function(seed, code) {
  kind <- RNGkind()
  if (!exists(".Random.seed", globalenv())) {
    # With no seed to restore, withr would leave our generator selected.
    on.exit({
      suppressWarnings(RNGkind(kind[[1]], kind[[2]], kind[[3]]))
      rm(".Random.seed", envir = globalenv())
    })
  }
  withr::with_seed(
    seed, code,
    .rng_kind = "Mersenne-Twister", .rng_normal_kind = "Inversion", .rng_sample_kind = "Rejection"
  )
}

draw_seeds <- function(n = 1) {
  sample.int(.Machine$integer.max, n)
}

check_seed <- function(seed) {
  if (is.null(seed)) draw_seeds() else check_count(seed, "seed", min = -.Machine$integer.max)
}
