# The ratio of one contrast to another. Its bounds are the extreme ratios of their bounds, and its
# limits Fieller's at those ends. It has none if the denominator could be zero.
contrast_quotient <- function(estimate, a, b, over_a, over_b, level) {
  cells <- length(estimate$thin)
  # Each row picks one end of a contrast out of the cells' bounds.
  ends <- function(a, b) {
    pick <- diag(2 * cells)
    pick[c(a, a + cells), ] - pick[c(b + cells, b), ]
  }
  top <- ends(a, b)
  bottom <- ends(over_a, over_b)
  corners <- lapply(list(c(1, 1), c(1, 2), c(2, 1), c(2, 2)), function(corner) {
    rbind(top[corner[[1]], ], bottom[corner[[2]], ])
  })
  # Another cell may have no bounds, and zero times infinity is no number.
  unused <- !seq_len(cells) %in% c(a, b, over_a, over_b)
  estimate$mean[rep(unused, 2)] <- 0
  means <- vapply(corners, \(pick) drop(pick %*% estimate$mean), c(0, 0))
  ratio <- means[1, ] / means[2, ]
  se <- vapply(seq_along(corners), function(j) {
    slope <- drop(c(1, -ratio[[j]]) %*% corners[[j]]) / means[2, j]
    sqrt(never_below_independence(estimate, \(v) drop(slope %*% v %*% slope)))
  }, 0)
  if (!all(is.finite(ratio)) || prod(range(means[2, ])) <= 0) {
    return(rlang::set_names(as.list(c(-Inf, Inf, NA, NA, -Inf, Inf)), bound_columns))
  }
  outer <- c(which.min(ratio), which.max(ratio))
  freedom <- contrast_freedom(estimate, data.frame(a = c(a, over_a), b = c(b, over_b)))
  critical <- critical_value(
    diff(ratio[outer]), max(se[outer]), level,
    list(df = min(freedom$df), share = max(freedom$share))
  )
  limits <- range(unlist(lapply(corners, function(pick) {
    lapply(estimate[c("dependent", "independent")], function(v) {
      fieller_limits(drop(pick %*% estimate$mean), pick %*% v %*% t(pick), critical)
    })
  })))
  rlang::set_names(as.list(c(ratio[outer], se[outer], limits)), bound_columns)
}

# The r at which mean[1] - r * mean[2] is `critical` standard errors from 0.
fieller_limits <- function(mean, covariance, critical) {
  term <- outer(mean, mean) - critical^2 * covariance
  if (term[2, 2] <= 0) {
    return(c(-Inf, Inf))
  }
  (term[1, 2] + c(-1, 1) * sqrt(max(term[1, 2]^2 - term[1, 1] * term[2, 2], 0))) / term[2, 2]
}
