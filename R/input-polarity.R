# Which of two labels says "yes", and which "no".

arm_suffix <- "([ -](group|arm|condition|cluster|village|school)s?)?$"
negative_label <- paste0(
  "^(no|not|non|never|none|without|didn.?t|nein|nicht|kein|n\u00e3o|nee|placebo|sham|negative|",
  "neg|absent|false|censored)\\b|^[nf]$|^un[a-z]+ed$|\\b(not|never)\\b|[ -]free$|negative$|",
  "^(controls?|comparison|comparator|untreated|unexposed|unvaccinated|usual care|",
  "standard( of)? care|wait(ing)?.?list( control)?)", arm_suffix
)
positive_label <- paste0(
  "^(yes|ja|oui|si|s\u00ed|sim|true|positive|pos|present|ever)($|[^[:alpha:]])|^[yt]$|",
  "^(treated|treatment|intervention|vaccinated|vaccine|exposed|cases?|event)", arm_suffix
)
good_outcome <- "recover|surviv|alive|living|health|\\bwell\\b|cure|discharg|\\bnormal|suscept"
bad_outcome <- "death|dead|died|deceas|fatal|\\bill|sick|infect|diseas|\\bcase|relaps|abnormal"

is_negative <- function(word) {
  grepl(negative_label, chartr("_", " ", word), perl = TRUE)
}

# Of two labels, the one that the other negates, or NULL. With `sure = FALSE` it is
# enough that one of them says yes.
affirmed_label <- function(labels, sure = TRUE) {
  word <- bare_label(labels)
  stem <- sub("^(un|not|non|no)[ _-]?", "", word)
  negated <- is_negative(word) | (stem != word & stem == rev(word)) %in% TRUE
  if (sum(negated) == 1) {
    return(labels[!negated])
  }
  positive <- grepl(positive_label, word, perl = TRUE)
  if (!sure && !any(negated) && sum(positive) == 1) labels[positive]
}

# The labels of a labelled column's two values, the smaller first, or NULL.
two_labels <- function(x) {
  codes <- attr(x, "codes")
  values <- if (!is.null(codes)) sort(unique(as.vector(x)))
  if (length(values) == 2 && any(values %in% codes)) {
    clean_text(code_labels(match(values, codes), rlang::set_names(seq_along(codes), names(codes))))
  }
}

# Is the larger of a labelled column's two values the one that means "no"?
is_coded_backwards <- function(x) {
  labels <- two_labels(x)
  !is.null(labels) && identical(affirmed_label(labels, sure = FALSE), labels[[1]])
}

# The event is the second of `labels`. Effects are reversed if the reader expects the first.
check_event_is_bad <- function(labels, name) {
  word <- bare_label(labels)
  good <- grepl(good_outcome, word) & !grepl(bad_outcome, word)
  bad <- grepl(bad_outcome, word)
  if ((good[[2]] || bad[[1]]) && !bad[[2]] && !good[[1]] && !grepl(good_outcome, tolower(name))) {
    warn_second_value(labels, name)
  }
}

warn_second_value <- function(labels, name) {
  warn(
    "event",
    sprintf(
      "The event is that `%s` is %s, its second value, rather than %s.",
      name, some(labels[[2]]), some(labels[[1]])
    ),
    i = sprintf("To choose the event, write `I(%s == value)`, or make it the second level.", name)
  )
}
