#' Bounds for individuals and for subgroups
#'
#' `by` gives the effects within subgroups, which needs no further model.
#' [sensitivity_report()] tests whether they differ. `newdata` gives them at given covariates,
#' through the fit's second-stage learner.
#'
#' Both are much noisier than the overall effects, so read them with their intervals, which
#' allow for dependence as the fit's do. With `newdata`, only [learner_gam()] and [learner_glm()]
#' give intervals, by a sandwich estimate that allows for smoothing bias.
#'
#' @param object A fit from [spill_bounds()].
#' @param newdata A data frame with the formula's covariates. By default, the
#'   participants who were analysed.
#' @param by In place of `newdata`: the names of one or more columns of the fit's
#'   `data`, whose values define at most 200 subgroups. Missing values form a
#'   subgroup of their own.
#' @param ... Must be empty.
#' @param estimand Any of `"CAPO"`, the mean outcome, and `"IDE"`, `"ISE"` and `"IOE"`, the
#'   direct, spillover and total effects. `"APO"`, `"ADE"`, `"ASE"` and `"AOE"` mean the same.
#' @param strength Strengths of the fit's misspecification. By default, its own.
#' @param scale,per As in [tidy()][tidy.spillbounds]. Ratios and effectiveness need `by`.
#' @return A data frame with the columns of [tidy()][tidy.spillbounds], after the
#'   `by` columns, or after `.row` (the row of `newdata`) and the covariates. A
#'   column whose name the table already uses gets the suffix `.1`. Subgroups print in words.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(cutoff = 0.05), seed = 1
#' )
#' predict(fit, data.frame(age = c(30, 70), chronic = 0), estimand = "IDE")
#' predict(fit, by = "age_group", estimand = "ASE")
#' @export
predict.spillbounds <- function(object, newdata = NULL, by = NULL, ...,
                                estimand = c("CAPO", "IDE", "ISE", "IOE"), strength = NULL,
                                scale = c("difference", "ratio", "effectiveness"), per = 1) {
  check_no_dots(...)
  by <- quoted(by, "by")
  fit <- open_fit(object, "object")
  check_choices(estimand, "estimand", c(unname(conditional_names), names(conditional_names)))
  scale <- check_scale(scale, fit)
  per <- check_per(per)
  misspec <- with_strength(fit, strength)
  if (!is.null(by) && !is.null(newdata)) {
    abort("argument", "Give `newdata` or `by`, not both.")
  }
  if (is.null(by) && scale != "difference") {
    abort("scale", "Ratios and effectiveness are given for subgroups, with `by`, not individuals.")
  }
  wanted <- names(conditional_names)[
    conditional_names %in% estimand | names(conditional_names) %in% estimand
  ]
  parts <- Filter(\(part) any(contrasts_of(part$design)$estimand %in% wanted), parts_of(fit))
  if (length(parts) == 0) {
    abort("argument", "Nobody in this fit can have the effects in `estimand`.")
  }
  table <- if (is.null(by)) {
    over_parts(fit, \(part) predict_rows(part, misspec, newdata, wanted), parts)
  } else {
    predict_groups(fit, misspec, by, wanted, base_scale(scale))
  }
  table$estimand <- unname(conditional_names[table$estimand])
  table <- with_terms(table, fit)
  notes <- name_rows(c(mapping_trust(fit), core_words(fit, misspec$strength)), fit$study$labels)
  if (length(notes) > 0) {
    rlang::inform(notes, class = "spillbounds_message", use_cli_format = TRUE)
  }
  table <- rescale_table(table, scale, per)
  if (is.null(by)) table else as_subgroups(table, by, fit, misspec, scale, per)
}

conditional_names <- c(APO = "CAPO", ADE = "IDE", ASE = "ISE", AOE = "IOE")

# Puts the user's columns first, without letting them displace the table's.
label_rows <- function(labels, table) {
  taken <- union(names(table), "term")
  names(labels) <- make.unique(c(taken, names(labels)))[-seq_along(taken)]
  new_frame(c(labels, table), nrow(table))
}
