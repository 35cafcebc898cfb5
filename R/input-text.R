# Bytes that are not UTF-8 are what Windows writes for Western European text.
as_utf8 <- function(x) {
  invalid <- !validUTF8(x) & Encoding(x) != "latin1"
  x[invalid] <- iconv(x[invalid], "CP1252", "UTF-8", sub = "byte")
  unmarked <- Encoding(x) %in% c("unknown", "bytes")
  Encoding(x[unmarked & validUTF8(x)]) <- "UTF-8"
  enc2utf8(x)
}

# One encoding, no stray spaces, and NA for what is blank.
clean_text <- function(x) {
  if (is.factor(x)) {
    return(clean_text(levels(x))[x])
  }
  x <- as.character(x)
  if (length(x) > 2000 && anyDuplicated(x[1:1000])) {
    distinct <- unique(x)
    text <- clean_each(distinct)
    return(if (identical(text, distinct) && all(is_ascii(text))) x else text[match(x, distinct)])
  }
  clean_each(x)
}

is_ascii <- function(x) {
  !grepl("[^ -~]", x, perl = TRUE, useBytes = TRUE)
}

clean_each <- function(x) {
  odd <- which(grepl("[^!-~]", x, perl = TRUE, useBytes = TRUE))
  if (length(odd) > 0) {
    distinct <- unique(x[odd])
    text <- utf8::utf8_normalize(as_utf8(distinct))
    x[odd] <- trimws(text, whitespace = "[\\h\\v\ufeff\u200b]")[match(x[odd], distinct)]
  }
  replace(x, !nzchar(x), NA)
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

date_pattern <- paste0(
  "^([0-9]{1,4}([-/.][0-9]{1,4}){2}|[0-9]{1,2}[- ][A-Za-z]{3,9}[- ][0-9]{2,4}|",
  "[A-Za-z]{3,9} [0-9]{1,2}, [0-9]{4}|[0-9]{1,2}(:[0-9]{2}){1,2})([ T][0-9:]+Z?)?$"
)
number_pattern <- "^[-+<>\u2212]?[ \u00a0\u202f0-9.,']*[0-9][ %]*([eE][-+]?[0-9]+)?$"
amount_pattern <- "^-?([$\u00a3\u20ac] ?[0-9.,]+|[0-9.,]+ [^0-9 ]{1,6})$"

# Numbers that were read as text would otherwise become a category each.
check_not_numbers_as_text <- function(x, name) {
  if (!is_text(x)) {
    return(x)
  }
  text <- stats::na.omit(clean_text(unique(x)))
  if (length(text) > 12 && mean(grepl(date_pattern, text)) > 0.5) {
    abort(
      "text_number",
      sprintf("`%s` holds dates or times that were read as text: %s.", name, some(text)),
      i = "Convert it with `as.Date()`, giving the `format`."
    )
  }
  number_like <- grepl(number_pattern, text) | (length(text) > 12 & grepl(amount_pattern, text))
  bands <- length(text) <= 12 && any(grepl("[0-9] ?(-|\u2013|to) ?[0-9]", text))
  # A factor is a declared set of categories, unless a reader made it from text.
  declared <- is.factor(x) && (length(text) <= 12 || all(grepl("^[0-9]+$", text)))
  if (declared || bands || length(text) == 0 || mean(number_like) <= 0.5) {
    return(x)
  }
  unreadable <- text[is.na(suppressWarnings(as.numeric(text)))]
  abort(
    "text_number", sprintf("`%s` holds numbers that were read as text.", name),
    x = sprintf("It has values such as %s.", some(c(unreadable, text))),
    i = "Make it numeric: see `dec` and `na.strings` in `read.csv()`.",
    i = "If they are category codes, convert the column with `factor()`."
  )
}

note_letter_case <- function(labels, name) {
  labels <- labels[!is.na(labels)]
  folded <- tolower(labels)
  alike <- labels[folded %in% folded[duplicated(folded)]]
  if (length(alike) > 0) {
    note("`%s` has values that differ only in case, and were kept apart: %s.", name, some(alike))
  }
}
