# The formula, as expressions to evaluate. Nothing is ever pasted into code, so
# any column name is safe. `response` is from response_terms().
read_formula <- function(formula, response, data, reserved, treatment) {
  reserved <- c(reserved, geometry_columns(data), all.vars(response$time))
  offered <- named_columns(data, except = reserved)
  terms <- run_users(stats::terms(formula, data = offered), "formula", "Reading `formula`")
  variables <- as.list(attr(terms, "variables"))[-1]
  factors <- attr(terms, "factors")
  if (length(factors) == 0) {
    factors <- matrix(0, length(variables), 0)
  }
  is_offset <- vapply(variables, identical, TRUE, response$offset)
  check_supported(c(response$outcome, variables[-1][!is_offset[-1]]), environment(formula))
  used <- setdiff(which(rowSums(factors) > 0 & !is_offset), 1)
  columns <- function(variables) formula_columns(variables, data, environment(formula))
  columns(c(response$time, response$start))
  # The end of follow-up is part of a survival outcome. Its start may be adjusted for.
  outcome_columns <- setdiff(
    columns(c(response$outcome, response$others, if (response$status) response$time)),
    all.vars(response$start)
  )
  covariate_columns <- columns(variables[used])
  for (name in intersect(covariate_columns, c(treatment, outcome_columns))) {
    abort(
      "formula",
      sprintf("`%s` is the treatment or the outcome, so it cannot be a covariate.", name),
      i = "The right side of `formula` lists only what was fixed before treatment."
    )
  }
  if (treatment %in% outcome_columns) {
    abort("formula", sprintf("`%s` cannot be both the treatment and the outcome.", treatment))
  }
  symbols <- setdiff(unlist(lapply(variables[used], all.names)), covariate_columns)
  list(
    covariates = variables[used],
    columns = covariate_columns,
    codes = Filter(Negate(is.null), lapply(data[covariate_columns], attr, "codes")),
    interactions = lapply(which(attr(terms, "order") > 1), function(term) {
      which(factors[used, term] > 0)
    }),
    env = copy_objects(symbols, environment(formula), variables[used], data)
  )
}

# Other model functions give these a meaning of their own. Evaluated as they stand, most
# return their argument, which would then be a plain covariate.
special_terms <- c(
  "s", "te", "ti", "t2", "offset", "|", "||", "~", "Surv", "strata", "strat", "cluster", "Error",
  "frailty", "frailty.gamma", "frailty.gaussian", "frailty.t", "pspline", "ridge", "tt"
)
# These are special too, unless the user wrote a function of that name.
shared_terms <- c(
  "f", "re", "random", "id", "fe", "absorb", "lo", "pb", "mo", "me", "mi", "gp", "gr", "mm", "ar1",
  "weights", "const", "prop", "bbs", "brandom"
)

check_supported <- function(variables, env) {
  for (variable in variables) {
    shared <- rlang::is_call(variable, shared_terms) && {
      fun <- if (is.symbol(variable[[1]])) get0(as.character(variable[[1]]), env, mode = "function")
      is.null(fun) || isNamespace(environment(fun))
    }
    if (shared || rlang::is_call(variable, special_terms)) {
      abort(
        "formula", sprintf("`formula` cannot contain `%s`.", variable_label(variable)),
        i = "List covariates plainly. The learner chooses their shape.",
        i = "To group rows, name their column in the argument `cluster`."
      )
    }
  }
}

# Only constants may come from outside `data`: a vector could not follow its rows.
formula_columns <- function(variables, data, env) {
  names <- unique(unlist(lapply(variables, all.vars)))
  bare <- vapply(Filter(is.symbol, variables), as.character, "")
  is_constant <- function(name) {
    value <- get0(name, env)
    !name %in% c(names(data), bare) && is.atomic(value) && length(value) %in% 1:50
  }
  names <- Filter(Negate(is_constant), names)
  for (name in names) {
    column(data, name, "formula")
  }
  as.character(names)
}

variable_label <- function(variable) {
  if (is.symbol(variable)) as.character(variable) else deparse1(variable)
}

evaluate_variable <- function(variable, data, env) {
  label <- variable_label(variable)
  inputs <- data[intersect(all.vars(variable), names(data))]
  if (is.symbol(variable) && length(inputs) == 1) {
    return(check_not_infinite(inputs[[1]], label))
  }
  data[names(inputs)] <- lapply(inputs, function(x) {
    if (is.character(x)) structure(clean_text(x), codes = attr(x, "codes")) else x
  })
  evaluate <- function(data) plain_column(suppressWarnings(eval(variable, data, env)))
  value <- tryCatch(evaluate_labelled(variable, data, env, evaluate), error = function(cnd) {
    if (inherits(cnd, "spillbounds_error")) {
      rlang::cnd_signal(cnd)
    }
    Map(check_not_numbers_as_text, inputs, names(inputs))
    abort("formula", sprintf("`%s` could not be computed.", label), parent = cnd)
  })
  if (!is.atomic(value) || NROW(value) != nrow(data)) {
    abort("formula", sprintf("`%s` must give one value for each row.", label))
  }
  # To R, `days / 365.25` is still in days, but it is written to leave them.
  if (inherits(value, "difftime") && any(c("/", "*") %in% all.names(variable))) {
    note("`%s` was computed from a time in %s.", label, unit_of(value))
    value <- read_quantity(value, label)
  }
  if (is.double(value) && anyNA(value)) {
    undefined <- is.nan(unclass(value)) & stats::complete.cases(inputs)
    if (any(undefined)) {
      abort("formula", sprintf("`%s` is not a number in %s.", label, n_of(sum(undefined), "row")))
    }
  }
  check_not_infinite(value, label)
}
