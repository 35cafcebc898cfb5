#' @rdname assign_clusters
#' @export
assign_two_stage <- function(cluster, coverage, prob = NULL, fixed = FALSE) {
  cluster <- check_string(quoted(cluster, "cluster"), "cluster")
  coverage <- check_numbers(coverage, "coverage", min = 0, max = 1)
  if (anyDuplicated(coverage) || identical(coverage, 0) || identical(coverage, 1)) {
    abort_argument("coverage", "each arm's share once, with some treated and some not", coverage)
  }
  arms <- length(coverage)
  chance <- check_numbers(prob %||% rep(1 / arms, arms), "prob", min = 0, max = 1)
  if (length(chance) != arms || any(chance == 0) || abs(sum(chance) - 1) > 1e-6) {
    abort_argument("prob", "a positive chance for each coverage, adding up to 1", prob)
  }
  label <- sprintf(
    "in two stages. Each cluster (`%s`) drew a coverage of %s%s, and then %s", cluster,
    and_list(percent(coverage), "or"),
    if (is.null(prob)) "" else sprintf(" (with chances %s)", and_list(short_number(chance))),
    if (check_flag(fixed, "fixed")) {
      "that share of its members was chosen at random"
    } else {
      "each member was treated with that chance"
    }
  )
  new_assignment(
    if (fixed) "fixed" else "coins", label,
    cluster = cluster, coverage = coverage, prob = chance / sum(chance)
  )
}

#' @export
apply_design.assign_coins <- function(design, data, members, t, clusters) {
  chances <- lapply(design$coverage, stats::dbinom, x = clusters$treated, size = clusters$known)
  check_clusters_fit(
    Reduce(pmax, chances) >= 1e-9, clusters,
    sprintf("That is all but impossible at a coverage of %s.", coverage_words(design)),
    "Check `coverage`, and give the treatment as assigned."
  )
  mixture_design(
    rep(1L, clusters$used), matrix(design$prob, 1), matrix(design$coverage, 1), design$coverage,
    clusters$number[members]
  )
}

#' @export
apply_design.assign_fixed <- function(design, data, members, t, clusters) {
  rule <- choose_rounding(design, clusters)
  rows <- clusters$rows[seq_len(clusters$used)]
  size <- unique(rows)
  exact <- exact_numbers(size, design$coverage)
  weight <- matrix(design$prob, length(size), length(design$prob), byrow = TRUE)
  arm <- design$coverage
  if (is.null(rule)) {
    up <- exact - floor(exact)
    by_arm <- order(rep(seq_along(arm), 2))
    number <- cbind(floor(exact), ceiling(exact))[, by_arm, drop = FALSE]
    weight <- cbind(weight * (1 - up), weight * up)[, by_arm, drop = FALSE]
    arm <- rep(arm, each = 2)
  } else {
    number <- rule(exact)
  }
  mixture_design(match(rows, size), weight, number / size, arm, clusters$number[members], size)
}

coverage_words <- function(design) {
  paste(percent(design$coverage), collapse = " or ")
}

# 0.3 * 10 must be 3 before it is rounded down.
exact_numbers <- function(size, coverage) {
  round(outer(size, coverage), 8)
}

# The rounding that fits every cluster, or NULL if some went down and others up.
choose_rounding <- function(design, clusters) {
  exact <- exact_numbers(clusters$rows, design$coverage)
  most <- clusters$treated + clusters$rows - clusters$known
  fits <- function(rule) rowSums(rule(exact) >= clusters$treated & rule(exact) <= most) > 0
  check_clusters_fit(
    fits(floor) | fits(ceiling), clusters,
    sprintf("With `fixed = TRUE`, the share must be %s.", coverage_words(design)),
    "Keep a row for everyone who was randomised. If each tossed a coin, use `fixed = FALSE`."
  )
  rules <- list("to the nearest" = round, down = floor, up = ceiling)
  way <- Find(function(way) all(fits(rules[[way]])), names(rules))
  if (any(exact != round(exact))) {
    note(
      "Where coverage times a cluster's size is not a whole number, it was taken as rounded %s.",
      way %||% "down or up at random"
    )
  }
  if (!is.null(way)) rules[[way]]
}
