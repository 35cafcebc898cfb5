# Numbers and values as they appear in sentences. The decimal mark is always a point,
# whatever `OutDec` says, because commas mark thousands and separate values.

big <- function(n) {
  formatC(n, format = "f", digits = 0, big.mark = ",", decimal.mark = ".")
}

full_number <- function(x) {
  vapply(x, format, "", digits = 10, big.mark = ",", decimal.mark = ".", scientific = 8)
}

n_of <- function(n, noun) {
  paste(big(n), ifelse(n == 1, noun, paste0(noun, "s")))
}

# A smaller share would round to nothing.
least_percent <- 0.0005

percent <- function(share) {
  digits <- ifelse(abs(share) < 0.1 | share > 0.99, 1, 0)
  text <- sprintf("%g%%", round(100 * share, digits))
  ifelse(share > 0 & share < least_percent, "under 0.1%", text)
}

# A share that the user chose, and so is not rounded.
percent_words <- function(share) {
  paste0(short_number(100 * share), "%")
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
    vapply(shown, format, "", digits = 15, scientific = 12, decimal.mark = ".")
  }
  paste0(toString(text), if (length(x) > most) ", ...")
}

# Items that are long, or hold an "and" of their own, need the last `comma`.
and_list <- function(x, and = "and", comma = FALSE) {
  last <- paste0(if (comma && length(x) > 2) ",", " ", and, " ")
  if (length(x) < 2) x else paste0(toString(utils::head(x, -1)), last, utils::tail(x, 1))
}

labelled_list <- function(labels, values) {
  paste0(labels, " (", values, ")", collapse = "; ")
}

short_number <- function(x) {
  vapply(x, format, "", digits = 3, decimal.mark = ".", scientific = 2)
}

# A factor near 1 keeps enough digits to differ from it.
fold_number <- function(x) {
  x <- ifelse(x < 2, 1 + signif(x - 1, 2), signif(x, 3))
  vapply(x, format, "", digits = 12, decimal.mark = ".")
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

# Both formats add a digit where rounding would make a limit look like no effect.
ratio_format <- function(x) {
  digits <- 2L + (abs(x - 1) < 0.005 & x != 1) %in% TRUE
  ifelse(x > 0 & x < 0.005 & !is.na(x), "<0.01", sprintf("%.*f", digits, x))
}

effectiveness_format <- function(x) {
  digits <- as.integer((abs(x) < 0.005 | x > 0.995) %in% TRUE & !x %in% 0:1)
  paste0(sprintf("%.*f", digits, 100 * x), ifelse(is.finite(x), "%", ""))
}

scale_format <- function(scale, precision) {
  switch(scale,
    difference = number_format(precision),
    ratio = ratio_format,
    effectiveness = effectiveness_format
  )
}

span <- function(from, to, format) {
  ifelse(is.na(from), "NA", paste(format(from), "to", format(to)))
}

capitalise <- function(text) {
  paste0(toupper(substr(text, 1, 1)), substring(text, 2))
}

uncapitalise <- function(text) {
  paste0(tolower(substr(text, 1, 1)), substring(text, 2))
}

line_width <- function() {
  min(getOption("width"), 80)
}

wrap <- function(text, exdent = 0) {
  strwrap(text, width = line_width() + 1, exdent = exdent)
}

bullets <- function(text) {
  unlist(lapply(text, function(item) wrap(paste("-", item), exdent = 2)))
}

# Lines of a table, with labels flush left and the rest flush right. Labels wrap if
# the table would be too wide.
table_lines <- function(table) {
  columns <- Map(function(name, x) c(name, as.character(x)), names(table), table)
  values <- do.call(paste, c(lapply(unname(columns[-1]), format, justify = "right"), sep = "  "))
  room <- max(line_width() - nchar(values[[1]], "width") - 2, 20)
  labels <- lapply(columns[[1]], function(label) {
    indent <- as.integer(startsWith(label, " "))
    if (nchar(label, "width") > room) strwrap(label, room + 1, indent, indent + 2) else label
  })
  beside <- replace(character(sum(lengths(labels))), cumsum(lengths(labels)), values)
  trimws(paste(format(unlist(labels)), beside, sep = "  "), "right")
}

# A table in words and rounded numbers, for the console and the report alike.
display <- function(title, table, note = NULL) {
  list(title = title, table = table, note = note)
}

display_lines <- function(display) {
  c(wrap(display$title), table_lines(display$table), wrap(display$note))
}

section_lines <- function(title, items) {
  if (length(items) > 0) c(title, bullets(items), "")
}
