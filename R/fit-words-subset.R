# The `subset` of a fit, in words where it is made of simple comparisons, and otherwise as code.
subset_words <- function(fit) {
  text <- fit$call["subset"]
  if (!isTRUE(exclusions(fit)["outside the chosen subset"] > 0) || !isTRUE(!is.na(text))) {
    return(NULL)
  }
  condition <- tryCatch(str2lang(text), error = \(cnd) NULL)
  columns <- names(fit$study$data)
  words <- condition_words(condition, columns)
  if (!is.null(words)) {
    sprintf("The analysis was restricted to participants for whom %s.", words)
  } else if (any(all.vars(condition) %in% columns) && nchar(text) <= 80) {
    sprintf("The analysis was restricted to participants who meet the condition \"%s\".", text)
  } else {
    "The analysis was restricted to a chosen subset of the participants."
  }
}

comparisons <- c(
  "==" = "is", "%in%" = "is", "!=" = "is not", "<" = "is under", "<=" = "is at most",
  ">" = "is over", ">=" = "is at least"
)

# NULL for anything but columns that are true, or compared with constants, joined by `&`.
condition_words <- function(x, columns) {
  if (rlang::is_symbol(x, columns)) {
    return(sprintf("`%s` is true", as.character(x)))
  }
  if (rlang::is_call(x, "(")) {
    return(condition_words(x[[2]], columns))
  }
  if (rlang::is_call(x, "&", 2)) {
    sides <- unlist(lapply(x[-1], condition_words, columns))
    return(if (length(sides) == 2) and_list(sides))
  }
  if (rlang::is_call(x, names(comparisons), 2) && rlang::is_symbol(x[[2]], columns)) {
    values <- if (rlang::is_call(x[[3]], "c")) as.list(x[[3]])[-1] else list(x[[3]])
    if (length(values) %in% 1:5 && all(vapply(values, rlang::is_scalar_atomic, NA))) {
      listed <- and_list(vapply(values, some, ""), "or")
      sprintf("`%s` %s %s", as.character(x[[2]]), comparisons[[as.character(x[[1]])]], listed)
    }
  }
}
