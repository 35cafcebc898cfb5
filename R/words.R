# Numbers and values as they appear in sentences.

big <- function(n) {
  formatC(n, format = "f", digits = 0, big.mark = ",")
}

n_of <- function(n, noun) {
  paste(big(n), ifelse(n == 1, noun, paste0(noun, "s")))
}

percent <- function(share) {
  digits <- ifelse(abs(share) < 0.1 | share > 0.99, 1, 0)
  text <- paste0(as.character(round(100 * share, digits)), "%")
  ifelse(share > 0 & share < 0.0005, "under 0.1%", text)
}

code <- function(name) {
  paste0("`", name, "`")
}

# A few values, for an error message.
some <- function(x, most = 5) {
  x <- unique(as.vector(x))
  shown <- utils::head(x, most)
  text <- if (is.character(shown)) {
    encodeString(shown, quote = "\"")
  } else {
    vapply(shown, format, "", digits = 15, scientific = 12)
  }
  paste0(toString(text), if (length(x) > most) ", ...")
}

and_list <- function(x) {
  if (length(x) < 2) x else paste(toString(utils::head(x, -1)), "and", utils::tail(x, 1))
}

short_number <- function(x) {
  vapply(x, format, "", digits = 3)
}

# A formatter that shows about two significant digits of `precision`.
number_format <- function(precision) {
  precision <- stats::median(precision[is.finite(precision) & precision > 0])
  digits <- if (is.na(precision)) 3 else max(0, 1 - floor(log10(precision)))
  function(x) {
    text <- if (digits > 8) sprintf("%.3g", x) else sprintf("%.*f", digits, x)
    sub("^-(0\\.?0*)$", "\\1", text)
  }
}

span <- function(from, to, format) {
  ifelse(is.na(from), "NA", paste(format(from), "to", format(to)))
}

capitalise <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

wrap <- function(text, indent = 0, exdent = indent) {
  strwrap(text, width = min(getOption("width"), 80), indent = indent, exdent = exdent)
}

bullets <- function(text) {
  unlist(lapply(text, function(item) wrap(paste("-", item), exdent = 2)))
}

# Lines of a table: text columns flush left, the rest flush right.
table_lines <- function(table, left = 1) {
  columns <- lapply(seq_along(table), function(j) {
    cells <- c(names(table)[[j]], as.character(table[[j]]))
    format(cells, justify = if (j %in% left) "left" else "right")
  })
  trimws(do.call(paste, c(columns, sep = "  ")), "right")
}
