#' @rdname tipping_points
#' @param x,object The result of `tipping_points()`, or some of its rows.
#' @param by Whether verdicts are those of the confidence interval, or of the bounds alone.
#' @param ... For `print()`, arguments such as `digits`, with which it prints as any data frame.
#' @export
print.spillbounds_tipping <- function(x, ..., by = c("interval", "bounds")) {
  by <- check_choice(by, "by", c("interval", "bounds"))
  words <- words_of(x)
  if (...length() > 0 || is.null(words)) {
    print(as.data.frame(x), ...)
    return(invisible(x))
  }
  rows <- words$rows[!words$rows$hidden | all(words$rows$hidden), ]
  blocks <- lapply(split(rows, factor(rows$id, unique(rows$id))), function(rows) {
    # These verdicts are the same for every error.
    same <- match(c("void", "unclear"), rows[[paste0(by, "_verdict")]], nomatch = 0)
    if (any(same > 0)) {
      return(c(wrap(rows$estimate[[1]], exdent = 2), paste0("  ", rows[[by]][[max(same)]]), ""))
    }
    shared <- if (by == "interval") rows$shared[[nrow(rows)]] else NA
    verdict_lines(
      rows$estimate[[1]], c(rows$label, "", "E-value"),
      c(rows[[by]], ifelse(is.na(shared), NA, sprintf("(%s)", shared)), rows$e_value[[1]])
    )
  })
  writeLines(c(
    if (!is.null(words$trust)) c(wrap(words$trust), ""), wrap(words$heading), "",
    unlist(blocks, use.names = FALSE),
    bullets(c(words$reasons, words$notes)),
    wrap(paste0(
      if (by == "bounds") "Verdicts are those of the bounds alone. ",
      "A lost effect is unclear, not absent. ?tipping_points defines the terms."
    ))
  ))
  invisible(x)
}

# `kind` is that of the error.
tipping_of <- function(x, kind = "argument") {
  words_of(x) %||% abort(
    kind, "This is no longer the result of one call to `tipping_points()`, or some of its rows.",
    i = "Use it before changing its columns or adding rows."
  )
}
