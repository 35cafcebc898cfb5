# Every word that the first stage knows. No such list is ever complete, so a word may raise a
# suspicion or shape a reading that the fit then shows, and does nothing else. A meaning may take
# several lines.

or_arm <- "([ -](group|arm|condition|cluster|village|school)s?)?$"

dictionary <- list(
  # What columns are called: see named_as(). hv001 and hv002 are DHS's.
  names = c(
    person = "id|p|pers(on)?|part(icipant)?|u?sub(j|ject)?|pat(ient)?|pt|ind(iv|ividual)?|mrn",
    person = "resp(ondent)?|child|student|pupil|member|line|study|case|record|u|hvidx",
    sex = "sex|gender|male|female",
    age = "age(y|yrs?|years|0|base.*)?|birthyear", fine_age = "agem(onths)?|dob|birthdate",
    occasion = "a?visit|wave|round|period|timepoint|episode|spell|interval|tstart|followup|year",
    occasion = "month|week|season|survey|phase|redcapevent",
    home = "household|hh|house|home|family|dwelling|h?v002",
    part = "compound|class|classroom|room|section",
    venue = "school|workplace|team|club|clinic|hospital|church",
    village = "vill?|village|community|clust(er)?|ea|psu|hamlet|camp|settlement|town|commune",
    village = "neighbou?rhood|h?v001",
    area = "site|ward|parish|district|county|region|province|country",
    group = "group|dorm|venue|event|block",
    measure = "time(stamp)?|date|day|hours?|minutes|seconds|duration|start|end|stop|onset|terminus",
    measure = "instance|edge|row|counter|seq|order|rank|slot|weight|freq|count|size|degree|age|t",
    measure = "dist(ance)?|km|metres|meters",
    tie = "tied?|edge|link(ed)?|connected|contact|friends?|knows|nominated|named|present|exists",
    tie_weight = "weights?|freq(uency)?|value|n|count|strength|sign|valence|rating|score|contacts",
    tie_weight = "times|duration|minutes|hours|days|met|status|relation(ship)?",
    total = "n|n?(tot|total|tested|examined|screened|sampled|trials)|size|denom(inator)?",
    long_time = "p?(years?|yrs)|py|months|weeks"
  ),
  ends = list(
    c("from", "to"), c("source", "target"), c("ego", "alter"), c("sender", "receiver"),
    c("tail", "head"), c("infector", "infectee")
  ),
  yes = c("1", "yes", "y", "true", "t"),
  no = c("0", "no", "n", "false", "f"),
  # What values and labels say: see says().
  labels = c(
    negative = "^(no|not|non|never|none|without|didn.?t|nein|nicht|kein|n\u00e3o|nee|placebo)\\b",
    negative = "^(sham|negative|neg|absent|false|censored)\\b|^[nf]$|^un[a-z]+ed$|negative$",
    negative = paste0("^(controls?|comparison|comparator|un(treat|expos|vaccinat)ed)", or_arm),
    negative = paste0("^((usual|standard( of)?) care|wait(ing)?.?list( control)?)", or_arm),
    negative = "\\b(not|never)\\b|[ -]free$",
    positive = "^(yes|ja|oui|si|s\u00ed|sim|true|positive|pos|present|ever)($|[^[:alpha:]])|^[yt]$",
    positive = paste0("^(treat(ed|ment)|intervention|vaccin(at)?ed?|exposed|cases?|event)", or_arm),
    good = "recover|surviv|alive|living|health|\\bwell\\b|cure|discharg|\\bnormal|suscept",
    bad = "death|dead|died|deceas|fatal|\\bill|sick|infect|diseas|\\bcase|relaps|abnormal",
    lost = "\\blos[st].to.follow|^lost$|\\bltfu\\b",
    censoring = "^((administratively|right).)?censored|^end of (follow|study)",
    no_event = paste0(
      "^(?!.*(\\bun|\\bno[tn]? ?)(cens|alive)).*",
      "(cnsr|censor|censur|zensi|cens\\b|\\b(alive|survived|event.?free|no ?event)\\b)"
    ),
    completed = "^(0|complet.*)$",
    refused = "^(refus|declin|reject)",
    no_tie = "^(0|no|n|false|none|never|no tie|no contact|absent)$",
    nobody = "^(none|nobody|no ?one|other|outside)$",
    # These mean an unknown value wherever they stand.
    unknown_phrase = paste0(
      "\\b((do|does|did) ?n(.|o)?t (know|remember|recall|answer)|prefer not|rather not|",
      "(can.?t|cannot) (say|remember|recall)|(declined?|refused?) to (answer|say|state|respond)|",
      "non-?response|no (answer|response|data|information|nomination|one named)|inapplicable|",
      "lost to follow.?up|not (applicable|asked|answered|ascertained|available|stated|known|sure|",
      "recorded|reported|in universe)|ne sait pas|no sabe|wei(ss|\u00df) nicht|keine angabe)\\b"
    ),
    # These mean it alone, but not in "missing teeth" or "fever of unknown origin".
    unknown_word = paste0(
      "(n/?a|n\\.a\\.?|nan|null|dk|unk|niu|refus(ed?|al)|(system |user )?missing( data| value)?|",
      "unknown|unsure|undetermined|(legitimate |valid )?skip(ped)?|not (tested|done))"
    )
  )
)

unit_kinds <- c("home", "part", "venue", "village", "area")
group_kinds <- c(unit_kinds, "group")

any_of <- function(patterns, meanings) {
  paste(patterns[names(patterns) %in% meanings], collapse = "|")
}

# Is each column named after one of `kinds`, as `HH_ID`, `hhno` and `hh number` are after a home?
# Unless the `whole` name must say so, its last word will do, as in `friend_household`.
named_as <- function(names, kinds, whole = FALSE) {
  last <- function(words) utils::tail(c("", setdiff(words, c("id", "no", "number", "code"))), 1)
  stem <- if (whole) tolower(names) else vapply(name_words(names), last, "")
  stem <- gsub("[^a-z0-9]", "", stem)
  stem <- sub("^(id|no|num)(?=..)|(?<=.)(id|no|nr|num|number|code|name)$", "", stem, perl = TRUE)
  grepl(sprintf("^(%s)$", any_of(dictionary$names, kinds)), stem)
}

# The words of each name: "hhID_2" has "hh" and "id".
name_words <- function(names) {
  spaced <- tolower(gsub("([a-z])([A-Z])", "\\1 \\2", without_mark(names)))
  lapply(strsplit(spaced, "[^[:alpha:]]+"), function(words) words[nzchar(words)])
}

name_text <- function(names) {
  vapply(name_words(names), paste, "", collapse = " ")
}

# Without a byte-order mark, however a reader spelt it.
without_mark <- function(names) {
  sub("^(\ufeff|\u00ef\u00bb\u00bf|\u00ef\\.\\.|X\\.U\\.FEFF\\.|X\\.\\.\\.)", "", names)
}

# Does each label say one of `meanings`?
says <- function(labels, meanings) {
  grepl(any_of(dictionary$labels, meanings), chartr("_", " ", bare_label(labels)), perl = TRUE)
}

# A label in lower case, without the code that codebooks put first: "(1) Yes", "2. No".
bare_label <- function(text) {
  sub("^[[(]?-?[0-9]+[]).:=, _-]+(?=[^0-9])", "", tolower(clean_text(text)), perl = TRUE)
}

means_missing <- function(text, code = NULL) {
  has <- function(pattern) grepl(pattern, bare_label(text), perl = TRUE)
  word <- dictionary$labels[["unknown_word"]]
  coded <- if (is.null(code)) FALSE else is_missing_code(code) & !code %in% 1:6
  has(sprintf(
    "%s|^(%s([ /,]+(or )?%s)*|[.?-]+)$", dictionary$labels[["unknown_phrase"]], word, word
  )) | (coded & has(sprintf("\\b(%s|declined?|nobody|no one)\\b", word)))
}

# Of two labels, the one that the other negates, or NULL. With `sure = FALSE` it is
# enough that one of them says yes.
affirmed_label <- function(labels, sure = TRUE) {
  word <- bare_label(labels)
  stem <- sub("^(un|not|non|no)[ _-]?", "", word)
  negated <- says(labels, "negative") | (stem != word & stem == rev(word)) %in% TRUE
  if (sum(negated) == 1) {
    return(labels[!negated])
  }
  positive <- says(labels, "positive")
  if (!sure && !any(negated) && sum(positive) == 1) labels[positive]
}

# Could follow-up that ended in each of these states have ended without any event?
ends_well <- function(states) {
  is.na(states) | says(states, c("negative", "good", "lost", "censoring", "no_event", "completed"))
}

ends_badly <- function(states) {
  says(states, "bad") & !says(states, "negative")
}
