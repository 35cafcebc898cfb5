# What is said of a study over several periods, and of the overlap population, which is its default.

has_periods <- function(fit) {
  !is.null(fit$study[["period"]])
}

# Completes "Analysed ...".
period_count_words <- function(fit) {
  study <- fit$study
  rows <- fit$design$rows
  distinct <- function(x) sum(tabulate(x) > 0)
  people <- distinct(study$person[rows])
  groups <- study$calendar$lasting[study$graph[["group"]][rows]]
  sprintf(
    "%s of %s person-periods, from %s %s%s over %s", big(length(rows)), big(study$flow$rows),
    big(people), if (people == 1) "person" else "people",
    if (length(groups) > 0) paste(" in", n_of(distinct(groups), "cluster")) else "",
    n_of(distinct(study$period[rows]), "period")
  )
}

idle_period_words <- function(fit) {
  if (isTRUE(exclusions(fit)["in a period with all or none treated"] > 0)) {
    "Periods in which all or none were treated hold no comparison, and are left out."
  }
}

present_treatment_words <- function(fit) {
  if (has_periods(fit)) {
    paste0(
      "The analysis assumes that only present treatment matters, with no waning or carry-over.",
      if (anyNA(fit$study$y)) " Effects are among those still at risk."
    )
  }
}

period_method_words <- function(fit) {
  if (has_periods(fit)) {
    c(
      sprintf(
        "Each person had a row for each period (`%s`), whose neighbours were that period's rows.",
        fit$study$names$period
      ),
      present_treatment_words(fit),
      if (any(fit$study[["baseline"]] != 0)) {
        "Periods in which all clusters had one treatment were used only to predict their outcomes."
      }
    )
  }
}

# Sentences count rows as participants. Where the labels have `.periods`, those are person-periods.
count_periods <- function(text, labels) {
  if (!".periods" %in% names(labels) || length(text) == 0) {
    return(text)
  }
  own <- labels[names(labels) == ".rows"]
  noun <- paste0(name_rows("person", own), "-period")
  # Names in backticks and values in quotes stay as they are.
  counted <- "(`[^`]*`|\"[^\"]*\")(*SKIP)(*FAIL)|(?<=[0-9] |% of )participant(?=s?\\b)"
  text <- gsub(counted, gsub("\\", "\\\\", noun, fixed = TRUE), text, perl = TRUE)
  replace(text, text %in% c("People", "Participants"), paste0(capitalise(noun), "s"))
}

overlap_words <- function(fit) {
  if (is_overlap(fit)) {
    paste(
      "Effects use overlap weights, which favour those who could well have been in either of the",
      "groups compared."
    )
  }
}

overlap_coverage_words <- function(fit) {
  c(
    if (has_periods(fit)) "The policy reaches its coverage in every period.",
    if (is_overlap(fit)) {
      "These effects are weighted toward those with a real chance of any exposure and treatment."
    }
  )
}
