#' @rdname diagnose
#' @export
print.spillbounds_diagnosis <- function(x, ...) {
  blocks <- lapply(diagnosis_displays(x), function(display) c(display_lines(display), ""))
  lines <- c(
    unlist(blocks), section_lines("What was done to the input", x$notes),
    section_lines("Warnings", x$warnings)
  )
  writeLines(utils::head(lines, -1))
  invisible(x)
}

diagnosis_displays <- function(x) {
  cells <- x$cells
  Filter(Negate(is.null), list(
    nodes = flow_display("Participants", x$nodes, "Analysed"),
    ties = flow_display("Ties", x$ties, "Used"),
    cells = display("Weights in each cell", list(
      Cell = capitalise(attr(x, "cell_words")), Count = big(cells$count),
      "Effective size" = big(cells$ess), "Largest weight" = sprintf("%.1f", cells$max_weight),
      Clipped = big(cells$clipped)
    )),
    balance = balance_display(x$balance),
    law = law_display(x$law),
    limits = limits_display(x)
  ))
}

flow_display <- function(title, flow, last) {
  lost <- flow[flow$removed > 0, ]
  display(title, list(
    Step = c(flow$step[[1]], sprintf("Left out: %s", tolower(lost$step)), last),
    Number = big(c(flow$remaining[[1]], lost$removed, min(flow$remaining)))
  ))
}

balance_display <- function(balance, most = 8) {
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
      Covariate = levels(covariate)[shown], "Before weighting" = sprintf("%.2f", before[shown]),
      "After weighting" = sprintf("%.2f", after[shown])
    ),
    paste0(
      "The largest gap between a cell's mean and everyone's, in standard deviations",
      if (nlevels(covariate) > most) sprintf(", for the worst %d of %d", most, nlevels(covariate)),
      "."
    )
  )
}

law_display <- function(law) {
  if (nrow(law) > 0) {
    display("Numbers of treated neighbours, standardised, against independent treatments", list(
      Check = capitalise(law$check), Observed = number_format(0.1)(law$observed),
      Expected = big(law$expected), Fits = ifelse(law$fits, "yes", "no")
    ))
  }
}

limits_display <- function(x) {
  if (nrow(x$limits) == 0) {
    return(NULL)
  }
  strength <- max(x$limits$strength)
  limits <- x$limits[x$limits$strength == strength, ]
  pair <- function(a, b) sprintf("%s (%s)", short_number(signif(a, 2)), short_number(signif(b, 2)))
  table <- list(
    Cell = capitalise(attr(x, "cell_words")),
    "b- (least)" = pair(limits$b_lower_median, limits$b_lower_min),
    "b+ (greatest)" = pair(limits$b_upper_median, limits$b_upper_max),
    Attainable = if (!anyNA(limits$attainable)) percent(limits$attainable)
  )
  display(
    sprintf("Limits behind the bounds, at %s = %s", attr(x, "symbol"), short_number(strength)),
    Filter(Negate(is.null), table),
    paste(c(
      "Medians of the limits on the ratio of true to working exposure probabilities.",
      if (!anyNA(limits$attainable)) "A bound that is not attainable is still valid.",
      adjustment_counts(x$adjustments)
    ), collapse = " ")
  )
}

adjustment_counts <- function(adjustments) {
  range_used <- max(adjustments$range_used)
  widened <- sum(adjustments$widened)
  c(
    sprintf(
      "The outcome's range stood in for missing information on %s.",
      if (range_used > 0) n_of(range_used, "participant") else "nobody"
    ),
    if (widened > 0) sprintf("Keeping the curve from narrowing widened %s.", n_of(widened, "bound"))
  )
}
