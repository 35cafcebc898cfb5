# Results that are data frames, and print in words.

# `words` has a value in its `rows` for each row of `values`.
with_words <- function(values, class, words) {
  words$keys <- row_keys(values)
  words$columns <- names(values)
  words$format <- fit_format
  structure(values, class = c(class, "spillbounds_verdicts", "data.frame"), words = words)
}

row_keys <- function(x) {
  do.call(paste, c(unname(as.list(x)), sep = "\r"))
}

# The words for the rows that `x` has now. NULL once the user has changed a value or a column, or
# added the rows of another result, since they would then be wrong.
words_of <- function(x) {
  words <- attr(x, "words")
  # An earlier release kept other words.
  current <- identical(words[["format"]], fit_format)
  at <- if (current && identical(names(x), words$columns)) match(row_keys(x), words$keys)
  if (length(at) > 0 && !anyNA(at)) revise(words, rows = take_rows(words$rows, at))
}

# Taking columns, as subset() does, would drop the words.
#' @export
`[.spillbounds_verdicts` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) structure(part, words = attr(x, "words")) else part
}

#' @export
as.data.frame.spillbounds_verdicts <- function(x, ...) {
  as.data.frame(structure(x, words = NULL, class = "data.frame"), ...)
}

#' @export
print.spillbounds_robustness <- function(x, ...) {
  words <- words_of(x)
  if (...length() > 0 || is.null(words)) {
    print(as.data.frame(x), ...)
    return(invisible(x))
  }
  rows <- words$rows
  blocks <- Map(function(effect, interval, bounds) {
    verdict_lines(effect, c("Interval", "Bounds"), c(interval, bounds))
  }, rows$effect, rows$interval, rows$bounds)
  writeLines(c(wrap(words$heading), "", unlist(blocks, use.names = FALSE), wrap(words$notes)))
  invisible(x)
}

# An effect, and under it a labelled line for each verdict that is not NA.
verdict_lines <- function(effect, labels, verdicts) {
  labels <- format(labels)[!is.na(verdicts)]
  lines <- Map(function(label, verdict) {
    start <- paste0("  ", label, "  ")
    text <- strwrap(verdict, max(line_width() - nchar(start), 20) + 1)
    paste0(c(start, rep(strrep(" ", nchar(start)), length(text) - 1)), text)
  }, labels, verdicts[!is.na(verdicts)])
  c(wrap(effect, exdent = 2), unlist(lines, use.names = FALSE), "")
}
