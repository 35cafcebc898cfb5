#' @rdname diagnose
#' @export
print.spillbounds_diagnosis <- function(x, ...) {
  labels <- attr(x, "labels")
  blocks <- lapply(diagnosis_displays(x, labels), function(display) {
    c(display_lines(label_display(display, labels)), "")
  })
  lines <- c(
    unlist(blocks), section_lines("What was done to the input", with_labels(x$notes, labels)),
    section_lines("Warnings", with_labels(x$warnings, labels))
  )
  writeLines(utils::head(lines, -1))
  invisible(x)
}

# Only the groups that are `open` are listed.
diagnosis_displays <- function(x, labels, open = TRUE) {
  groups <- attr(x, "cell_words")
  balance <- x$balance[rep_len(open, nrow(x$balance)), ]
  Filter(Negate(is.null), list(
    nodes = flow_display("Participants", x$nodes, "Analysed", labels),
    ties = flow_display("Ties (pairs of neighbours)", x$ties, "Used", labels),
    population = overlap_display(x[["population"]], labels),
    cells = weights_display(x$cells[open, ], groups[open]),
    balance = balance_display(balance, labels),
    law = law_display(x$law),
    limits = limits_display(x),
    aside = aside_display(x),
    trend = trend_display(x, groups)
  ))
}

aside_display <- function(x) {
  # The first row is the working mapping's, unless an error of 0 sets people aside.
  rows <- x$adjustments[seq_len(nrow(x$adjustments)) > 1 | x$adjustments$set_aside > 0, ]
  aside <- any(rows$set_aside > 0)
  range <- any(rows$range_share > 0)
  if (!aside && !range) {
    return(NULL)
  }
  table <- list(
    strength_text(attr(x, "misspec"), rows$strength),
    "Set aside" = if (aside) big(rows$set_aside),
    Share = if (aside) percent(rows$set_aside / min(x$nodes$remaining)),
    "Nobody comparable" = if (range) big(rows$range_used),
    "Weight in a group" = if (range) percent(rows$range_share)
  )
  names(table)[[1]] <- capitalise(error_name(attr(x, "misspec")))
  display(
    "Participants whom the bounds treat differently, at each error", Filter(Negate(is.null), table),
    paste(c(
      if (aside) "People are set aside if the error could change their exposure.",
      if (aside) "Weights make the rest stand for everyone.",
      if (range) "Where almost nobody is comparable, the bounds assume the best and worst outcome.",
      if (range) "The last column is the most that such outcomes count in any group's mean."
    ), collapse = " ")
  )
}

trend_display <- function(x, groups) {
  columns <- function(trend, name) {
    p <- trend$p.value
    p <- ifelse(is.na(p), "NA", ifelse(p < 0.001, "<0.001", sprintf("%.3f", p)))
    if (length(p) == length(groups)) {
      rlang::set_names(list(paste0(ifelse(trend$fits, "no", "yes"), " (", p, ")")[tested]), name)
    }
  }
  tested <- which(!is.na(x$working_trend$p.value))
  if (length(tested) == 0) {
    return(NULL)
  }
  display(
    "At one level of exposure, does the outcome clearly change with the share treated?",
    c(
      list(Group = capitalise(groups[tested])), columns(x$working_trend, "As stated (P)"),
      columns(x$trend, "Within its errors (P)")
    ),
    paste(c(
      "A clear trend (P under 0.01, after allowing for the number of groups) speaks against the",
      "mapping as stated.",
      if (nrow(x$trend) > 0) {
        "One among those kept at the largest error speaks against every mapping within the errors."
      },
      "Finding none does not show that a mapping is right."
    ), collapse = " ")
  )
}

weights_display <- function(cells, groups) {
  display(
    "Weights in each group",
    list(
      Group = capitalise(groups), People = big(cells$count), "Effective size" = big(cells$ess),
      "Largest weight" = sprintf("%.1f", cells$max_weight), Capped = big(cells$clipped)
    ),
    paste(
      "Weights make each group resemble everyone analysed. The effective size is the number of",
      "equally weighted people who would give the same precision. A weight is capped where the",
      "chance of being in the group is very small."
    )
  )
}

flow_display <- function(title, flow, last, labels) {
  lost <- flow[flow$removed > 0, ]
  display(title, list(
    Step = c(flow$step[[1]], sprintf("Left out: %s", name_rows(tolower(lost$step), labels)), last),
    Number = big(c(flow$remaining[[1]], lost$removed, min(flow$remaining)))
  ))
}

balance_display <- function(balance, labels, most = 8) {
  if (nrow(balance) == 0) {
    return(NULL)
  }
  covariate <- factor(balance$covariate, unique(balance$covariate))
  worst <- function(gap) c(tapply(abs(gap), covariate, max, 0, na.rm = TRUE))
  before <- worst(balance$before)
  after <- worst(balance$after)
  shown <- utils::head(order(-pmax(before, after)), most)
  display(
    "Covariate balance",
    list(
      Covariate = covariate_labels(levels(covariate)[shown], labels),
      "Before weighting" = sprintf("%.2f", before[shown]),
      "After weighting" = sprintf("%.2f", after[shown])
    ),
    paste0(
      "The largest gap between a group's mean and everyone's, in standard deviations",
      if (nlevels(covariate) > most) sprintf(", for the worst %d of %d", most, nlevels(covariate)),
      "."
    )
  )
}

# Balance is checked for "age", "neighbours' age", "age missing" and "sex: male" alike.
covariate_labels <- function(covariates, labels) {
  prefix <- ifelse(startsWith(covariates, peer_prefix), peer_prefix, "")
  own <- substring(covariates, nchar(prefix) + 1)
  column <- ifelse(own %in% names(labels), own, sub(": .*| missing$", "", own))
  paste0(prefix, label_of(column, labels), substring(own, nchar(column) + 1))
}

law_display <- function(law) {
  if (nrow(law) > 0) {
    display(
      "Do the numbers of treated neighbours fit the chances that were used?",
      list(
        Check = paste0(capitalise(law$check), people_words(law)),
        Observed = number_format(0.1)(law$observed),
        Expected = big(law$expected), Fits = ifelse(law$fits, "yes", "no")
      ),
      paste(
        "Each participant's number of treated neighbours is standardised, and compared with what",
        "those chances would give."
      )
    )
  }
}

limits_display <- function(x) {
  if (nrow(x$limits) == 0) {
    return(NULL)
  }
  strength <- max(x$limits$strength)
  limits <- x$limits[x$limits$strength == strength, ]
  pair <- function(a, b) sprintf("%s (%s)", short_number(signif(a, 2)), short_number(signif(b, 2)))
  capped <- any(is.finite(limits$b_upper_min))
  judged <- !anyNA(limits$attainable)
  table <- list(
    Group = capitalise(attr(x, "cell_words")),
    "Lower (least)" = pair(limits$b_lower_median, limits$b_lower_min),
    "Upper (greatest)" = if (capped) pair(limits$b_upper_median, limits$b_upper_max),
    Tight = if (judged) percent(limits$attainable)
  )
  display(
    sprintf(
      "Limits behind the bounds, at %s = %s", attr(x, "misspec")$symbol, short_number(strength)
    ),
    Filter(Negate(is.null), table),
    paste(c(
      "Median limits on the true chance of an exposure, as a multiple of the assumed chance.",
      if (!capped) "There is no upper limit.",
      if (judged) "\"Tight\" is the share of people whose bounds are known to be the narrowest",
      if (judged) "that these limits allow. The others' are valid, but may be wider than needed.",
      adjustment_counts(x$adjustments)
    ), collapse = " ")
  )
}

adjustment_counts <- function(adjustments) {
  range_used <- max(adjustments$range_used)
  c(
    if (range_used > 0) {
      sprintf(
        "For up to %s the data were too sparse, so the bounds assume the best and worst outcome.",
        n_of(range_used, "participant")
      )
    },
    widened_words(adjustments)
  )
}

widened_words <- function(adjustments) {
  widened <- sum(adjustments$widened)
  if (widened > 0) {
    sprintf("We widened %s, so that a larger error is never narrower.", n_of(widened, "bound"))
  }
}
