bound_columns <- c("lower", "upper", "lower.se", "upper.se", "conf.low", "conf.high")
bound_ends <- c("lower", "upper")
interval_ends <- c("conf.low", "conf.high")

# Imbens and Manski's critical value c: F(c + width / se) - F(-c) = level, with F the t
# distribution. Only the `share` of the variance that is poorly known takes its heavier tails.
# That blend is a heuristic, whose coverage the simulation study checks.
critical_value <- function(width, se, level, freedom = list(df = Inf, share = 0)) {
  gap <- ifelse(width > 0, width / se, 0)
  gap[is.na(gap)] <- Inf
  # The function is concave where c > 0, so Newton's steps climb to the root.
  solve <- function(df) {
    critical <- rep_len(stats::qt(level, df), length(gap))
    for (step in 1:12) {
      shortfall <- stats::pt(-critical, df) + stats::pt(-critical - gap, df) - (1 - level)
      move <- shortfall / (stats::dt(critical, df) + stats::dt(critical + gap, df))
      critical <- critical + move
      # The next move would be about the square of this one.
      if (all(abs(move) < 1e-9, na.rm = TRUE)) break
    }
    critical
  }
  if (all(freedom$df == Inf)) {
    return(solve(Inf))
  }
  sqrt((1 - freedom$share) * solve(Inf)^2 + freedom$share * solve(freedom$df)^2)
}

# The degrees of freedom of each contrast, by Welch and Satterthwaite's rule, at its less
# certain end.
contrast_freedom <- function(estimate, contrasts) {
  if (!is.null(estimate[["imputed"]])) {
    return(pooled_freedom(estimate, contrasts))
  }
  freedom <- estimate$freedom
  paired <- !is.na(contrasts$b)
  each <- lapply(contrast_ends(contrasts, estimate), function(end) {
    variance <- function(i) std_error(estimate, i)^2
    a <- variance(end$a)
    b <- paired * variance(end$b)
    cells <- rep(freedom$cells, 2)
    df <- pmin((a + b)^2 / (a^2 / cells[end$a] + b^2 / cells[end$b]), freedom$all, na.rm = TRUE)
    iid <- replace(estimate, "dependent", estimate["independent"])
    se <- function(estimate) std_error(estimate, end$a, end$b, wb = paired)
    known <- (se(iid) / se(estimate))^2
    list(df = df, share = if (freedom$whole) 1 else pmax(1 - known, 0, na.rm = TRUE))
  })
  list(df = pmin(each$lower$df, each$upper$df), share = pmax(each$lower$share, each$upper$share))
}

pooled_freedom <- function(estimate, contrasts) {
  complete <- complete_freedom(estimate, contrasts)
  each <- lapply(contrast_ends(contrasts, estimate), function(end) {
    variance <- function(x) std_error(x, end$a, end$b, wb = !is.na(contrasts$b))^2
    missing <- 1 - variance(within_imputations(estimate)) / variance(estimate)
    imputation_freedom(missing, length(estimate$imputed$dependence), complete)
  })
  list(df = pmin(each$lower, each$upper), share = 1)
}

# Those of a pooled estimate, had nothing been missing. The t distribution's excess is about
# inversely proportional to them, so a share of it is the whole of it at that many more.
complete_freedom <- function(estimate, contrasts) {
  freedom <- contrast_freedom(within_imputations(estimate)[names(estimate) != "imputed"], contrasts)
  freedom$df / freedom$share
}

with_interval <- function(lower, upper, lower_se, upper_se, level, freedom) {
  critical <- critical_value(upper - lower, pmax(lower_se, upper_se), level, freedom)
  list(
    lower = lower, upper = upper, lower.se = lower_se, upper.se = upper_se,
    conf.low = lower - critical * lower_se, conf.high = upper + critical * upper_se
  )
}

# No interval goes beyond what the outcome allows.
within_range <- function(bounds, is_mean, range, effect = c(-1, 1) * diff(range)) {
  bounds$conf.low <- pmax(bounds$conf.low, ifelse(is_mean, range[[1]], effect[[1]]))
  bounds$conf.high <- pmin(bounds$conf.high, ifelse(is_mean, range[[2]], effect[[2]]))
  bounds
}

contrast_bounds <- function(estimate, contrasts, outcome, scale, level) {
  range <- outcome$declared
  is_mean <- is.na(contrasts$b)
  bounds <- if (scale == "ratio") {
    within_range(quotient_bounds(estimate, contrasts, level), is_mean, pmax(range, 0), c(0, Inf))
  } else {
    within_range(difference_bounds(estimate, contrasts, level), is_mean, range)
  }
  # A ratio of two differences is on no other scale.
  for (j in which(!is.na(contrasts[["over_a"]]))) {
    quotient <- do.call(
      contrast_quotient, c(list(estimate), take_rows(contrasts, j), level = level)
    )
    bounds <- Map(replace, bounds, j, if (scale == "ratio") NA else quotient[names(bounds)])
  }
  bounds
}

# The positions in `mean` that make up each end of each contrast.
contrast_ends <- function(contrasts, estimate) {
  cells <- length(estimate$thin)
  a <- contrasts$a
  b <- ifelse(is.na(contrasts$b), a, contrasts$b)
  list(lower = list(a = a, b = b + cells), upper = list(a = a + cells, b = b))
}

difference_bounds <- function(estimate, contrasts, level) {
  paired <- !is.na(contrasts$b)
  ends <- contrast_ends(contrasts, estimate)
  value <- function(end) estimate$mean[end$a] - ifelse(paired, estimate$mean[end$b], 0)
  se <- function(end) std_error(estimate, end$a, end$b, wb = as.double(paired))
  with_interval(
    value(ends$lower), value(ends$upper), se(ends$lower), se(ends$upper), level,
    contrast_freedom(estimate, contrasts)
  )
}

# Standard errors are of the log ratio. The limits are Fieller's, which stay
# honest when a bound on the denominator is near zero.
quotient_bounds <- function(estimate, contrasts, level) {
  mean <- estimate$mean
  ends <- contrast_ends(contrasts, estimate)
  ratio <- function(end, undefined) {
    value <- mean[end$a] / mean[end$b]
    replace(value, is.nan(value), undefined)
  }
  log_se <- function(end) {
    se <- std_error(estimate, end$a, end$b, 1 / mean[end$a], 1 / mean[end$b])
    replace(se, !is.finite(se), NA)
  }
  bounds <- list(
    lower = ratio(ends$lower, 0), upper = ratio(ends$upper, Inf),
    lower.se = log_se(ends$lower), upper.se = log_se(ends$upper)
  )
  width <- ifelse(bounds$upper == bounds$lower, 0, log(bounds$upper) - log(bounds$lower))
  se <- pmax(bounds$lower.se, bounds$upper.se)
  critical <- critical_value(width, se, level, contrast_freedom(estimate, contrasts))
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
  -never_below_independence(estimate, function(v) -root(v))
}
