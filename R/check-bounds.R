# Warnings about bounds that are too narrow to trust, or too wide to use.

zero_width_share <- function(estimates) {
  max(vapply(estimates, `[[`, 0, "one_sided"))
}

zero_width_words <- function(share) {
  sprintf(
    "The ratio model gives zero-width bounds, or nearly so, for %s of participants.", percent(share)
  )
}

warn_scenarios <- function(estimates, declared) {
  if (zero_width_share(estimates) > 0) {
    warn(
      "zero_width", zero_width_words(zero_width_share(estimates)),
      x = "These bounds can exclude the truth.", i = "Use `misspec_all()` instead.",
      numbers = list(share = zero_width_share(estimates))
    )
  }
  if (!all(is.finite(declared)) && any(unlist(lapply(estimates, `[[`, "unbounded")))) {
    warn(
      "unbounded", "Some bounds are infinite, because this model needs the outcome's range.",
      i = "Give both ends of `outcome_range`, or use `form = \"core\"`."
    )
  }
}
