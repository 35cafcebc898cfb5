# Multiple imputations become one study. See imputed.R.

# As read_study(). Every imputation is read as it would be alone, but only the first is remarked on.
read_imputed <- function(formula, data, network, roles, subset, direction) {
  read <- function(table) read_study(formula, table, network, roles, subset, direction)
  given <- imputed_tables(data)
  if (is.null(given)) {
    return(read(data))
  }
  cells <- imputed_cells(given$tables, given$original)
  # Whatever decides who is analysed, or who is a neighbour, must be the same in all.
  fixed <- c(
    roles$id %||% id_columns(given$tables[[1]]), role_columns(roles), all.vars(subset),
    if (is.list(roles$assignment)) roles$assignment[["cluster"]],
    if (inherits(network, "spillbounds_network")) unlist(network[c("group", "x", "y")])
  )
  for (name in intersect(as_utf8(as.character(fixed)), names(cells))) {
    abort_imputed(name, cells[[name]], is.null(given$original))
  }
  terms <- response_terms(formula)
  outcomes <- intersect(names(cells), c(all.vars(terms$left), all.vars(terms$offset)))
  for (name in outcomes) {
    note_imputed_outcome(name, cells[[name]], given)
  }
  tables <- lapply(given$tables, without_cells, cells[outcomes])
  cells <- cells[setdiff(names(cells), outcomes)]
  study <- read(tables[[1]])
  used <- intersect(study$recipe$columns, names(cells))
  if (length(used) == 0) {
    note("No covariate in `formula` was imputed, so the imputations were not used.")
    return(if (length(cells) == 0) study else silently(read(without_cells(tables[[1]], cells))))
  }
  others <- lapply(tables[-1], function(table) {
    other <- silently(read(table))
    other$data <- other$data[names(other$data) %in% names(cells)]
    other[c("data", "recipe", "covariates")]
  })
  note("The results are pooled over %d imputations of %s.", length(tables), and_list(code(used)))
  revise(study, imputed = list(
    others = unname(others), counts = lengths(cells[used]), exact = !is.null(given$original),
    methods = setdiff(given$methods[used], c("", NA))
  ))
}

silently <- function(expr) {
  withCallingHandlers(
    suppressWarnings(expr, classes = "spillbounds_warning"),
    spillbounds_note = rlang::cnd_muffle
  )
}

# The completed `tables`, with the `original` and mice's `methods` if known. NULL for other data.
imputed_tables <- function(data) {
  given <- if (inherits(data, "mids")) {
    need_package("mice", "Reading imputations from mice")
    if (!is.list(data[["imp"]])) {
      abort("imputed", "`data` is a `mids` object, but holds no imputations.")
    }
    tables <- run_users(mice::complete(data, "all"), "imputed", "Completing the imputations")
    list(tables = unclass(tables), original = data$data, methods = data$method)
  } else if (inherits(data, c("amelia", "imputationList"))) {
    list(tables = unclass(data$imputations))
  } else if (holds_tables(data)) {
    # In mice's own lists and long tables, the incomplete data are imputation 0.
    list(tables = unclass(data)[rlang::names2(data) != "0"], original = unclass(data)[["0"]])
  }
  if (is.null(given)) {
    return(NULL)
  }
  if (length(given$tables) < 2 || !holds_tables(given$tables)) {
    abort(
      "imputed", "`data` must hold at least two imputations.",
      i = "One alone would treat the imputed values as known. Make more, such as 20."
    )
  }
  shapes <- lapply(c(given$tables, list(given$original %||% given$tables[[1]])), function(table) {
    list(names(table), nrow(table))
  })
  if (length(unique(shapes)) > 1) {
    abort("imputed", "The imputations in `data` must all have the same rows and columns.")
  }
  given
}

# For each column that has any, the rows that were imputed.
imputed_cells <- function(tables, original) {
  names <- as_utf8(names(tables[[1]]))
  all <- c(tables, if (!is.null(original)) list(original))
  cells <- lapply(rlang::set_names(seq_along(names), names), function(j) {
    columns <- lapply(all, \(table) plain_column(.subset2(table, j)))
    changed <- Filter(\(x) is.atomic(x) && !identical(x, columns[[1]]), columns)
    if (length(changed) == 0 || names[[j]] == ".imp") {
      return(integer())
    }
    plain <- function(x) matrix(if (is.factor(x)) as.character(x) else unclass(x), NROW(x))
    first <- plain(columns[[1]])
    differs <- Reduce(`|`, lapply(lapply(changed, plain), function(x) {
      (x != first) %in% TRUE | is.na(x) != is.na(first)
    }))
    gaps <- vapply(columns[seq_along(tables)], \(x) sum(is.na(x)), 0)
    if (any(gaps != gaps[[1]])) {
      abort(
        "imputed", sprintf("`%s` was not imputed in table %d.", names[[j]], which.max(gaps)),
        i = "If that is the incomplete data, name it \"0\" in the list."
      )
    }
    which(rowSums(differs) > 0)
  })
  Filter(length, cells)
}

without_cells <- function(table, cells) {
  for (name in names(cells)) {
    j <- match(name, as_utf8(names(table)))
    x <- table[[j]]
    if (is.matrix(x)) x[cells[[name]], ] <- NA else x[cells[[name]]] <- NA
    table[[j]] <- x
  }
  table
}

abort_imputed <- function(name, rows, listed) {
  abort(
    "imputed",
    sprintf("`%s` was imputed in %s: see row %s.", name, n_of(length(rows), "row"), some(rows)),
    x = "Only covariates can be. Treatments, ties and who is analysed must be as recorded.",
    i = sprintf("Leave `%s` incomplete, as with a `method` of \"\" in `mice::mice()`.", name),
    i = if (listed) "Every table must also have its rows in the same order."
  )
}

# Without the original, an imputed value shows only by differing between tables. Of few values the
# commonest often does not, and keeping just those would bias the outcome toward it.
note_imputed_outcome <- function(name, rows, given) {
  note(
    "Imputed values of the outcome `%s` were set back to missing, in %s.",
    name, n_of(length(rows), "row")
  )
  first <- given$tables[[1]]
  values <- distinct_values(unclass(first[[match(name, as_utf8(names(first)))]]))
  if (is.null(given$original) && length(values) <= 20) {
    warn(
      "imputed", sprintf("Some imputed values of `%s` may have been taken as recorded.", name),
      x = "Those that are the same in every table cannot be told apart, and can bias the effects.",
      i = "Pass mice's `mids` object, or add the incomplete data to the list under the name \"0\"."
    )
  }
}
