# Unmarked text is in the session's code page, if it has one. Otherwise, bytes that are not
# UTF-8 are taken as what Windows writes for Western European text.
as_utf8 <- function(x) {
  if (!l10n_info()[["UTF-8"]]) {
    x <- decode_native(x)
  }
  invalid <- !validUTF8(x) & Encoding(x) != "latin1"
  x[invalid] <- vapply(x[invalid], mend_bytes, "", USE.NAMES = FALSE)
  unmarked <- Encoding(x) %in% c("unknown", "bytes")
  Encoding(x[unmarked & validUTF8(x)]) <- "UTF-8"
  enc2utf8(x)
}

# A UTF-8 file is often read without saying so. But a few native bytes can be valid UTF-8 by
# chance, so they count as that only if no value rules it out.
decode_native <- function(x) {
  native <- which(Encoding(x) == "unknown" & !is_ascii(x))
  letters <- list(as.raw(0xa1:0xff))
  western <- identical(iconv(letters, "", "UTF-8"), iconv(letters, "CP1252", "UTF-8"))
  if (!western && !all(validUTF8(x[native]))) {
    decoded <- iconv(x[native], "", "UTF-8")
    x[native[!is.na(decoded)]] <- decoded[!is.na(decoded)]
  }
  x
}

# A file that was edited in two programs may mix both within one value.
mend_bytes <- function(text) {
  bytes <- charToRaw(text)
  lead <- as.integer(bytes)
  width <- 1 + (lead >= 0xc2) + (lead >= 0xe0) + (lead >= 0xf0)
  foreign <- lead >= 0x80
  for (first in which(width > 1 & seq_along(bytes) + width - 1 <= length(bytes))) {
    at <- first + seq_len(width[[first]]) - 1
    # Capitals before a curly quote or a hard space are Windows text that is valid by chance.
    if (!lead[[first]] %in% 0xc6:0xdf && validUTF8(rawToChar(bytes[at]))) {
      foreign[at] <- FALSE
    }
  }
  pieces <- as.list(bytes)
  pieces[foreign] <- iconv(pieces[foreign], "CP1252", "UTF-8", sub = "byte", toRaw = TRUE)
  rawToChar(unlist(pieces))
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
  # A factor is a declared set of categories, unless a reader made it from text.
  declared <- is.factor(x) && (length(text) <= 12 || all(grepl("^[0-9]+$", text)))
  if (declared || is_banded(text) || length(text) == 0 || mean(number_like) <= 0.5) {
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

# Ranges such as "30-60", or whole numbers with an open end, such as 0, 1, 2 and "3+".
is_banded <- function(text) {
  if (length(text) > 20) {
    return(FALSE)
  }
  ranges <- length(text) <= 12 && any(grepl("[0-9] ?(-|\u2013|to) ?[0-9]", text))
  open <- grepl(
    "^([<>\u2264\u2265]=? ?[0-9]+|[0-9]+ ?(\\+|plus|(or|and) [a-z]+)|(over|under) [0-9]+)$",
    tolower(text)
  )
  ranges || (any(open) && all(open | grepl("^[0-9]+$", text) | means_missing(text)))
}
