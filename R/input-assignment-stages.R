#' @rdname assign_clusters
#' @export
assign_two_stage <- function(cluster, coverage, prob = NULL, fixed = FALSE, arm = NULL) {
  cluster <- check_group_columns(cluster, "cluster")
  if (!is.null(quoted(arm, "arm"))) {
    check_string(arm, "arm")
  }
  arm_names <- if (!missing(coverage)) names(coverage)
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
    "in two stages. Each cluster (`%s`) drew a coverage of %s%s, and then %s",
    group_name(cluster),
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
    cluster = cluster, coverage = coverage, prob = chance / sum(chance),
    arm = arm, labels = arm_names
  )
}

#' @export
apply_scheme.assign_coins <- function(scheme, data, members, t, clusters) {
  coin_scheme(scheme, read_arms(scheme, data, clusters), clusters, members)
}

# `drawn` is the coverage that each cluster drew, or NULL if it was not recorded.
coin_scheme <- function(scheme, drawn, clusters, members) {
  seen <- if (!is.null(drawn)) sampled_shares(scheme, drawn, clusters)
  share <- seen %||% scheme$coverage
  # In a sample that favours some treatment, each cluster's may do so to its own degree.
  possible <- function(share) {
    stats::dbinom(clusters$treated, clusters$known, share, log = TRUE) >
      if (is.null(seen)) log(1e-9) else -Inf
  }
  check_clusters_fit(
    Reduce(`|`, lapply(share, possible)), clusters,
    sprintf("That is all but impossible at a coverage of %s.", coverage_words(scheme)),
    paste(c(
      "Check `coverage`, and give the treatment as assigned.",
      if (is.null(drawn)) "If the rows are a sample that favours one treatment, give `arm`."
    ), collapse = " ")
  )
  profile <- rep(1L, clusters$used)
  if (!is.null(drawn)) {
    check_clusters_fit(
      possible(share[match(drawn, scheme$coverage)]), clusters,
      sprintf("That is all but impossible at the coverage that `%s` gives it.", scheme$arm),
      "Check `arm`, and give the treatment as assigned."
    )
    drawn <- drawn[seq_len(clusters$used)]
    for (arm in unique(drawn)) {
      own <- matrix(share[scheme$coverage == arm])
      check_mixture_fits(
        list(profile = profile, weight = matrix(1), share = own, arm = arm), clusters,
        which(drawn == arm), sprintf(" that drew %s by `%s`", percent(arm), scheme$arm)
      )
    }
  }
  known <- mixture_design(
    profile, matrix(scheme$prob, 1), matrix(share, 1), scheme$coverage, clusters, members
  )
  known$assignment$drawn <- drawn
  known$assignment$sampled <- if (!is.null(seen)) TRUE
  known
}

# The share of each arm's rows that are treated, if that is not the arms' coverages, or else NULL.
# Clusters are the units, so that one with a wrong label is not taken for a sample. Nor are arms
# whose shares are clearly in the wrong order.
sampled_shares <- function(scheme, drawn, clusters) {
  coverage <- scheme$coverage
  arms <- vapply(coverage, function(arm) {
    own <- which(drawn == arm & clusters$known > 0)
    n <- sum(clusters$known[own])
    share <- sum(clusters$treated[own]) / n
    gaps <- clusters$treated[own] - share * clusters$known[own]
    between <- sum(gaps^2) / n^2 * length(own) / (length(own) - 1)
    c(share = share, variance = max(between, arm * (1 - arm) / n))
  }, c(share = 0, variance = 0))
  share <- arms["share", ]
  variance <- arms["variance", ]
  free <- !coverage %in% 0:1 & !share %in% c(0, 1, NaN)
  differs <- free & abs(share - coverage) > 4 * sqrt(variance)
  reversed <- outer(coverage, coverage, "<") &
    outer(share, share, "-") > 4 * sqrt(outer(variance, variance, "+"))
  if (!any(differs, na.rm = TRUE) || any(reversed, na.rm = TRUE)) {
    return(NULL)
  }
  warn(
    "arm_shares", "The shares treated in the data are not the arms' coverages.",
    x = sprintf("By `%s`, %s.", scheme$arm, and_list(sprintf(
      "%s are treated in the arm of %s", percent(share[free]), percent(coverage[free])
    ))),
    x = paste(
      "The rows were taken as a sample that favours one treatment, and are compared within their",
      "arms. That holds only if they were sampled at random within each arm and treatment."
    ),
    i = paste(
      "Check `coverage`, and give the treatment as assigned.",
      "Then rely on `coverage_effects()` at the arms' coverages."
    ),
    i = eligible_hint(clusters$counts_everyone && all((share < coverage)[free]))
  )
  ifelse(free, share, coverage)
}

# The coverage that each cluster drew: by the names of `coverage`, as a share, or as a percentage.
read_arms <- function(scheme, data, clusters) {
  name <- scheme[["arm"]]
  if (is.null(name)) {
    return(NULL)
  }
  x <- column(data, name, "arm")
  codes <- attr(x, "codes")
  x <- read_quantity(x, name, "%")
  x[is.na(clusters$number)] <- NA
  text <- id_key(x)
  values <- unique(text[!is.na(text)])
  x <- x[match(values, text)]
  labels <- clean_text(code_labels(x, codes))
  by_name <- function(text) match(tolower(text), tolower(clean_text(scheme[["labels"]])))
  as_share <- function(text, whole) {
    share <- suppressWarnings(as.numeric(chartr(",", ".", sub(" ?%$", "", text))))
    share / ifelse(grepl("%", text), 100, whole)
  }
  shares <- list(as_share(values, 1), as_share(values, 100), as_share(labels, 100))
  readings <- c(
    list(by_name(values), by_name(labels)), lapply(shares, match_coverage, scheme$coverage, 1e-6)
  )
  arm <- Find(Negate(anyNA), readings) %||% rounded_arms(shares, scheme, values)
  if (is.null(arm)) {
    nearest <- readings[[which.min(vapply(readings, function(x) sum(is.na(x)), 0))]]
    abort(
      "assignment",
      sprintf(
        "`%s` must hold the coverage drawn, %s, but has %s.",
        name, coverage_words(scheme), some(x[is.na(nearest)])
      ),
      i = "If those are the arms' names, write `coverage` as `c(low = 0.3, high = 0.7)`."
    )
  }
  cluster_values(scheme$coverage[arm][match(text, values)], name, clusters)
}

# For each share, the one coverage that is `within` reach of it, or NA.
match_coverage <- function(share, coverage, within) {
  near <- abs(outer(share, coverage, "-")) < within
  ifelse(rowSums(near) == 1, max.col(near, "first"), NA_integer_)
}

# Two thirds is written as 67%, and as 66%. No two values may then mean one arm.
rounded_arms <- function(shares, scheme, values) {
  readings <- lapply(shares, match_coverage, scheme$coverage, 0.0075)
  arm <- Find(function(arm) !anyNA(arm) && !anyDuplicated(arm), readings)
  if (!is.null(arm)) {
    note("`%s` was read as rounded coverages: %s.", scheme$arm, and_list(
      sprintf("%s for %s", values, percent_words(scheme$coverage[arm]))
    ))
  }
  arm
}

#' @export
apply_scheme.assign_fixed <- function(scheme, data, members, t, clusters) {
  drawn <- read_arms(scheme, data, clusters)
  fits <- rounding_fits(scheme, drawn, clusters)
  if (!is.null(drawn) && !all(fits(floor) | fits(ceiling))) {
    note(
      "The shares treated are not exactly those in `%s`, so the rows were taken as %s",
      scheme$arm, "a sample of each cluster, and their treatments as coin tosses."
    )
    known <- coin_scheme(scheme, drawn, clusters, members)
    known$assignment$sampled <- TRUE
    return(known)
  }
  rule <- choose_rounding(scheme, fits, clusters)
  rows <- clusters$rows[seq_len(clusters$used)]
  size <- unique(rows)
  exact <- exact_numbers(size, scheme$coverage)
  weight <- matrix(scheme$prob, length(size), length(scheme$prob), byrow = TRUE)
  arm <- scheme$coverage
  if (is.null(rule)) {
    up <- exact - floor(exact)
    by_arm <- order(rep(seq_along(arm), 2))
    number <- cbind(floor(exact), ceiling(exact))[, by_arm, drop = FALSE]
    weight <- cbind(weight * (1 - up), weight * up)[, by_arm, drop = FALSE]
    arm <- rep(arm, each = 2)
  } else {
    number <- rule(exact)
  }
  known <- mixture_design(
    match(rows, size), weight, number / pmax(size, 1), arm, clusters, members, size
  )
  known$assignment$drawn <- drawn[seq_len(clusters$used)]
  known
}

coverage_words <- function(scheme) {
  paste(percent(scheme$coverage), collapse = " or ")
}

# 0.3 * 10 must be 3 before it is rounded down.
exact_numbers <- function(size, coverage) {
  round(outer(size, coverage), 8)
}

# A function that says which clusters fit a way of rounding, in an arm that they may have drawn.
rounding_fits <- function(scheme, drawn, clusters) {
  exact <- exact_numbers(clusters$rows, scheme$coverage)
  most <- clusters$treated + clusters$rows - clusters$known
  open <- if (is.null(drawn)) TRUE else outer(drawn, scheme$coverage, "==") | is.na(drawn)
  function(rule) rowSums(open & rule(exact) >= clusters$treated & rule(exact) <= most) > 0
}

# The rounding that fits every cluster, or NULL if some went down and others up.
choose_rounding <- function(scheme, fits, clusters) {
  exact <- exact_numbers(clusters$rows, scheme$coverage)
  check_clusters_fit(
    fits(floor) | fits(ceiling), clusters,
    sprintf("With `fixed = TRUE`, the share must be %s.", coverage_words(scheme)),
    "If the rows are a sample of each cluster, give `arm`. For coin tosses, use `fixed = FALSE`."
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
