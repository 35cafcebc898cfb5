# Two of a trial's arms. People in any other are not analysed, and are contacts of unknown
# treatment. The analysis takes it as given who they are, so every chance is within the two arms.

# Each row's treatment `t`. With `control`, also the two arms' `names`, the control's first, the
# `treated` value, and each row's `other` arm, which is NA for those in neither. It is NULL if there
# is no other.
read_compared <- function(x, roles) {
  name <- roles$treatment
  if (is.null(roles[["control"]])) {
    return(list(t = read_treatment(x, name, roles$treated)))
  }
  value <- if (is_text(x)) clean_text(x) else as.vector(x)
  codes <- attr(x, "codes")
  values <- sort(distinct_values(value), method = "radix")
  control <- match_treated(roles$control, values, codes, name, "control")
  rest <- setdiff(values, control)
  if (length(values) > most_arms || length(rest) == 0) {
    abort_not_two(values, name)
  }
  if (is.null(roles$treated) && length(rest) > 1) {
    abort(
      "treatment", sprintf("Beside the control, `%s` has the arms %s.", name, some(rest)),
      i = "Say which one to compare with it, as `treated`."
    )
  }
  treated <- match_treated(roles$treated %||% rest, values, codes, name)
  if (treated == control) {
    abort("treatment", sprintf("`treated` and `control` are both %s.", some(control)))
  }
  own_names <- function(values) id_key(code_labels(values, codes))
  names <- own_names(c(control, treated))
  rest <- setdiff(rest, treated)
  note("Treated means that `%s` is %s, and untreated that it is %s.", name, some(names[[2]]),
       some(names[[1]]))
  for (twin in own_names(rest)[tolower(own_names(rest)) %in% tolower(names)]) {
    warn(
      "treatment", sprintf("%s in `%s` was taken as an arm of its own.", some(twin), name),
      i = "If it is another spelling of an arm that is compared, correct it."
    )
  }
  other <- structure(match(value, rest), levels = make.unique(own_names(rest)), class = "factor")
  list(
    t = match(value, c(control, treated)) - 1L, names = names, treated = treated,
    other = if (length(rest) > 0) other
  )
}

in_other_arm <- function(arms) {
  if (is.null(arms$other)) FALSE else !is.na(arms$other)
}

# A reason to leave a row out, for each other arm.
arm_reasons <- function(arms) {
  reasons <- lapply(seq_along(levels(arms$other)), \(j) unclass(arms$other) == j)
  rlang::set_names(reasons, arm_reason(levels(arms$other)))
}

arm_reason <- function(arms) {
  sprintf("in the arm %s", vapply(arms, some, ""))
}

# `link(usable)` gives the value of link_rows(). Linking with the other arms and then without tells
# the ties that they cost, which are no fault of the data, from those that were lost anyway.
link_arms <- function(link, usable, arms) {
  if (is.null(arms$other)) {
    return(link(usable))
  }
  all <- link(usable | in_other_arm(arms))
  links <- suppressWarnings(link(usable), classes = "spillbounds_warning")
  links$flow <- c(all$flow, "an end is in another arm" = all$used - links$used)
  links$near_other_arm <- links$unknown > all$unknown[match(links$members, all$members)]
  links
}

# `analysable` marks members of the `links`.
warn_other_arms <- function(links, analysable) {
  reached <- sum(links$near_other_arm & analysable, na.rm = TRUE)
  if (reached > 0) {
    warn(
      c("other_arms", "ties"),
      sprintf(
        "For %s of %s, exposure leaves out a neighbour who is in another arm.",
        big(reached), n_of(sum(analysable), "participant")
      ),
      x = "They count as contacts of unknown treatment, and only bounds for those allow for them.",
      i = "Ask for such bounds with `misspec_all(contacts = 0)`.",
      i = "If those arms had nothing that could reach a neighbour, add `chance = c(0, 0)`.",
      numbers = list(reached = reached)
    )
  }
}

# The value of read_assignment(), among the two arms alone. `ids` are those of the rows.
read_arms_assignment <- function(roles, data, members, t, clusters, eligible, arms, ids) {
  other <- in_other_arm(arms)
  if (!any(other)) {
    return(read_assignment(roles, data, members, t, clusters, eligible))
  }
  scheme <- roles$assignment
  check_draws_spare(scheme[["draws"]], other, ids, clusters, eligible)
  units <- list(two = !is.na(t) & (eligible %||% TRUE), other = other, treated = t %in% 1)
  if (!is.null(clusters)) {
    outside <- tabulate(clusters$number[other], length(clusters$labels))
    if (inherits(scheme, "assign_clusters")) {
      check_clusters_fit(
        outside == 0 | clusters$known == 0, clusters,
        "Some there are in another arm, but `assign_clusters()` gives a whole cluster one arm."
      )
      units <- list(two = clusters$known > 0, other = outside > 0, treated = clusters$treated > 0)
    }
    clusters$rows <- clusters$rows - outside
    clusters$number[other] <- NA
  }
  known <- withCallingHandlers(
    read_assignment(roles, data, members, t, clusters, eligible),
    spillbounds_error_assignment = function(cnd) {
      abort("assignment", "`assignment` must describe the two arms compared, alone.", parent = cnd)
    }
  )
  if (!is.null(known$propensity)) {
    note("The design's chances of treatment were taken as those within these two arms.")
    if (is.null(scheme) || inherits(scheme, "assign_clusters")) {
      check_chance_within(mean(known$propensity[eligible[members] %||% TRUE]), lapply(units, sum))
    }
  }
  known
}

# Of three equal arms it is natural to state a third, where a half is meant. The `units` that were
# assigned are counted in the `two` arms, in any `other`, and as `treated`.
check_chance_within <- function(stated, units) {
  within <- min(stated * (units$two + units$other) / units$two, 1 - 0.5 / units$two)
  fits <- stats::dbinom(units$treated, units$two, c(stated, within), log = TRUE)
  # A likelihood ratio has mean 1, so this fires for under one in twenty chances that are right.
  if (isTRUE(diff(fits) > log(20))) {
    warn(
      "arm_chance", "The stated chance of treatment seems to be that among all of the arms.",
      x = sprintf(
        "It is %s, but within the two that are compared, %s were treated.",
        percent(stated), percent(units$treated / units$two)
      ),
      i = "Divide the treated arm's chance by the sum of the two. For equal arms that is 0.5."
    )
  }
}

# Draws of the whole trial give each arm's own chance, and cannot tell controls from the other arms.
check_draws_spare <- function(draws, other, ids, clusters, eligible) {
  if (is.null(draws)) {
    return(invisible())
  }
  names <- id_key(colnames(draws))
  theirs <- if (length(names) > 0 && length(names) == length(clusters$labels)) {
    names %in% id_key(clusters$labels[clusters$known == 0 & clusters$rows > 0])
  } else if (mean(id_key(ids[!other]) %in% names) > 0.5) {
    names %in% id_key(ids[other])
  } else {
    Find(\(rows) length(rows) == ncol(draws), list(other, other[eligible])) %||% FALSE
  }
  if (any(draws[, theirs] != 0)) {
    abort(
      "assignment", "`draws` treats people who are in neither of the arms that are compared.",
      i = "Rerun the randomisation between these two arms alone, and give everyone else 0."
    )
  }
}
