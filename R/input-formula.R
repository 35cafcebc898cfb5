# The formula, as expressions to evaluate. Nothing is ever pasted into code, so
# any column name is safe.
read_formula <- function(formula, data, reserved, treatment) {
  if (missing(formula) || !inherits(formula, "formula") || length(formula) != 3) {
    abort_argument("formula", "a formula such as `outcome ~ age + sex`", formula)
  }
  offsets <- find_offsets(formula[[3]])
  response <- response_terms(formula[[2]], offsets)
  reserved <- c(reserved, all.vars(response$time))
  offered <- data[!names(data) %in% reserved & !duplicated(names(data))]
  terms <- run_users(stats::terms(formula, data = offered), "formula", "Reading `formula`")
  variables <- as.list(attr(terms, "variables"))[-1]
  factors <- attr(terms, "factors")
  if (length(factors) == 0) {
    factors <- matrix(0, length(variables), 0)
  }
  is_offset <- vapply(variables, function(x) any(vapply(offsets, identical, TRUE, x)), TRUE)
  check_supported(variables[-1][!is_offset[-1]])
  used <- setdiff(which(rowSums(factors) > 0 & !is_offset), 1)
  columns <- function(variables) formula_columns(variables, data, environment(formula))
  columns(c(response$time, response$start))
  # The end of follow-up is part of a survival outcome. Its start may be adjusted for.
  outcome_columns <- setdiff(
    columns(c(response$outcome, if (isTRUE(response$status)) response$time)),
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
    response = response,
    covariates = variables[used],
    columns = covariate_columns,
    interactions = lapply(which(attr(terms, "order") > 1), function(term) {
      which(factors[used, term] > 0)
    }),
    env = copy_objects(symbols, environment(formula))
  )
}

check_supported <- function(variables) {
  for (variable in variables) {
    if (rlang::is_call(variable, c("s", "te", "ti", "offset", "|", "strata", "Surv"))) {
      abort(
        "formula", sprintf("`formula` cannot contain `%s`.", variable_label(variable)),
        i = "List covariates plainly. The learner chooses their shape, and `cluster` groups rows."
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
  data[names(inputs)] <- lapply(inputs, function(x) if (is.character(x)) clean_text(x) else x)
  value <- tryCatch(suppressWarnings(eval(variable, data, env)), error = function(cnd) {
    Map(check_not_numbers_as_text, inputs, names(inputs))
    abort("formula", sprintf("`%s` could not be computed.", label), parent = cnd)
  })
  if (!is.atomic(value) || NROW(value) != nrow(data)) {
    abort("formula", sprintf("`%s` must give one value for each row.", label))
  }
  if (is.double(value) && !is.symbol(variable)) {
    undefined <- is.nan(value) & stats::complete.cases(inputs)
    if (any(undefined)) {
      abort("formula", sprintf("`%s` is not a number in %s.", label, n_of(sum(undefined), "row")))
    }
  }
  check_not_infinite(value, label)
}
