# A misspecification is a plain list with methods for the generics below.
#   strength  sorted and distinct
#   symbol    what the constructor calls a strength
#   none      the strength at which the mapping is right
#   model     how the doubt becomes bounds: see model.R
#   uses_law  the limits depend on the propensities
#   beyond_count  if TRUE, the true exposure depends on more than the working count

new_misspec <- function(class, strength, symbol, none, model, ..., uses_law = TRUE) {
  check_limit(length(strength), "strengths", "The number of strengths", "Use a coarser grid.")
  structure(
    list(
      strength = sort(unique(strength)), symbol = symbol, none = none, model = model,
      uses_law = uses_law, ...
    ),
    class = c(class, "spillbounds_misspec")
  )
}

is_sweep <- function(misspec) {
  identical(misspec$model, "sweep")
}

# Refuses a pair that makes no sense, and fills in what depends on the design.
settle_misspec <- function(misspec, study, design, settings) {
  UseMethod("settle_misspec")
}

#' @export
settle_misspec.default <- function(misspec, study, design, settings) {
  abort_argument("misspec", "a misspecification such as `misspec_threshold(0.1)`", misspec)
}

#' @export
settle_misspec.spillbounds_misspec <- function(misspec, study, design, settings) {
  misspec
}

abort_pair <- function(problem) {
  abort(
    "pair", problem,
    i = "`misspec_threshold()` goes with an unweighted `exposure_threshold()`.",
    i = "`misspec_weights()` goes with `exposure_mean()`, and as \"core\" with a threshold too.",
    i = "`misspec_radius()` goes with any unweighted count or share.",
    i = "`misspec_contacts()` and `misspec_distance()` go with any discrete, unweighted count.",
    i = "`misspec_higher_order()` and `misspec_custom()` go with any exposure."
  )
}

abort_refit <- function(lack) {
  abort(
    "format", sprintf("This fit was saved by an earlier release, which %s.", lack),
    i = "Fit it again with `spill_bounds()`."
  )
}

# What must be computed to cover the strengths: a `setting` for each computation,
# and the least `strength` that needs it.
scenarios <- function(misspec, design) {
  UseMethod("scenarios")
}

#' @export
scenarios.spillbounds_misspec <- function(misspec, design) {
  strength <- misspec$strength[misspec$strength > misspec$none]
  data.frame(strength = strength, setting = strength)
}

# A sweep's scenarios, after that of the working mapping.
with_working <- function(misspec, planned) {
  strength <- utils::head(misspec$strength[misspec$strength > misspec$none], 1)
  rbind(data.frame(strength, setting = rep(NA_real_, length(strength))), planned)
}

# b- and b+ as matrices `lower` and `upper`, with a column for each level, or for
# each cell.
ratio_limits <- function(misspec, world, setting) {
  UseMethod("ratio_limits")
}

# For a sweep: the cells of another mapping, or its `design` if the outcome must be refitted.
remap_exposure <- function(misspec, world, setting) {
  UseMethod("remap_exposure")
}

# For the core model: a list of sets of cells, of those whose level is sure. A set may give
# `mean_share()`, each node's expected share in each core, and `correct`, its least chance of
# being classified correctly in each working cell.
sure_cells <- function(misspec, world, setting) {
  UseMethod("sure_cells")
}

with_mean_share <- function(cells) {
  c(cells[c("near", "probability")], mean_share = function() cells$share)
}

# The models that can stand side by side under this doubt.
rival_models <- function(misspec, design) {
  UseMethod("rival_models")
}

#' @export
rival_models.spillbounds_misspec <- function(misspec, design) {
  character()
}

# How many ties apart scores may depend on each other, because of this doubt.
dependence_hops <- function(misspec) {
  UseMethod("dependence_hops")
}

#' @export
dependence_hops.spillbounds_misspec <- function(misspec) {
  0
}

# A line for those who took the default model, if another would serve them better.
model_hint <- function(misspec) {
  by_default <- isFALSE(misspec$model_given) && misspec$model == "trim"
  if (by_default && any(misspec$strength > misspec$none)) {
    "`model = \"core\"` gives narrower bounds than trimming, under the same assumption."
  }
}

# Every admissible strength that a search should tell apart, in order.
strength_ladder <- function(misspec, study, design, threads) {
  UseMethod("strength_ladder")
}

# A list of phrases: the `method`, what it `assumes` and the strength's `axis`; and whether it
# allows for `hidden_ties`.
misspec_words <- function(misspec) {
  UseMethod("misspec_words")
}

# What each strength allows, to follow "if".
strength_words <- function(misspec, strength) {
  UseMethod("strength_words")
}

density_ratio_assumption <- paste(
  "the outcome's true distribution is a reweighting of the observed one within the stated limits.",
  "That is an assumption of its own: the mapping can be of the stated kind and the truth still lie",
  "outside"
)

limits_frame <- function(limits) {
  data.frame(b_lower = c(limits$lower), b_upper = c(limits$upper))
}

#' @export
print.spillbounds_misspec <- function(x, ...) {
  method <- capitalise(misspec_words(x)$method)
  writeLines(wrap(sprintf("%s, at %s = %s.", method, x$symbol, toString(short_number(x$strength)))))
  invisible(x)
}

with_model <- function(misspec, model, strength = max(misspec$strength)) {
  misspec$model <- model
  misspec$strength <- strength
  misspec
}

# How strengths are spaced: "smooth", "steps" (bounds jump between the rungs of the
# ladder) or "whole" (only whole numbers exist).
strength_spacing <- function(misspec) {
  UseMethod("strength_spacing")
}

#' @export
strength_spacing.spillbounds_misspec <- function(misspec) {
  "smooth"
}

# A remark on the bounds in this design, or NULL.
misspec_remark <- function(misspec, design) {
  UseMethod("misspec_remark")
}

#' @export
misspec_remark.spillbounds_misspec <- function(misspec, design) {
  NULL
}

check_model <- function(model) {
  check_choice(model, "model", c("trim", "ratio", "sweep", "core"))
}
