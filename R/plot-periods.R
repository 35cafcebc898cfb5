# Coverage and the crude outcome in each period. Where one rises as the other falls, a comparison
# that ignored time would credit the treatment with the fall.
plot_periods <- function(fit, per) {
  if (!has_periods(fit)) {
    abort("plot", "`type = \"periods\"` needs a fit with `period`, and more than one of them.")
  }
  study <- fit$study
  rows <- period_summaries(study)
  panels <- c(
    if (all(is_eligible(study))) "Coverage (%)" else "Coverage of the eligible (%)",
    plain_words(sprintf(
      "Crude %s of %s%s", mean_word(fit), outcome_words(fit), per_words(fit, per)
    ), fit)
  )
  rows$value <- rows$value * ifelse(rows$measure == "coverage", 100, per)
  rows$panel <- factor(panels[1 + (rows$measure != "coverage")], panels)
  values <- study$calendar$values
  breaks <- unique(round(seq(1, length(values), by = ceiling(length(values) / 12))))
  colours <- c(Everyone = "grey30", Untreated = ink[["mark"]], Treated = ink[["dark"]])
  rows$who <- factor(rows$who, names(colours))
  ggplot2::ggplot(rows, ggplot2::aes(
    .data$period, .data$value, colour = .data$who, linetype = .data$who, shape = .data$who
  )) +
    ggplot2::geom_line() +
    ggplot2::geom_point() +
    ggplot2::facet_wrap("panel", ncol = 1, scales = "free_y") +
    ggplot2::scale_colour_manual(values = colours) +
    ggplot2::scale_x_continuous(breaks = breaks, labels = as.character(values[breaks])) +
    ggplot2::expand_limits(y = if (mean_word(fit) != "mean") 0) +
    ggplot2::labs(x = plain_words(code(study$names$period), fit), y = NULL) +
    plot_theme() +
    plot_caption(sprintf(
      "Nothing is adjusted for. Points that would rest on fewer than %d rows are left out.",
      smallest_cell
    ))
}

# A row for each period's coverage, and for its outcome in everyone at risk and in each arm.
period_summaries <- function(study) {
  by_period <- function(among, mean_of_rows, measure, who) {
    groups <- split(which(among), study$period[among])
    groups <- groups[lengths(groups) >= smallest_cell]
    new_frame(rows = length(groups), list(
      period = as.integer(names(groups)), value = unname(vapply(groups, mean_of_rows, 0)),
      measure = rep(measure, length(groups)), who = rep(who, length(groups))
    ))
  }
  known <- study$selected & !is.na(study$y) & (study[["sampling"]] %||% 1) > 0
  arms <- list(Everyone = TRUE, Untreated = study$t == 0, Treated = study$t == 1)
  bind_frames(c(
    list(by_period(is_eligible(study), \(rows) mean(study$t[rows]), "coverage", "Everyone")),
    Map(function(arm, who) {
      by_period(known & arm, \(rows) crude_mean(rows, study), "outcome", who)
    }, arms, names(arms))
  ))
}
