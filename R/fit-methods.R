#' Estimates, their covariance and the formula
#'
#' `coef()` and `vcov()` describe the estimates **if the working mapping is right**. They allow
#' for none of the errors in `misspec`: for the bounds, use [tidy()][tidy.spillbounds] or
#' [confint()][tidy.spillbounds].
#'
#' The diagonal of `vcov()` is the square of the table's `std.error`. Every effect is a
#' difference of two means, so the matrix is singular. The covariance of two rows that describe
#' different people, as with `eligible`, is not estimated and is `NA`.
#'
#' `mice::pool()` pools these estimates over separate fits, and warns that it leaves the bounds
#' out. To pool those too, pass the imputations as the `data` of [spill_bounds()].
#'
#' @param object,x A fit from [spill_bounds()].
#' @param ... Not used.
#' @return `coef()` gives a named vector with each mean and effect once, as a difference.
#'   `vcov()` gives a matrix with the same names. `formula()` gives the fit's formula, with any
#'   `.` written out.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' coef(fit)
#' sqrt(diag(vcov(fit)))
#' formula(fit)
#' @importFrom stats coef
#' @export
coef.spillbounds <- function(object, ...) {
  warn_ignored(setdiff(dots_names(...), "complete"), "For other scales, use `tidy()`.")
  table <- working_rows(tidy(object))
  rlang::set_names(table$estimate, contrast_names(table))
}

#' @rdname coef.spillbounds
#' @importFrom stats vcov
#' @export
vcov.spillbounds <- function(object, ...) {
  warn_ignored(setdiff(dots_names(...), "complete"), "For other scales, use `tidy()`.")
  fit <- open_fit(object, "object")
  table <- working_rows(tidy(fit))
  names <- contrast_names(table)
  correlation <- matrix(NA_real_, nrow(table), nrow(table), dimnames = list(names, names))
  for (part in parts_of(fit)) {
    contrasts <- contrasts_of(part$design)
    rows <- contrast_names(contrasts)
    correlation[rows, rows] <- contrast_correlation(part$estimates[[1]], contrasts)
  }
  correlation * outer(table$std.error, table$std.error)
}

# A standard error is the larger of two, with and without dependence. The correlations are those of
# a covariance of the means that is at least as large as either, in every direction.
contrast_correlation <- function(estimate, contrasts) {
  cells <- which(!estimate$thin)
  if (length(cells) == 0) {
    return(NA)
  }
  positive_part <- function(x) {
    axes <- eigen(x[cells, cells, drop = FALSE], symmetric = TRUE)
    axes$vectors %*% (pmax(axes$values, 0) * t(axes$vectors))
  }
  means <- positive_part(estimate$independent) +
    positive_part(estimate$dependent - estimate$independent)
  other <- replace(contrasts$b, is.na(contrasts$b), 0)
  weights <- outer(contrasts$a, cells, "==") - outer(other, cells, "==")
  covariance <- weights %*% means %*% t(weights)
  spread <- sqrt(pmax(diag(covariance), .Machine$double.xmin))
  covariance / outer(spread, spread)
}

#' @rdname coef.spillbounds
#' @importFrom stats formula
#' @export
formula.spillbounds <- function(x, ...) {
  fit <- open_fit(x, "x")
  code <- str2lang(fit$call[["formula"]])
  # A formula that uses the user's own functions is kept with their definitions, in local().
  if (!rlang::is_call(code, c("~", "local"))) {
    return(rebuilt_formula(fit$study))
  }
  formula <- eval(code, globalenv())
  if (!"." %in% all.vars(formula)) {
    return(formula)
  }
  written <- intersect(all.vars(formula[[3]]), names(fit$study$data))
  columns <- names(fit$study$data) %in% c(fit$study$recipe$columns, written)
  stats::formula(stats::terms(formula, data = fit$study$data[columns]))
}

# The first release kept the name of a formula that was in a variable, and had only plain outcomes.
rebuilt_formula <- function(study) {
  if (!is.null(study[["time"]] %||% study[["horizon"]])) {
    abort("formula", "This fit kept only the name of its formula.")
  }
  recipe <- study$recipe
  main <- lapply(recipe$steps, `[[`, "call")
  join <- function(terms, operator) Reduce(\(a, b) call(operator, a, b), terms)
  right <- join(c(main, lapply(recipe$interactions, \(term) join(main[term], ":"))), "+")
  name <- study$names$outcome
  left <- if (name %in% names(study$data)) as.symbol(name) else str2lang(name)
  rlang::new_formula(left, right %||% 1, recipe$env)
}

# Each estimand once. The estimate is the same at every strength.
working_rows <- function(table) {
  take_rows(table, which(!duplicated(contrast_names(table))))
}

contrast_names <- function(table) {
  against <- ifelse(is.na(table$t_ref), "", sprintf(" vs (%d, %s)", table$t_ref, table$z_ref))
  among <- ifelse(table$among == "all", "", paste(",", table$among))
  sprintf("%s (%d, %s)%s%s", table$estimand, table$t, table$z, against, among)
}

# mice::pool() takes each row of a term for an imputation, and knows nothing of bounds.
pooled_rows <- function(table) {
  warn(
    "pool", "Pooling over imputations keeps only the estimates under the working mapping.",
    i = "It allows for no error in `misspec`. For that, pass the imputations as `data`."
  )
  working_rows(table)[c("term", "estimate", "std.error")]
}

# The fewest degrees of freedom behind any mean.
residual_freedom <- function(fit) {
  freedom <- lapply(parts_of(fit), function(part) {
    estimate <- part$estimates[[1]]
    c(estimate$freedom$all, estimate$freedom$cells[!estimate$thin])
  })
  min(unlist(freedom), nobs(fit) - 1, na.rm = TRUE)
}
