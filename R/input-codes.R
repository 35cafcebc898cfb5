# Codes and words that surveys use for a value that is not known.

missing_words <- paste0(
  "^(n/?a|n\\.a\\.?|nan|null|dk|dk/.*|\\.|\\?+|-+|unk|niu|.*\\b(",
  "refus(ed?|al)|declined?|missing|unknown|unsure|undetermined|inapplicable|skip(ped)?|",
  "(do ?n.?t|do not|does ?n.?t|does not|did ?n.?t|did not) (know|remember|recall|answer)|",
  "(can.?t|cannot) (say|remember|recall)|prefer not|rather not|no (answer|response|data|",
  "information|nomination)|non-?response|lost to follow.?up|not (applicable|asked|answered|",
  "ascertained|available|stated|known|sure|recorded|reported|tested|done|in universe)",
  ")\\b.*)$"
)

means_missing <- function(text) {
  grepl(missing_words, bare_label(text), perl = TRUE)
}

# A label in lower case, without the code that codebooks put first: "(1) Yes", "2. No".
bare_label <- function(text) {
  numbered <- "^[[(]?-?[0-9]+[]).:=, -]+(?=[^0-9])"
  sub(numbered, "", tolower(clean_text(text)), perl = TRUE)
}

# 9, 99, 998, 7777, -1, -9 and the like.
is_missing_code <- function(x, zero = FALSE) {
  grepl("^(-[1-9]|-?(9*[6-9]|7{2,}|8{2,}|6{3,}|5{4,}))$", id_key(x)) | (zero & id_key(x) %in% "0")
}
