# Columns with value labels, from SPSS, Stata and SAS files. Each becomes its plain
# values with two attributes: `codes`, the labelled values, and `voided`, the rows
# that were set to NA because their label says that the value is not known.

is_labelled <- function(x) {
  is.atomic(x) && !is.factor(x) && is.null(dim(x)) &&
    (inherits(x, c("haven_labelled", "labelled")) || !is.null(value_labels(x)))
}

value_labels <- function(x) {
  codes <- attr(x, "labels", exact = TRUE) %||% attr(x, "value.labels", exact = TRUE)
  if (is.atomic(codes) && !is.null(names(codes))) {
    if (is.character(codes) && is.numeric(unclass(x))) {
      suppressWarnings(storage.mode(codes) <- "double")
    }
    codes[!is.na(codes)]
  }
}

unlabel <- function(x) {
  value <- as.vector(unclass(x))
  codes <- value_labels(x)
  # SPSS files mark some codes as missing without making them NA.
  range <- attr(x, "na_range")
  value[which(value >= range[1] & value <= range[2])] <- NA
  value[value %in% attr(x, "na_values")] <- NA
  rows <- which(value %in% void_codes(codes, value))
  voided <- if (length(rows) > 0) list(rows = rows, value = value[rows])
  structure(
    replace(value, rows, NA),
    codes = codes, voided = voided, units = attr(x, "units"),
    class = intersect(oldClass(x), c("Date", "POSIXct", "POSIXt", "difftime"))
  )
}

void_codes <- function(codes, value) {
  void <- codes[means_missing(names(codes), codes)]
  # Of "Accepted" and "Refused" alone, each is an answer.
  answers <- length(void) == 1 && void %in% 0:2 && sum(!is.na(unique(value))) == 2
  if (!answers) void
}

# Says which codes of a column that is in use were read as missing.
voided_words <- function(x, name) {
  value <- attr(x, "voided")$value
  if (length(value) > 0) {
    codes <- attr(x, "codes")
    codes <- codes[codes %in% value]
    sprintf(
      "`%s` was taken as missing in %s, by its labels: %s.", name, n_of(length(value), "row"),
      labelled_list(vapply(codes, some, ""), clean_text(names(codes)))
    )
  }
}

# Puts back the voided codes, or those whose label says one of `meanings`.
restore_voided <- function(x, meanings = NULL) {
  voided <- attr(x, "voided")
  if (is.null(voided)) {
    return(x)
  }
  codes <- attr(x, "codes")
  back <- is.null(meanings) | voided$value %in% codes[says(names(codes), meanings)]
  x[voided$rows[back]] <- voided$value[back]
  structure(x, voided = if (!all(back)) lapply(voided, `[`, !back))
}

# The labels of a labelled column's two values, the smaller first, or NULL.
two_labels <- function(x) {
  codes <- attr(x, "codes")
  values <- if (!is.null(codes)) sort(distinct_values(x))
  if (length(values) == 2 && any(values %in% codes)) {
    clean_text(code_labels(match(values, codes), rlang::set_names(seq_along(codes), names(codes))))
  }
}

# Is the larger of a labelled column's two values the one that means "no"?
is_coded_backwards <- function(x) {
  labels <- two_labels(x)
  !is.null(labels) && identical(affirmed_label(labels, sure = FALSE), labels[[1]])
}

# The codes of a column whose every value stands for a category, or NULL.
category_codes <- function(x) {
  codes <- attr(x, "codes")
  seen <- if (is.numeric(x) && !is.null(codes)) distinct_values(x)
  if (length(seen) <= 2 || !all(seen %in% codes)) {
    return(NULL)
  }
  labels <- clean_text(names(codes)[match(seen, codes)])
  # Labels such as "12" or "12 years" only repeat an amount.
  amount <- startsWith(labels, id_key(seen)) & duplicated(gsub("[0-9.]", "", labels))
  if (!anyNA(labels) && mean(amount) < 0.5) codes
}

code_labels <- function(x, codes) {
  if (is.null(codes) || is_text(x)) {
    return(x)
  }
  label <- names(codes)[match(x, codes)]
  replace(label, is.na(label), id_key(x[is.na(label)]))
}

# Evaluates a user's expression. R's own functions get plain values, and any other,
# such as haven's as_factor(), gets the labels too, as it would from lm().
evaluate_labelled <- function(expr, data, env, evaluate) {
  used <- intersect(all.vars(expr), names(data))
  labelled <- used[vapply(data[used], function(x) !is.null(attr(x, "codes")), TRUE)]
  if (length(labelled) == 0) {
    return(evaluate(data))
  }
  comparisons <- Filter(\(x) rlang::is_call(x, c("==", "!=", "%in%")), expression_parts(expr))
  lapply(Filter(Negate(calls_packages), comparisons), check_label_comparison, data[labelled], env)
  plain <- function(x) structure(x, codes = NULL, voided = NULL)
  data_as <- function(form) replace(data, labelled, lapply(data[labelled], form))
  if (!calls_packages(expr)) {
    return(evaluate(data_as(plain)))
  }
  loaded <- requireNamespace("haven", quietly = TRUE)
  relabel <- function(x) {
    class <- if (loaded && !is.object(x)) c("haven_labelled", "vctrs_vctr", typeof(x))
    codes <- attr(x, "codes")
    storage.mode(codes) <- typeof(x)
    structure(plain(x), labels = codes, class = class %||% oldClass(x))
  }
  tryCatch(evaluate(data_as(relabel)), error = function(cnd) evaluate(data_as(plain)))
}

calls_packages <- function(expr) {
  called <- setdiff(all.names(expr), all.vars(expr))
  own <- c(names(baseenv()), getNamespaceExports("stats"), "base", "stats")
  !all(called %in% own)
}

# `sex != "Male"` compares codes with a label, and is true of everyone.
check_label_comparison <- function(expr, labelled, env) {
  outside <- lapply(setdiff(all.vars(expr), names(labelled)), get0, envir = env)
  text <- unlist(Filter(is.character, c(constants(expr), outside)))
  for (name in intersect(all.vars(expr), names(labelled))) {
    codes <- attr(labelled[[name]], "codes")
    label <- text[tolower(text) %in% tolower(clean_text(names(codes))) & !text %in% codes]
    if (length(label) > 0 && !"labels" %in% unlist(lapply(as.list(expr)[-1], names))) {
      abort(
        "labelled", sprintf("`%s` holds codes, and %s is only a label.", name, some(label[[1]])),
        i = sprintf("Compare `haven::as_factor(%s)` with it, or use the code.", name)
      )
    }
  }
}
