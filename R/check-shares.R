# A direct effect compares the treated with the untreated at one exposure level. Where neighbours
# are treated together, a level can hold very different shares on its two sides.
check_shares <- function(mechanism) {
  design <- mechanism$design
  direct <- contrasts_of(design)
  direct <- direct[direct$estimand == "ADE" & !design$closed[direct$a] & !design$closed[direct$b], ]
  if (nrow(direct) == 0 || !is_kind(design$exposure, "count") ||
        length(counts_under(mechanism)) == 1) {
    return(invisible())
  }
  # These are what the weights aim at, so chance plays no part. They are of those who could
  # well be on either side.
  working <- rule_membership(mechanism, grid_levels(design, grid_of(mechanism)))
  likely <- working$probability > 1e-3
  likely <- each_cell(likely[, seq_along(design$z), drop = FALSE], ncol(likely)) &
    each_cell(likely[, -seq_along(design$z), drop = FALSE], ncol(likely))
  share <- colSums(working$mean_share() * likely) / colSums(likely)
  unlike <- direct[which(abs(share[direct$a] - share[direct$b]) > 0.2), ]
  if (nrow(unlike) > 0) {
    warn(
      "shares", "A direct effect compares people with unlike neighbours, so may include spillover.",
      x = paste(collapse = " ", sprintf(
        "At %s, the treated have %s of their neighbours treated, and the untreated %s.",
        level_words(design$exposure, unlike$z), percent(share[unlike$a]), percent(share[unlike$b])
      )),
      i = "Rely on the total effect, or use `exposure_mean()`, which compares like shares."
    )
  }
}
