# Codes and words that surveys use for a value that is not known.

# These mean it wherever they stand in a label.
missing_phrases <- paste0(
  "\\b((do|does|did) ?n(.|o)?t (know|remember|recall|answer)|(can.?t|cannot) (say|remember|recall)",
  "|prefer not|rather not|(declined?|refused?) to (answer|say|state|respond)|non-?response|",
  "no (answer|response|data|information|nomination|one named)|lost to follow.?up|inapplicable|",
  "not (applicable|asked|answered|ascertained|available|stated|known|sure|recorded|reported|",
  "in universe)|ne sait pas|no sabe|wei(ss|\u00df) nicht|keine angabe)\\b"
)
# These mean it alone, but not in "missing teeth" or "fever of unknown origin".
missing_words <- paste0(
  "(n/?a|n\\.a\\.?|nan|null|dk|unk|niu|refus(ed?|al)|(system |user )?missing( data| value)?|",
  "unknown|unsure|undetermined|(legitimate |valid )?skip(ped)?|not (tested|done))"
)

means_missing <- function(text, code = NULL) {
  text <- bare_label(text)
  alone <- sprintf("^(%s([ /,]+(or )?%s)*|[.?-]+)$", missing_words, missing_words)
  within <- sprintf("\\b(%s|declined?|nobody|no one)\\b", missing_words)
  coded <- if (is.null(code)) FALSE else is_missing_code(code) & !code %in% 1:6
  grepl(missing_phrases, text, perl = TRUE) | grepl(alone, text, perl = TRUE) |
    (coded & grepl(within, text, perl = TRUE))
}

# A label in lower case, without the code that codebooks put first: "(1) Yes", "2. No".
bare_label <- function(text) {
  numbered <- "^[[(]?-?[0-9]+[]).:=, _-]+(?=[^0-9])"
  sub(numbered, "", tolower(clean_text(text)), perl = TRUE)
}

# 9, 99, 998, 7777, -1, -9 and the like.
is_missing_code <- function(x, zero = FALSE) {
  key <- id_key(x)
  grepl("^(-[1-9]|-?(9*[7-9]|9{2,}[0-6]|7{2,}|8{2,}|6{3,}|5{4,})|-9[0-6]|-?9+\\.9+)$", key) |
    (zero & key %in% "0")
}

# The values of `x` that look like such codes, and stand apart at either end of the rest.
find_codes <- function(x) {
  if (!is.numeric(x) || !is.null(dim(x)) || all(is.na(x))) {
    return(NULL)
  }
  x <- as.vector(x)
  ends <- c(min(x, na.rm = TRUE), max(x, na.rm = TRUE))
  if (!any(is_missing_code(ends))) {
    return(NULL)
  }
  values <- sort(unique(x))
  c(if (ends[[1]] < 0) outlying_codes(values, x), if (ends[[2]] > 0) outlying_codes(rev(values), x))
}

# `values` are the distinct values, from one end inward.
outlying_codes <- function(values, x) {
  leading <- sum(cumprod(is_missing_code(utils::head(values, 9))))
  for (last in rev(seq_len(max(0, min(leading, length(values) - 2))))) {
    codes <- values[seq_len(last)]
    if (stand_apart(codes, values[-seq_len(last)], sum(x %in% codes), length(x))) {
      return(sort(codes))
    }
  }
}

stand_apart <- function(codes, rest, count, total) {
  nearest <- codes[[length(codes)]]
  gap <- abs(nearest - rest[[1]])
  spacing <- stats::median(abs(diff(utils::head(rest, 10))))
  width <- diff(range(rest))
  if (nearest < 0 && min(rest) >= 0) {
    # -1 beside 0 and 1 is a scale if it is common.
    return(gap >= 3 * spacing && (nearest <= -7 || gap > width / 10) ||
             (identical(as.double(rest), c(0, 1)) && count < total / 10))
  }
  alone <- gap > 2 * width && !all(codes %in% 7:8)
  gap >= 3 * spacing && gap > width / 10 && (count >= 3 || alone)
}

# Warns of codes in the columns that `variable` uses, unless it deals with them itself.
check_codes <- function(variable, value, data) {
  named <- abs(as.double(Filter(is.numeric, constants(variable))))
  for (name in intersect(all.vars(variable), names(data))) {
    x <- data[[name]]
    codes <- setdiff(find_codes(x), c(named, -named))
    rows <- if (length(codes) > 0) sum(x %in% codes & stats::complete.cases(unclass(value))) else 0
    if (rows > 0) {
      warn(
        "codes",
        sprintf(
          "`%s` is %s in %s, apart from its other values, and that was taken as it stands.",
          name, some(codes), n_of(rows, "row")
        ),
        i = "If it is a code for a missing value, set it to `NA`."
      )
    }
  }
}

# The literal numbers and text in an expression.
constants <- function(expr) {
  if (is.call(expr)) {
    do.call(c, lapply(Filter(Negate(rlang::is_missing), as.list(expr)[-1]), constants))
  } else if (is.atomic(expr)) {
    list(expr)
  }
}
