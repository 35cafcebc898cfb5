# Covariates become a data frame of numbers and factors with no missing value.
# The recipe that does it is kept, so that new data go the same way.

missing_level <- "(missing)"

covariate_recipe <- function(model, data) {
  data <- with_codes(data, model$codes)
  steps <- lapply(model$covariates, function(variable) {
    period_step(variable, model[["period"]], data) %||% covariate_step(variable, data, model$env)
  })
  gaps <- Filter(function(step) step$missing > 0, steps)
  if (length(gaps) > 0) {
    counts <- vapply(gaps, function(step) sprintf("`%s` (%s)", step$label, big(step$missing)), "")
    note(
      "Rows with a missing covariate stay, with an indicator: %s. %s", toString(counts),
      "Unless treatment was randomised, that can leave some confounding.",
      advice = "Multiple imputations can be passed as `data`."
    )
  }
  recipe <- c(model[c("columns", "codes", "interactions", "env")], list(steps = steps))
  check_width(recipe, nrow(data))
  recipe
}

# Value labels do not survive the choice of rows, and new data may come without them.
with_codes <- function(data, codes) {
  for (name in intersect(names(codes), names(data))) {
    if (!is.factor(data[[name]]) && is.character(data[[name]]) == is.character(codes[[name]])) {
      attr(data[[name]], "codes") <- attr(data[[name]], "codes") %||% codes[[name]]
    }
  }
  data
}

covariate_step <- function(variable, data, env) {
  value <- evaluate_variable(variable, data, env)
  label <- variable_label(variable)
  call <- stats::makepredictcall(value, variable)
  unit <- unit_of(value)
  value <- note_quantity(value, label, "The covariate")
  codes <- category_codes(value)
  if (!is.null(codes)) {
    note(
      "Every value of `%s` has a label, so it is a category.", label,
      advice = "`as.numeric()` keeps it a number."
    )
    value <- code_labels(value, codes)
  } else if (!rlang::is_call(variable, c("factor", "as.factor"))) {
    check_not_numbers_as_text(value, label)
  }
  step <- if (is_text(value)) category_step(value, label) else number_step(value)
  if (step$missing == nrow(data)) {
    warn(
      "covariate", sprintf("`%s` is missing for everyone, so it is not adjusted for.", label),
      i = if (!is.symbol(variable)) "Functions such as `mean()` need `na.rm = TRUE`."
    )
  }
  step$unit <- if (nzchar(unit)) unit
  c(list(label = label, call = call), step, if (!is.null(codes)) list(codes = codes))
}

category_step <- function(value, label) {
  text <- clean_text(value)
  levels <- sort(unique(text), method = "radix")
  if (length(levels) > max(20, length(text) / 2)) {
    abort(
      "text_number",
      sprintf(
        "`%s` is text with %s, too many to adjust for.", label, n_of(length(levels), "value")
      ),
      x = sprintf("They include %s.", some(levels)),
      i = "Convert it to numbers or dates, merge its values, or leave it out."
    )
  }
  levels <- union(levels, if (anyNA(text)) missing_level)
  list(levels = levels, missing = if (anyNA(text)) sum(is.na(text)) else 0L, width = length(levels))
}

number_step <- function(value) {
  columns <- numeric_columns(value)
  missing <- sum(incomplete(columns))
  fill <- vapply(columns, \(x) if (missing > 0) stats::median(x, na.rm = TRUE) else 0, 0)
  list(fill = replace(fill, is.na(fill), 0), missing = missing + 0, width = length(columns))
}

# Dates and times count as the numbers that R stores for them.
numeric_columns <- function(value) {
  value <- unclass(value)
  if (NCOL(value) == 1) list(as.double(value)) else lapply(asplit(unname(value), 2), as.double)
}

incomplete <- function(columns) {
  if (anyNA(columns, recursive = TRUE)) Reduce(`|`, lapply(columns, is.na)) else FALSE
}

check_width <- function(recipe, rows) {
  widths <- vapply(recipe$steps, `[[`, 0, "width")
  total <- sum(widths, vapply(recipe$interactions, function(term) prod(widths[term]), 0))
  if (total > 0) {
    widest <- recipe$steps[[which.max(widths)]]
    advice <- sprintf(
      "`%s` alone has %s. Merge its values, or leave it out and use it as `cluster`.",
      widest$label, big(widest$width)
    )
    check_limit(total, "columns", "The number of columns that the covariates expand to", advice)
    check_limit(total * rows, "design", "The number of rows times covariate columns", advice)
  }
}

covariate_frame <- function(recipe, data) {
  data <- with_codes(data, recipe[["codes"]])
  parts <- lapply(recipe$steps, function(step) {
    value <- evaluate_variable(step$call, data, recipe$env)
    if (is.null(step$levels)) bake_number(step, value) else bake_category(step, value)
  })
  products <- lapply(recipe$interactions, function(term) {
    Reduce(multiply_columns, lapply(parts[term], function(part) dummy_columns(part$main)))
  })
  columns <- do.call(c, c(
    list(list()), lapply(parts, function(part) c(part$main, part$indicator)), unname(products)
  ))
  names(columns) <- make.unique(as.character(names(columns)))
  new_frame(columns, nrow(data))
}

bake_number <- function(step, value) {
  if (is_text(value)) {
    abort("column", sprintf("`%s` must be numeric, as it was in the fit.", step$label))
  }
  main <- numeric_columns(read_quantity(value, step$label, step[["unit"]] %||% unit_of(value)))
  absent <- incomplete(main)
  if (any(absent) && step$missing == 0) {
    abort("column", sprintf("`%s` is missing here, but was never missing in the fit.", step$label))
  }
  if (any(absent)) {
    main <- Map(\(x, fill) replace(x, is.na(x), fill), main, step$fill)
  }
  names(main) <- paste0(step$label, if (length(main) > 1) seq_along(main))
  indicator <- if (step$missing > 0) {
    rlang::set_names(list(rep_len(as.double(absent), NROW(value))), paste(step$label, "missing"))
  }
  list(main = main, indicator = indicator)
}

bake_category <- function(step, value) {
  text <- clean_text(code_labels(value, step[["codes"]]))
  text <- if (anyNA(text)) replace(text, is.na(text), missing_level) else text
  level <- match(text, step$levels)
  if (anyNA(level)) {
    unseen <- text[is.na(level)]
    abort(
      "column", sprintf("`%s` has values that the fit never saw: %s.", step$label, some(unseen))
    )
  }
  category <- structure(level, levels = step$levels, class = "factor")
  main <- rlang::set_names(list(category), step$label)
  main <- if (length(step$levels) > 2) main else dummy_columns(main)
  list(main = lapply(main, `attr<-`, "period", step[["period"]]))
}

multiply_columns <- function(a, b) {
  i <- rep(seq_along(a), length(b))
  j <- rep(seq_along(b), each = length(a))
  rlang::set_names(Map(`*`, a[i], b[j]), paste(names(a)[i], "by", names(b)[j]))
}
