#' Who was analysed, and how well the data support the estimates
#'
#' @param fit A fit from [spill_bounds()].
#' @param x The result of `diagnose()`.
#' @param ... Not used.
#' @return A list of data frames, which prints as text:
#'   * `nodes`, `ties`: the flow from input to analysis. Each `step` gives the number
#'     `removed` and the number `remaining`. Someone with several reasons is counted
#'     under the first.
#'   * `cells`: a cell is the group with one treatment `t` and one exposure `z`. For each,
#'     the `count` of participants (within two bandwidths, if the exposure is continuous),
#'     their effective sample size `ess`, the `mean_weight` before any rescaling, which
#'     should be near 1, the `max_weight`, the number whose propensity was `clipped`, and the
#'     share of everyone whose propensity is `below_floor`.
#'   * `balance`: how far each cell's mean of each covariate is from everyone's, in
#'     standard deviations, `before` and `after` weighting.
#'   * `law`: the exposure law is each participant's chance of each exposure. This compares
#'     the standardised number of treated neighbours with what the law would give.
#'     `statistic` is the gap in standard errors, from redrawing the
#'     treatments 50 times. A check fails beyond 4, if the gap also exceeds 0.15 for
#'     the mean, 0.2 for the dispersion or 0.1 for the correlation. It has no rows for
#'     a known design, or for a weighted or observed exposure, whose check is `mean_weight`.
#'   * `limits`: for models that reweight, the least, median and greatest `b_lower` and `b_upper`
#'     at each strength and cell, and the share of people whose bound is `attainable` (`NA` for a
#'     continuous exposure). Other bounds are valid, but may be loose.
#'   * `adjustments`: for the working mapping and each strength, the number of people for whom the
#'     outcome's range stood in (`range_used`), and the largest share of a cell's mean that they
#'     make up (`range_share`); the number `set_aside` because their exposure is in doubt; and the
#'     numbers of bounds `widened` to contain a weaker strength's, or `truncated` to the range.
#'   * `trend`: does the outcome still vary with the share of treated neighbours where exposure is
#'     sure? It should not, if the errors are as stated. Each cell has its `count`, `slope`,
#'     `statistic` and `p.value`. `fits` is `FALSE` if the p-value times the number of cells is
#'     under 0.01. Passing proves nothing. It needs a discrete exposure and 20 people in the cell.
#'   * `working_trend`: the same for the mapping exactly as stated. A trend there is expected, and
#'     is the reason to use the bounds.
#'   * `population`: with `population = "overlap"`, whom each effect describes: the effective size
#'     `ess` of its weights, the periods `from` and `to` that hold the middle 80% of them, and the
#'     weighted mean of each covariate.
#'
#'   Where effects describe different people, `cells` and `law` have rows for each set, named by
#'   `among` and their number `n`. The list also has the fit's `notes` and `warnings`.
#' @examples
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts, "vaccinated",
#'   misspec = misspec_all(cutoff = 0.1)
#' )
#' diagnose(fit)
#' @export
diagnose <- function(fit) {
  fit <- checked_fit(open_fit(fit))
  flow <- fit$study$flow
  parts <- diagnosed_parts(fit)
  by_cell <- function(table) bind_by_cell(parts, table)
  cells <- by_cell(\(part) part$cells)
  structure(
    list(
      nodes = flow_table("Rows supplied", flow$rows, exclusions(fit)),
      ties = flow_table("Ties supplied", flow$ties + sum(flow$dropped), flow$dropped),
      cells = cells, balance = by_cell(balance_table),
      law = by_cell(\(part) part$law_check %||% law_table()),
      limits = by_cell(limits_table), adjustments = all_adjustments(parts),
      notes = c(finding_text(at_level_of(fit$findings, "note")), seed_words(fit)),
      warnings = fit_warnings(fit), trend = by_cell(\(part) part$trend %||% trend_table()),
      working_trend = by_cell(\(part) part$working_trend %||% trend_table()),
      population = overlap_table(fit)
    ),
    class = "spillbounds_diagnosis",
    cell_words = paste0(cell_words(fit$design$exposure, cells), people_words(cells)),
    misspec = structure(fit$misspec["symbol"], class = class(fit$misspec)),
    labels = fit$study$labels
  )
}

# `table(part)` for each part. In a divided design it keeps the cells that are used, and says
# whom they stand for.
bind_by_cell <- function(parts, table) {
  do.call(rbind, lapply(parts, function(part) {
    rows <- table(part)
    design <- part$design
    if (is.null(design$contrasts)) {
      return(rows)
    }
    if (!is.null(rows[["z"]])) {
      rows <- take_rows(rows, which(!design$closed[cell_number(rows$t, rows$z, design$z)]))
    }
    cbind(rows, among = rep(design$among, nrow(rows)), n = rep(recorded_count(part), nrow(rows)))
  }))
}

# The greatest over the parts of each `among`, which do not overlap, so their counts add up.
all_adjustments <- function(parts) {
  tables <- lapply(parts, adjustments_table)
  merge <- function(tables, count) {
    table <- do.call(rbind, tables)
    strength <- match(table$strength, sort(unique(table$strength)))
    totals <- Map(function(x, name) {
      as.vector(tapply(x, strength, if (name %in% c("strength", "range_share")) max else count))
    }, table, names(table))
    new_frame(totals, max(strength))
  }
  among <- vapply(parts, \(part) part$design$among %||% "all", "")
  merge(lapply(split(tables, among), merge, max), sum)
}

flow_table <- function(first, total, removed) {
  data.frame(
    step = c(first, capitalise(names(removed))), removed = c(0, unname(removed)),
    remaining = total - cumsum(c(0, unname(removed)))
  )
}

balance_table <- function(part) {
  columns <- balance_columns(part$context, seq_along(part$design$rows))
  split <- splits_of(part$context)[[1]]
  gaps <- function(weight) {
    total <- colSums(weight)
    values <- c(vapply(columns, function(x) drop(crossprod(weight, x)) / total, total))
    replace(values, is.nan(values), NA)
  }
  data.frame(
    covariate = rep(as.character(names(columns)), each = nrow(part$cells)),
    t = rep(part$cells$t, length(columns)), z = rep(part$cells$z, length(columns)),
    before = gaps(weighted(working_target(split)$members + 0, split$sampling)),
    after = gaps(working_weights(part$context))
  )
}

limits_table <- function(part) {
  misspec <- part$misspec
  mechanism <- splits_of(part$context)[[1]]$mechanism
  cells <- seq_len(nrow(part$cells))
  if_exact <- kind_of(part$design$exposure)$if_exact
  spread <- function(b) stats::quantile(b, 0:2 / 2, type = 1, names = FALSE)
  strengths <- as.double(if (model_of(misspec)$monotone) scenarios(misspec, part$design)$strength)
  values <- lapply(strengths, function(strength) {
    chance <- level_probability(mechanism)
    limits <- ratio_limits(misspec, mechanism, strength)
    lapply(cells, function(cell) {
      lower <- cell_column(limits$lower, cell)
      upper <- cell_column(limits$upper, cell)
      attainable <- lower == 1 | 1 / upper >= cell_column(chance, cell) - 1e-12
      c(spread(lower), spread(upper), if_exact(mean(attainable)))
    })
  })
  names <- c(outer(c("min", "median", "max"), c("b_lower", "b_upper"), \(a, b) paste0(b, "_", a)))
  values <- matrix(as.double(unlist(values)), ncol = 7, byrow = TRUE)
  colnames(values) <- c(names, "attainable")
  cell <- rep(cells, length(strengths))
  data.frame(
    strength = rep(strengths, each = length(cells)), t = part$cells$t[cell], z = part$cells$z[cell],
    values
  )
}

adjustments_table <- function(part) {
  outcome <- part$settings$outcome
  monotone <- model_of(part$misspec)$monotone
  settled <- settle_estimates(part$estimates, outcome, "difference", monotone)
  field <- function(name) vapply(settled, function(estimate) as.double(estimate[[name]]), 0)
  strength <- pmax(field("strength"), 0)
  most <- function(name) vapply(unique(strength), \(s) max(field(name)[strength == s]), 0)
  data.frame(
    strength = unique(strength), range_used = ceiling(most("range_used")),
    widened = most("widened"), truncated = most("truncated"), set_aside = round(most("set_aside")),
    range_share = most("range_share")
  )
}
