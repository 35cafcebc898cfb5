# What a study's columns and measures are called. Sentences set a column's name in
# backticks, and its label takes that place only when they are shown.

label_of <- function(names, labels) {
  at <- match(names, names(labels))
  replace(names, !is.na(at), labels[at[!is.na(at)]])
}

# One pass, so that what was put in is never searched again. `rest` treats the text
# between the matches.
swap_text <- function(text, from, to, rest = identity) {
  if (length(from) == 0 || length(text) == 0) {
    return(rest(text))
  }
  text <- as_utf8(text)
  from <- as_utf8(from)
  literal <- gsub("([[:punct:]])", "\\\\\\1", from[order(-nchar(from))], perl = TRUE)
  found <- gregexpr(paste(literal, collapse = "|"), text, perl = TRUE)
  join <- function(between, hits) paste0(rest(between), c(to[match(hits, from)], ""), collapse = "")
  unlist(Map(join, regmatches(text, found, invert = TRUE), regmatches(text, found)))
}

with_labels <- function(text, labels) {
  if (length(labels) == 0) {
    return(text)
  }
  swap_text(text, code(names(labels)), as_utf8(unname(labels)), \(rest) name_rows(rest, labels))
}

# The cells of a table may be the user's own text, and stay as they are.
label_display <- function(display, labels) {
  names(display$table) <- name_rows(names(display$table), labels)
  revise(
    display,
    title = with_labels(display$title, labels), note = with_labels(display$note, labels)
  )
}

column_names <- function(fit) {
  study <- fit$study
  unique(c(
    unlist(study$names[names(study$names) != "event"], use.names = FALSE),
    unlist(fit$design$exposure[c("weights", "column")], use.names = FALSE),
    vapply(study$recipe$steps, `[[`, "", "label"), names(study$covariates), names(study$data),
    names(study$labels)
  ))
}

# For titles and axes, where backticks would be clutter.
plain_words <- function(text, fit) {
  names <- column_names(fit)
  labels <- fit$study$labels
  swap_text(text, code(names), as_utf8(label_of(names, labels)), \(rest) name_rows(rest, labels))
}

outcome_words <- function(fit) {
  names <- fit$study$names
  event <- names[["event"]]
  paste0(code(names$outcome), if (!is.null(event)) sprintf(" being \"%s\"", event))
}

subject_words <- function(fit) {
  sprintf("`%s` on %s", fit$study$names$treatment, outcome_words(fit))
}

# What the outcome's average is called.
mean_word <- function(fit) {
  if (!is.null(fit$study$names[["others"]])) {
    "risk"
  } else if (!is.null(fit$study[["time"]])) {
    "rate"
  } else if (all(fit$study$y[fit$design$rows] %in% c(0, 1, NA))) {
    "risk"
  } else {
    "mean"
  }
}

time_words <- function(fit) {
  name <- fit$study$names[["time"]]
  if (is.null(name)) "person-time" else code(name)
}

# So much time at risk. A label such as "person-years" is itself the unit.
time_amount_words <- function(fit, amount) {
  label <- fit$study$labels[names(fit$study$labels) %in% fit$study$names[["time"]]]
  if (!any(grepl("^(\\w+-)?(year|month|week|day|hour)s$", label))) {
    paste(if (amount == 1) "unit of" else paste(full_number(amount), "units of"), time_words(fit))
  } else if (amount == 1) {
    sub("s$", "", label[[1]])
  } else {
    paste(full_number(amount), time_words(fit))
  }
}

per_words <- function(fit, per) {
  if (mean_word(fit) == "rate") {
    paste(" per", time_amount_words(fit, per))
  } else {
    paste0(horizon_words(fit), if (per != 1) paste(" per", full_number(per)))
  }
}

horizon_words <- function(fit) {
  horizon <- fit$study[["horizon"]]
  if (is.null(horizon)) "" else paste(" by", horizon$words)
}

measure_words <- function(fit, scale = "difference", per = 1, plural = FALSE) {
  mean <- mean_word(fit)
  s <- if (plural) "s" else ""
  ratio <- function(s) {
    name <- if (mean == "mean") "ratio%s of means" else paste(mean, "ratio%s")
    paste0(sprintf(name, s), horizon_words(fit))
  }
  switch(scale,
    difference = paste0(mean, " difference", s, per_words(fit, per)),
    ratio = ratio(s),
    effectiveness = paste("effectiveness, or one minus the", ratio(""))
  )
}

rate_words <- function(fit) {
  names <- fit$study$names
  horizon <- fit$study[["horizon"]]
  if (mean_word(fit) == "rate") {
    sprintf("Rates are events divided by %s, and are not hazards.", time_words(fit))
  } else if (!is.null(names[["others"]])) {
    sprintf("Risks are `%1$s` out of those tested: `%1$s` and `%2$s`.", names$outcome, names$others)
  } else if (!is.null(horizon)) {
    paste0(
      sprintf("The risk by %s is timed by %s,", horizon$words, time_words(fit)),
      " and allows for censoring.",
      if (length(horizon$competing) > 0) {
        sprintf(" A competing event (%s) counts as no event.", some(horizon$competing))
      }
    )
  }
}

interval_words <- function(fit) {
  paste(percent_words(fit$settings$level), "interval")
}

term_words <- function(fit, table) {
  effect_words(fit$design$exposure, table, paste0(capitalise(mean_word(fit)), horizon_words(fit)))
}

# No error, then at most `room` of the strengths, always with the largest.
shown_strengths <- function(misspec, room) {
  strengths <- doubted_strengths(misspec)
  c(misspec$none, strengths[unique(ceiling(seq_len(room) * length(strengths) / room))])
}

# The number that stands for no error is never shown.
strength_labels <- function(misspec, strength, none = "none") {
  ifelse(strength == misspec$none, none, strength_text(misspec, strength))
}

# A multiple of the stated errors has no unit of its own.
strength_text <- function(misspec, strength) {
  number <- short_number(strength)
  if (is_joint(misspec)) ifelse(strength == 1, "as stated", paste(number, "times")) else number
}

# The strength in words, without the argument's name.
error_words <- function(misspec) {
  if (is_joint(misspec)) {
    return(sprintf("The stated error is %s.", joint_words(misspec, 1)))
  }
  paste(c(
    sprintf("\"Error\" means the %s.", uncapitalise(traits_of(misspec)$axis)),
    if (misspec$none < 0) {
      sprintf("An error of 0 is still a doubt: it means that %s.", strength_words(misspec, 0))
    }
  ), collapse = " ")
}

error_name <- function(misspec) {
  symbol <- misspec$symbol
  if (symbol == "error" || is_joint(misspec)) "error" else sprintf("error (%s)", symbol)
}

# What a doubt is about.
doubted_words <- function(misspec) {
  if (traits_of(misspec)$confounded) "the assumptions" else "the mapping"
}

# What a strength allows, to follow "if".
doubt_words <- function(misspec, strength, sound = "the mapping is right") {
  if (strength != misspec$none) {
    return(strength_words(misspec, strength))
  }
  paste0(sound, if (traits_of(misspec)$confounded) " and nothing is confounded")
}
