# Imbens and Manski's critical value c: pnorm(c + width / se) - pnorm(-c) = level.
critical_value <- function(width, se, level) {
  gap <- ifelse(width > 0, width / se, 0)
  gap[is.na(gap)] <- Inf
  # The function is concave where c > 0, so Newton's steps climb to the root.
  critical <- rep(stats::qnorm(level), length(gap))
  for (step in 1:12) {
    shortfall <- stats::pnorm(-critical) + stats::pnorm(-critical - gap) - (1 - level)
    critical <- critical + shortfall / (stats::dnorm(critical) + stats::dnorm(critical + gap))
  }
  critical
}

with_interval <- function(lower, upper, lower_se, upper_se, level) {
  critical <- critical_value(upper - lower, pmax(lower_se, upper_se), level)
  list(
    lower = lower, upper = upper, lower.se = lower_se, upper.se = upper_se,
    conf.low = lower - critical * lower_se, conf.high = upper + critical * upper_se
  )
}

# The variance of wa * mean[a] - wb * mean[b], never below that under independence.
pair_se <- function(estimate, a, b, wa = 1, wb = 1) {
  variance <- function(v) {
    wa^2 * v[cbind(a, a)] - 2 * wa * wb * v[cbind(a, b)] + wb^2 * v[cbind(b, b)]
  }
  sqrt(pmax(variance(estimate$dependent), variance(estimate$independent), 0))
}

# The positions in `mean` that make up each end of each contrast.
contrast_ends <- function(contrasts) {
  cells <- max(contrasts$a)
  a <- contrasts$a
  b <- ifelse(is.na(contrasts$b), a, contrasts$b)
  list(lower = list(a = a, b = b + cells), upper = list(a = a + cells, b = b))
}

difference_bounds <- function(estimate, contrasts, level) {
  paired <- !is.na(contrasts$b)
  ends <- contrast_ends(contrasts)
  value <- function(end) estimate$mean[end$a] - ifelse(paired, estimate$mean[end$b], 0)
  se <- function(end) pair_se(estimate, end$a, end$b, wb = as.double(paired))
  with_interval(value(ends$lower), value(ends$upper), se(ends$lower), se(ends$upper), level)
}

# Standard errors are of the log ratio. The limits are Fieller's, which stay
# honest when a bound on the denominator is near zero.
quotient_bounds <- function(estimate, contrasts, level) {
  mean <- estimate$mean
  ends <- contrast_ends(contrasts)
  ratio <- function(end, undefined) {
    value <- mean[end$a] / mean[end$b]
    replace(value, is.nan(value), undefined)
  }
  log_se <- function(end) {
    se <- pair_se(estimate, end$a, end$b, 1 / mean[end$a], 1 / mean[end$b])
    replace(se, !is.finite(se), NA)
  }
  bounds <- list(
    lower = ratio(ends$lower, 0), upper = ratio(ends$upper, Inf),
    lower.se = log_se(ends$lower), upper.se = log_se(ends$upper)
  )
  width <- ifelse(bounds$upper == bounds$lower, 0, log(bounds$upper) - log(bounds$lower))
  critical <- critical_value(width, pmax(bounds$lower.se, bounds$upper.se), level)
  bounds$conf.low <- least_ratio(estimate, ends$lower$a, ends$lower$b, critical)
  bounds$conf.high <- 1 / least_ratio(estimate, ends$upper$b, ends$upper$a, critical)
  # A potential outcome has no ratio, and stays as it is.
  means <- difference_bounds(estimate, contrasts, level)
  Map(function(ratio, mean) ifelse(is.na(contrasts$b), mean, ratio), bounds, means)
}

# The least r at which mean[a] - r * mean[b] is within `critical` standard errors of 0.
least_ratio <- function(estimate, a, b, critical) {
  mean <- estimate$mean
  root <- function(v) {
    term <- function(i, j) mean[i] * mean[j] - critical^2 * v[cbind(i, j)]
    discriminant <- pmax(term(a, b)^2 - term(a, a) * term(b, b), 0)
    limit <- term(a, a) / (term(a, b) + sqrt(discriminant))
    ifelse(term(a, a) > 0 & is.finite(limit) & limit > 0, pmin(limit, mean[a] / mean[b]), 0)
  }
  pmin(root(estimate$dependent), root(estimate$independent))
}
