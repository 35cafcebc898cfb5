# Sentences are written of participants. The label `.rows` gives another word, in the singular, the
# plural or both, as "mouse/mice". Names in backticks and values in quotes stay as they are.
name_rows <- function(text, labels) {
  text <- count_periods(text, labels)
  if (!".rows" %in% names(labels) || !rlang::is_string(labels[[".rows"]]) || length(text) == 0) {
    return(text)
  }
  noun <- trimws(strsplit(as_utf8(labels[[".rows"]]), "(?<=.)/", perl = TRUE)[[1]])
  one <- if (length(noun) > 1) noun[[1]] else inflect(noun, singular_endings)
  many <- if (length(noun) > 1) noun[[2]] else inflect(one, plural_endings)
  words <- c(
    "a participant" = paste(if (grepl("^([aeio]|u(?!ni|s))", one, perl = TRUE)) "an" else "a", one),
    participants = many, people = many, participant = one, person = one
  )
  words <- c(words, rlang::set_names(capitalise(words), capitalise(names(words))))
  pattern <- sprintf(
    "(`[^`]*`|\"[^\"]*\")(*SKIP)(*FAIL)|\\b(%s)\\b(?!-)", paste(names(words), collapse = "|")
  )
  said <- as_utf8(text)
  found <- gregexpr(pattern, said, perl = TRUE)
  regmatches(said, found) <- lapply(regmatches(said, found), \(hits) unname(words[hits]))
  replace(text, !is.na(text), said[!is.na(text)])
}

plural_endings <- c(
  "child$" = "children", "person$" = "people", "\\b(wo)?man$" = "\\1men",
  "([^aeiou])y$" = "\\1ies", "(s|x|ch|sh)$" = "\\1es", "$" = "s"
)

singular_endings <- c(
  "children$" = "child", "people$" = "person", "\\b(wo)?men$" = "\\1man",
  "([^aeiou])ies$" = "\\1y", "(ss|x|ch|sh)es$" = "\\1", "([^siu])s$" = "\\1", "$" = ""
)

inflect <- function(noun, endings) {
  ending <- Find(\(pattern) grepl(pattern, noun), names(endings))
  sub(ending, endings[[ending]], noun)
}
