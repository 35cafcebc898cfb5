#' How wrong would the mapping have to be?
#'
#' For each effect, the smallest strength at which its bounds include no effect,
#' and the smallest at which its confidence interval does. Under any weaker
#' misspecification, the effect keeps its direction. From there on *these bounds* cannot
#' tell. That does not show that such an error would remove the effect: trimming bounds
#' allow for the worst case, and another model's may still exclude no effect.
#'
#' It is used like an E-value, with one number for the estimate and one for its interval,
#' and the larger the sturdier. But an E-value measures unmeasured confounding, as a risk
#' ratio, and this measures error in the exposure mapping, in the units of `eps`, `gamma` or
#' `radius`. Neither stands in for the other. Whether that much error is plausible is for
#' you to judge: [reclassified()] and [benchmark_mappings()] help.
#'
#' The strengths are found by a search, not read off the fit's grid, and no
#' learner is refitted. A threshold's bounds move in steps, and the step is found
#' exactly; one that happens just past a share is reported as 1e-9 past it.
#' A core's rows move in fixed round steps, and its value is just past the last that the effect
#' survives. Other strengths are found to about five digits. The search covers every
#' admissible `eps`, `gamma` up to 1,000, powers of custom limits up to 10, and
#' up to four steps beyond the working radius, for as long as the neighbourhoods
#' grow and hold under 50 million entries in all.
#'
#' @param fit A fit from [spill_bounds()]. Its kind of misspecification is used.
#' @return A data frame with a row for each effect: the columns that name it in
#'   [tidy()][tidy.spillbounds], its `estimate`, and
#'   * `strength`, `strength.ci`: the robustness values for the bounds and for
#'     the interval. `Inf` means never in the range searched.
#'   * `status`, `status.ci`: `"found"`; `"already"`, if no effect is included
#'     even when the mapping is right; `"any"`, if the smallest error suffices;
#'     or `"never"`.
#'   * `searched`: the largest strength in the range.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_threshold(0.1, "core"), seed = 1
#' )
#' robustness_value(fit)
#' @export
robustness_value <- function(fit) {
  search_robustness(open_fit(fit), exact = TRUE)
}

# In a large study, summaries make do with about two digits.
searches_exactly <- function(fit) {
  length(fit$design$rows) <= 20000
}

search_robustness <- function(fit, exact = searches_exactly(fit)) {
  misspec <- fit$misspec
  ladder <- c(misspec$none, strength_ladder(misspec, fit$study, fit$design, fit$settings$threads))
  rows_at <- ladder_tables(fit, ladder)
  effects <- rows_at(1)
  listed <- unique(c(1, findInterval(misspec$strength + 1e-12, ladder)))
  stops <- search_stops(ladder, listed)
  smooth <- traits_of(misspec)$spacing == "smooth"
  narrow <- if (smooth) interpolate_ladder(exact) else halve_ladder(ladder, exact)
  search <- function(low, high) {
    rung <- vapply(seq_len(nrow(effects)), function(effect) {
      if (is.na(effects$estimate[[effect]])) {
        return(NA_real_)
      }
      margin <- function(rung) min(-rows_at(rung)[[low]][[effect]], rows_at(rung)[[high]][[effect]])
      first_rung(stops[stops >= last_survived(listed, margin)], margin, narrow)
    }, 0)
    strength <- ifelse(is.infinite(rung), Inf, pmax(ladder, 0)[pmin(rung, length(ladder))])
    any <- rung == 2 & strength - misspec$none <= 1e-4
    status <- ifelse(rung == 1, "already", ifelse(any, "any", "found"))
    list(strength, as.character(replace(status, is.infinite(rung), "never")))
  }
  bounds <- search("lower", "upper")
  interval <- search("conf.low", "conf.high")
  # The interval contains the bounds, so it gets there no later.
  later <- which(interval[[1]] > bounds[[1]])
  interval <- Map(function(x, other) replace(x, later, other[later]), interval, bounds)
  data.frame(
    effects[c(effect_columns, "estimate")],
    strength = bounds[[1]], strength.ci = interval[[1]], status = bounds[[2]],
    status.ci = interval[[2]], searched = max(ladder), effects["among"]
  )
}

# A function that gives the effects' rows at a rung, and remembers them.
ladder_tables <- function(fit, ladder) {
  tables <- list(memo = new_memo())
  function(rung) remember(tables, rung, effect_rows(table_at(fit, ladder[[rung]])))
}
