# Bounds are computed as differences or as ratios. Every other way to show them is a
# monotone function of one of the two, and is applied here.

scale_names <- c("difference", "ratio", "effectiveness")

base_scale <- function(scale) {
  if (scale == "effectiveness") "ratio" else scale
}

no_effect <- function(scale) {
  if (scale == "ratio") 1 else 0
}

# Each column, and the one that it trades places with when the order is reversed.
opposite_columns <- c(
  estimate = "estimate", std.error = "std.error", lower = "upper", upper = "lower",
  lower.se = "upper.se", upper.se = "lower.se", conf.low = "conf.high", conf.high = "conf.low"
)

# `table` is on base_scale(scale). Rows that are not effects are means, which have no
# ratio. Standard errors of effectiveness stay those of the log ratio.
rescale_table <- function(table, scale, per, is_effect = !is.na(table$t_ref)) {
  is_effect <- rep_len(if (length(is_effect) == 0) TRUE else is_effect, nrow(table))
  is_ratio <- is_effect & scale != "difference"
  old <- table
  for (name in intersect(names(opposite_columns), names(table))) {
    table[[name]] <- old[[name]] * ifelse(is_ratio, 1, per)
    if (scale == "effectiveness") {
      opposite <- (old[[opposite_columns[[name]]]] %||% NA_real_)[is_ratio]
      is_error <- name %in% c("std.error", "lower.se", "upper.se")
      table[[name]][is_ratio] <- if (is_error) opposite else 1 - opposite
    }
  }
  table
}

check_scale <- function(scale, fit) {
  # A caller may hand on the first release's default, which had two choices.
  if (identical(scale, scale_names[1:2])) {
    return("difference")
  }
  scale <- check_choice(scale, "scale", scale_names)
  if (scale != "difference" && any(fit$study$y[fit$design$rows] < 0, na.rm = TRUE)) {
    abort("scale", sprintf(
      "%s an outcome that is never negative, and `%s` sometimes is.",
      if (scale == "ratio") "Ratios need" else "Effectiveness needs", fit$study$names$outcome
    ))
  }
  scale
}

check_per <- function(per) {
  per <- read_quantity(per, "per", "")
  if (!is.numeric(per) || length(per) != 1 || !is.finite(per) || per <= 0) {
    abort_argument("per", "one positive number, such as 1000", per)
  }
  as.double(per)
}
