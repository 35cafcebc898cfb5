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

has_core <- function(misspec) {
  identical(misspec$model, "core")
}

# Refuses a pair that makes no sense, and fills in what depends on the design.
settle_misspec <- function(misspec, study, design, settings) {
  UseMethod("settle_misspec")
}

#' @export
settle_misspec.default <- function(misspec, study, design, settings) {
  refuse_several(misspec, design$exposure$radius)
  abort_argument("misspec", "a misspecification such as `misspec_threshold(0.1)`", misspec)
}

require_one_step <- function(exposure, doubt) {
  problem <- sprintf("`%s` needs a discrete, unweighted exposure with `radius = 1`.", doubt)
  require_kind(exposure, "count", abort_pair(problem))
  if (exposure$radius > 1) abort_pair(problem)
}

abort_pair <- function(problem) {
  abort(
    "pair", problem,
    i = "`misspec_all()` goes with any exposure, and says which errors apply to it.",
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

# What must be computed to cover the strengths: a `setting` for each computation, the least
# `strength` that needs it, and whether it is `enveloped` in the rows of stronger doubts.
scenarios <- function(misspec, design, off_ladder = FALSE) {
  strength <- doubted_strengths(misspec)
  traits <- traits_of(misspec)
  if (length(strength) > 0 && is_sweep(misspec)) {
    # A sweep starts with the working mapping.
    swept <- traits$sweep(misspec, design)
    new_scenarios(c(strength[[1]], swept$strength), c(NA, swept$setting))
  } else if (length(strength) > 0 && has_core(misspec)) {
    rungs <- core_rungs(misspec, design)
    planned <- rung_scenarios(strength, rungs, off_ladder, traits$rounded)
    if (is_joint(misspec)) with_each_alone(planned, misspec, design) else planned
  } else {
    new_scenarios(strength)
  }
}

# A scenario of several errors may allow for one of them `alone`.
new_scenarios <- function(strength, setting = strength, enveloped = TRUE, alone = NA_character_) {
  new_frame(lapply(mget(names(formals())), rep_len, length(strength)), length(strength))
}

# The strengths at which the mapping is wrong.
doubted_strengths <- function(misspec) {
  misspec$strength[misspec$strength > misspec$none]
}

# b- and b+ as matrices `lower` and `upper`, with a column for each level, or for
# each cell.
ratio_limits <- function(misspec, mechanism, setting) {
  UseMethod("ratio_limits")
}

# For a sweep: the `membership` under another mapping, and that mapping's `design` if the
# outcome must be refitted.
remap_exposure <- function(misspec, mechanism, setting) {
  UseMethod("remap_exposure")
}

# For the core model: what a strength allows, from new_errors().
errors_at <- function(misspec, strength) {
  UseMethod("errors_at")
}

# A doubt about one error is misspec_all() with that error alone, in its own units.
#' @export
errors_at.default <- function(misspec, strength) {
  name <- sole_error(misspec)
  if (!is.na(name)) {
    size <- rlang::set_names(list(signif(strength - max(misspec$none, 0), 12)), name)
    kept <- names(misspec) %in% c("chance", "scale", "within")
    do.call(new_errors, c(size, unclass(misspec)[kept]))
  }
}

sole_error <- function(misspec) {
  unname(c(
    misspec_threshold = "cutoff", misspec_weights = "weights", misspec_contacts = "contacts",
    misspec_radius = "reach", misspec_distance = "reach"
  )[class(misspec)[[1]]])
}

# The admissible strengths at which a row can change, from new_ladder(). A search tells them apart.
strength_ladder <- function(misspec, study, design, threads) {
  if (has_core(misspec)) {
    return(core_ladder(misspec, study, design, threads))
  }
  UseMethod("strength_ladder")
}

# What a misspecification says of itself, from new_traits().
traits_of <- function(misspec) {
  UseMethod("traits_of")
}

#   method, assumes, axis  phrases for its name, its assumption and what its strength measures
#   allows       function(strength): what each allows, to follow "if"
#   spacing      "smooth", "steps" if bounds jump from one strength to the next, or "whole"
#   hops         how many ties apart it makes scores depend on each other
#   stretch      among places, its widest reach over the working one
#   rivals       function(design): the models that can stand side by side under it
#   remark       function(design): a remark on its bounds, or NULL
#   sweep        function(misspec, design): the scenarios of a sweep, if it has one
#   rounded      function(strength): the least strength that allows the same errors
#   hidden_ties  it allows for contacts who are not in the data
#   confounded   it allows for unmeasured confounding
new_traits <- function(method, assumes, axis, allows, spacing = "smooth", hops = 0, stretch = 1,
                       rivals = \(design) character(), remark = \(design) NULL,
                       sweep = NULL, rounded = identity, hidden_ties = FALSE,
                       confounded = FALSE) {
  as.list(environment())
}

strength_words <- function(misspec, strength) {
  traits_of(misspec)$allows(strength)
}

density_ratio_assumption <- paste(
  "the outcome's true distribution is a reweighting of the observed one within the stated limits.",
  "That is an assumption of its own: the mapping can be of the stated kind and the truth still lie",
  "outside"
)

#' @export
print.spillbounds_misspec <- function(x, ...) {
  method <- capitalise(traits_of(x)$method)
  writeLines(wrap(sprintf("%s, at %s = %s.", method, x$symbol, toString(short_number(x$strength)))))
  invisible(x)
}

with_model <- function(misspec, model, strength = max(misspec$strength)) {
  misspec$model <- model
  misspec$strength <- strength
  misspec
}

check_model <- function(model) {
  check_choice(model, "model", c("trim", "ratio", "sweep", "core"))
}
