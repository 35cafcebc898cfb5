# What a mapping, its levels and the two arms are called. Beside what describe_exposure() says, an
# exposure may hold the user's `level_names`, the `arms` of a trial with more than two, and `plain`.

# Adds to describe_exposure() the `noun` that follows a level, the words that come before it in the
# name of an effect (`at`) and of a group (`with`), and the `rule` as a sentence. A paper on an
# infection keeps "exposure" for the germ, so a `plain` mapping speaks of neighbours treated.
exposure_terms <- function(exposure) {
  terms <- utils::modifyList(
    list(noun = "exposure", at = "at", with = "with"), describe_exposure(exposure)
  )
  plain <- isTRUE(exposure[["plain"]])
  if (plain && !is.null(terms$plain)) {
    rule <- sprintf("Participants are compared by %s.", terms$is)
    terms <- utils::modifyList(
      terms, utils::modifyList(list(at = "with", rule = rule), terms$plain)
    )
  }
  # Where whole neighbourhoods are assigned, every mapping is the same, so none is named.
  if (is_all_or_none(exposure)) {
    terms$is <- "all or none, since whole clusters were assigned, so the effects compare the arms"
    terms$rule <- if (plain) character()
    if (identical(exposure$levels, c(0, 1))) {
      terms[c("level", "noun")] <- list(\(z) c("no", "all")[z + 1], "neighbours treated")
    }
    if (names_clusters(exposure)) {
      terms$level <- \(z) arm_words(exposure[["arms"]], z)
      terms[c("noun", "at", "with")] <-
        if (is.null(exposure[["arms"]])) c("clusters", "in", "in") else c("arm", "in the", "in the")
    }
  }
  terms$rule <- terms[["rule"]] %||% sprintf("Exposure is %s.", terms$is)
  named <- exposure[["level_names"]]
  if (length(named) > 0) {
    own <- (terms[["level"]] %||% identity)(attr(named, "z"))
    listed <- and_list(sprintf("\"%s\" (%s)", named, own))
    terms$rule <- c(terms$rule, sprintf("The levels are %s.", listed))
    terms[c("level", "noun", "at", "with")] <-
      list(\(z) unname(named[match(z, attr(named, "z"))]), "", "with", "with")
  }
  terms
}

# Are the levels called after the arms of the clusters?
names_clusters <- function(exposure) {
  is_all_or_none(exposure) && identical(exposure$levels, c(0, 1)) &&
    (isTRUE(exposure[["plain"]]) || !is.null(exposure[["arms"]]))
}

exposure_words <- function(exposure) {
  exposure_terms(exposure)$is
}

# A `short` one leaves out the noun.
level_words <- function(exposure, z, short = FALSE) {
  terms <- exposure_terms(exposure)
  if (is.null(terms[["level"]])) {
    return(paste("exposure", if (is.numeric(z)) short_number(z) else z))
  }
  if (short) terms$level(z) else trimws(paste(terms$level(z), terms$noun))
}

arm_words <- function(arms, t) {
  unname(arms %||% c("untreated", "treated"))[t + 1]
}

# `labels` names the levels `z` as `.exposure.0` and so on: all of them, or none.
with_level_names <- function(exposure, z, labels) {
  given <- labels[startsWith(rlang::names2(labels), level_label)]
  if (length(given) == 0) {
    return(exposure)
  }
  wanted <- paste0(level_label, z)
  if (!setequal(names(given), wanted)) {
    abort(
      "argument", "`labels` must name every level of the exposure, or none.",
      x = sprintf("It names %s.", and_list(code(names(given)))),
      i = sprintf("This fit's levels are named by %s.", and_list(code(wanted)))
    )
  }
  exposure$level_names <- structure(unname(given[wanted]), z = z)
  exposure
}
