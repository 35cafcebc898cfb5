# Large model matrices are held, and worked on, a few thousand rows at a time.
chunk_rows <- 4096

# A chunk's `basis` starts with the intercept. If the last term is a large factor, its dummies are
# never formed: they are each row's `level` among so many `levels`.
new_chunk <- function(terms, x) {
  last <- terms[[length(terms)]]
  if (is.null(last$factor)) {
    return(list(basis = term_matrix(terms, x)))
  }
  list(
    basis = term_matrix(terms[-length(terms)], x), level = as.integer(x[[last$factor]]),
    levels = last$width
  )
}

# X b, for the chunk's model matrix X.
chunk_times <- function(chunk, b) {
  if (is.null(chunk[["level"]])) {
    return(chunk$basis %*% b)
  }
  b <- as.matrix(b)
  dense <- seq_len(ncol(chunk$basis))
  chunk$basis %*% b[dense, , drop = FALSE] + b[length(dense) + chunk$level, , drop = FALSE]
}

# X'v.
chunk_cross <- function(chunk, v) {
  with_level_sums(crossprod(chunk$basis, v), chunk, v)
}

# X'WX, without the columns of a large factor. Its block is diagonal, and repeats its sums over the
# intercept.
chunk_gram <- function(chunk, weights) {
  root <- if (!is.null(weights)) sqrt(weights)
  with_level_sums(crossprod(weighted(chunk$basis, root)), chunk, weighted(chunk$basis, weights))
}

with_level_sums <- function(dense, chunk, values) {
  if (is.null(chunk[["level"]])) {
    return(dense)
  }
  sums <- matrix(0, chunk$levels, ncol(dense))
  sums[unique(chunk$level), ] <- rowsum(values, chunk$level, reorder = FALSE)
  rbind(dense, sums)
}

# X'WX b, from what chunk_gram() keeps.
gram_times <- function(gram, b) {
  dense <- seq_len(ncol(gram))
  product <- gram %*% b[dense]
  if (nrow(gram) == ncol(gram)) {
    return(product)
  }
  cross <- gram[-dense, , drop = FALSE]
  product + c(crossprod(cross, b[-dense]), cross[, 1] * b[-dense])
}

chunks_mass <- function(chunks) {
  sum_over(chunks, function(chunk) sum(chunk$weights %||% length(chunk$rows)))
}

# R lets garbage grow in step with what is live, which doubles the peak of a large
# fit. So a loop over many chunks collects its young garbage `sweeps` times: a fixed
# number, since a collection itself takes longer the more there is in memory.
sweeper <- function(chunks, sweeps) {
  every <- max(chunks %/% sweeps, 12)
  done <- 0
  function() {
    done <<- done + 1
    if (chunks >= 32 && sweeps > 0 && done %% every == 0) {
      gc(verbose = FALSE, full = FALSE)
    }
    show_progress()
  }
}

# As sum_over(), without holding every term.
sum_chunks <- function(chunks, f, values, sweeps) {
  sweep <- sweeper(length(chunks), sweeps)
  total <- 0
  for (i in seq_along(chunks)) {
    total <- total + f(chunks[[i]], values[[i]])
    sweep()
  }
  total
}
