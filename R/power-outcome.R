# The supposed outcome. Its `mean` has a column for each own treatment, and a row for each count
# `treated` out of each number `size` of neighbours. Runs look it up, so workers never need the
# user's function.
suppose_outcome <- function(outcome, sd, icc, census) {
  if (!is.null(sd) && check_number(sd, "sd", min = 0) == 0) {
    abort_argument("sd", "greater than 0", sd)
  }
  if (check_number(icc, "icc", min = 0, max = 1) == 1) {
    abort_argument("icc", "less than 1", icc)
  }
  if (icc > 0 && is.null(census$study$cluster)) {
    abort("argument", "`icc` needs clusters.", i = "Name their column with `cluster = `.")
  }
  sizes <- sort(unique(row_sizes(census$near)))
  treated <- sequence(sizes + 1L, 0L)
  size <- rep(sizes, sizes + 1L)
  list(
    sd = sd, icc = icc, treated = treated, size = size,
    mean = outcome_at(outcome, treated / pmax(size, 1), risk = is.null(sd))
  )
}

# It is called with one value at a time, so it may use `if` and `max()`.
outcome_at <- function(outcome, share, risk) {
  distinct <- unique(share)
  at <- list(t = rep(c(0, 1), each = length(distinct)), share = rep(distinct, 2))
  named <- all(c("t", "share") %in% names(formals(outcome)))
  one <- function(t, share) if (named) outcome(t = t, share = share) else outcome(t, share)
  values <- run_users(Map(one, at$t, at$share), "outcome", "`outcome(t, share)`")
  is_valid <- function(x) {
    is.numeric(x) && length(x) == 1 && is.finite(x) && (!risk || abs(x - 0.5) <= 0.5 + 1e-12)
  }
  bad <- Position(Negate(is_valid), values)
  if (!is.na(bad)) {
    abort(
      "outcome",
      sprintf(
        "`outcome` must give one %s, but gives %s where `t` is %d and `share` is %s.",
        if (risk) "risk from 0 to 1" else "finite number", describe_value(values[[bad]]),
        at$t[[bad]], short_number(at$share[[bad]])
      ),
      i = if (risk) "For an outcome that is not yes or no, give its standard deviation as `sd`."
    )
  }
  values <- as.double(unlist(values))
  values <- matrix(if (risk) clamp(values, c(0, 1)) else values, ncol = 2)
  values[match(share, distinct), , drop = FALSE]
}

draw_outcomes <- function(supposed, people, t) {
  row <- match(people$size, supposed$size) + people$treated(t)
  mean <- supposed$mean[cbind(row, t[people$row] + 1)]
  icc <- supposed$icc
  shared <- if (icc > 0) stats::runif(max(people$cluster))[people$cluster] else 0.5
  own <- stats::runif(length(mean))
  if (!is.null(supposed$sd)) {
    noise <- sqrt(icc) * stats::qnorm(shared) + sqrt(1 - icc) * stats::qnorm(own)
    return(mean + supposed$sd * noise)
  }
  if (icc == 0) {
    return(as.integer(own < mean))
  }
  # Each person's risk is the cluster's quantile of the beta law with their mean and this
  # correlation. `own` is below that quantile when its own level is below the cluster's.
  strength <- 1 / icc - 1
  as.integer(stats::pbeta(own, strength * mean, strength * (1 - mean)) < shared)
}
