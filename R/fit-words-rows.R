# Sentences are written of participants. The label `.rows` gives another word, as "household", or
# with its plural, as "mouse/mice". Names in backticks and values in quotes stay as they are.
name_rows <- function(text, labels) {
  if (!".rows" %in% names(labels) || !rlang::is_string(labels[[".rows"]]) || length(text) == 0) {
    return(text)
  }
  noun <- trimws(strsplit(as_utf8(labels[[".rows"]]), "(?<=.)/", perl = TRUE)[[1]])
  one <- noun[[1]]
  many <- c(noun[-1], plural_of(one))[[1]]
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

plural_of <- function(noun) {
  endings <- c(
    "child$" = "children", "person$" = "people", "\\b(wo)?man$" = "\\1men",
    "([^aeiou])y$" = "\\1ies", "(s|x|ch|sh)$" = "\\1es", "$" = "s"
  )
  ending <- Find(\(pattern) grepl(pattern, noun), names(endings))
  sub(ending, endings[[ending]], noun)
}
