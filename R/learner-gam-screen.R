# Tuning costs the cube of a model's width, and of a hundred curves most would be shrunk to nothing.
# So a wide model keeps only the shrunk terms for which its training rows show some evidence.

widest_unscreened <- 200
screening_level <- 0.1

# Which columns to keep. Terms join in rounds, since a strong one can hide a weak one in its noise.
# A large factor always stays.
screen_columns <- function(chunks, y, block, ridge) {
  dense <- seq_len(ncol(chunks[[1]]$basis))
  keep <- block <= 0 | seq_along(block) > length(dense)
  if (length(dense) <= widest_unscreened) {
    return(keep | TRUE)
  }
  gram <- sum_over(chunks, `[[`, "gram")
  target <- sum_over(chunks, \(chunk, y) chunk_cross(chunk, weighted(y, chunk$weights)), y)
  squares <- sum_over(chunks, \(chunk, y) sum(weighted(y^2, chunk$weights)), y)
  for (round in 1:3) {
    inside <- which(keep[dense])
    penalty <- first_penalty(block[inside], ridge)
    root <- chol.default(add_penalty(gram[inside, inside, drop = FALSE], penalty))
    whiten <- function(x) backsolve(root, x[inside, , drop = FALSE], transpose = TRUE)
    fitted <- whiten(target)
    dispersion <- max(squares - sum(fitted^2), 0) / max(chunks_mass(chunks) - length(inside), 1)
    shown <- Filter(x = split(which(!keep), block[!keep]), function(term) {
      explained <- whiten(gram[, term, drop = FALSE])
      score <- target[term] - crossprod(explained, fitted)
      shows_variance(score, dispersion * (gram[term, term] - crossprod(explained)))
    })
    if (length(shown) == 0) {
      break
    }
    keep[unlist(shown)] <- TRUE
  }
  keep
}

# The score test that a term's coefficients have no variance, with Satterthwaite's chi-squared.
shows_variance <- function(score, covariance) {
  mean <- sum(diag(covariance))
  scale <- sum(covariance^2) / mean
  isTRUE(mean > 0 && sum(score^2) > scale * stats::qchisq(1 - screening_level, mean / scale))
}

keep_columns <- function(chunk, keep) {
  dense <- keep[seq_len(ncol(chunk$basis))]
  revise(
    chunk,
    basis = chunk$basis[, dense, drop = FALSE], gram = chunk$gram[keep, dense, drop = FALSE]
  )
}
