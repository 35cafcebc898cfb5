# The result is a data frame. Its attribute `plans` holds, for each label in `design`, what was
# simulated and what went wrong in the runs.
new_power <- function(plan, results, runs, power) {
  census <- plan$census
  analysis <- plan$analysis
  misspec <- results$misspec %||% analysis$misspec
  strength <- max(misspec$strength)
  table <- do.call(rbind, Map(function(runs, clusters, n) {
    data.frame(clusters, n, summarise_runs(runs, plan$effects))
  }, results$runs, census$clusters, census$n))
  # No interval for an effect of coverage allows for a doubt that is not made of named errors.
  untested <- plan$effects$compare == "coverage" & is.null(errors_at(misspec, strength))
  table[rep_len(untested, nrow(table)), bounded_columns] <- NA_real_
  table$design <- design_label(analysis)
  doubted <- states_error(misspec) && strength > misspec$none
  about <- list(
    assignment = analysis$assignment$label %||% "to people one by one",
    size = census$size, measured = length(census$rows), sd = plan$supposed$sd,
    icc = plan$supposed$icc, clustered = !is.null(census$study$cluster),
    effects = plan$effects[c("effect", "term", "compare", "truth")],
    exposure = exposure_words_of(analysis$exposure), doubted = doubted,
    doubt = if (doubted && !is.null(results$misspec)) strength_words(misspec, strength),
    level = analysis$level, runs = runs, power = power,
    # It tells whether two results are of one analysis, without keeping the user's objects.
    analysis = rlang::hash(rapply(analysis, deparse, "function", how = "replace")),
    troubles = do.call(rbind, Map(count_troubles, results$runs, census$n))
  )
  as_power(table, rlang::set_names(list(about), table$design[[1]]))
}

as_power <- function(table, plans) {
  structure(
    table,
    row.names = .set_row_names(nrow(table)), class = c("spillbounds_power", "data.frame"),
    plans = plans
  )
}

bounded_columns <- c("power.bounds", "power.bounds.se", "length.bounds", "covered.bounds")

power_columns <- c(
  "clusters", "n", "effect", "term", "truth", "power", "power.bounds", "power.se", "length",
  "covered", bounded_columns[-1], "missed", "among", "design"
)

summarise_runs <- function(runs, effects) {
  limit <- function(j) column_matrix(lapply(runs, \(run) run$limits[, j]), nrow(effects))
  judge <- function(low, high) {
    given <- !is.na(low + high)
    power <- rowMeans(given & (low > 0 | high < 0))
    of_given <- function(x) replace(rowMeans(x, na.rm = TRUE), rowSums(given) == 0, NA)
    list(
      power = power, se = sqrt(power * (1 - power) / length(runs)), length = of_given(high - low),
      covered = of_given(low <= effects$truth & effects$truth <= high), given = given
    )
  }
  plain <- judge(limit(1), limit(2))
  bounds <- judge(limit(3), limit(4))
  data.frame(
    effects[c("effect", "term", "truth")],
    power = plain$power, power.bounds = bounds$power, power.se = plain$se, length = plain$length,
    covered = plain$covered, power.bounds.se = bounds$se, length.bounds = bounds$length,
    covered.bounds = bounds$covered, missed = rowMeans(!plain$given | !bounds$given),
    among = effects$among
  )
}

# For each kind of refusal and of warning: in how many `runs` it arose, and its first `text`.
count_troubles <- function(runs, n) {
  do.call(rbind, lapply(c("refusal", "warnings"), function(type) {
    seen <- unlist(lapply(runs, `[[`, type))
    kinds <- unique(names(seen))
    if (length(kinds) > 0) {
      data.frame(
        n, refused = type == "refusal", kind = kinds, runs = tabulate(match(names(seen), kinds)),
        text = unname(seen[kinds])
      )
    }
  }))
}

# A kernel's width is settled by each run's own data.
exposure_words_of <- function(exposure) {
  if (!exposure$continuous) {
    return(exposure_words(exposure))
  }
  sprintf("the share of %s who are treated", neighbour_words(exposure))
}

design_label <- function(analysis) {
  design <- analysis$assignment
  if (is.null(design)) {
    "People randomised"
  } else if (!is.null(design[["coverage"]])) {
    paste("Coverage", and_list(percent_words(design$coverage), "or"))
  } else if (inherits(design, "assign_clusters")) {
    "Cluster trial"
  } else {
    "Given draws"
  }
}

# Whether a table still has all that printing and plotting need.
is_whole_power <- function(x) {
  plans <- attr(x, "plans")
  planned <- function(design, term, truth) {
    effects <- plans[[match(design, names(plans))]]$effects
    any(effects$term == term & effects$truth == truth)
  }
  nrow(x) > 0 && all(power_columns %in% names(x)) &&
    !anyDuplicated(paste(x$design, x$n, x$term)) &&
    isTRUE(all(unlist(Map(planned, x$design, x$term, x$truth))))
}

# Taking columns, as subset() does, would drop the plans.
#' @export
`[.spillbounds_power` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part)) structure(part, plans = attr(x, "plans")) else part
}

#' @rdname print.spillbounds_power
#' @export
rbind.spillbounds_power <- function(..., deparse.level = 1) { # nolint: object_name_linter.
  results <- Filter(Negate(is.null), list(...))
  if (!all(vapply(results, \(x) inherits(x, "spillbounds_power") && is_whole_power(x), NA))) {
    tables <- lapply(results, function(x) if (is.data.frame(x)) as.data.frame(x) else x)
    return(structure(do.call(rbind, tables), plans = NULL))
  }
  designs <- Map(function(result, name) {
    old <- unique(result$design)
    new <- if (!nzchar(name)) old else if (length(old) == 1) name else paste0(name, ", ", old)
    Map(function(old, label) {
      rows <- as.data.frame(result)[result$design == old, ]
      list(label = label, rows = rows, about = attr(result, "plans")[[old]])
    }, old, new)
  }, results, rlang::names2(results))
  bound <- Reduce(add_design, do.call(c, unname(designs)), list())
  rows <- Map(\(design, label) replace(design$rows, "design", label), bound, names(bound))
  as_power(do.call(rbind, unname(rows)), lapply(bound, `[[`, "about"))
}

# Further sizes of a plan join it. Any other design needs a label of its own.
add_design <- function(bound, design) {
  twin <- bound[[design$label]]
  planned <- function(x) x$about[names(x$about) != "troubles"]
  if (identical(planned(twin), planned(design)) && !any(design$rows$n %in% twin$rows$n)) {
    twin$rows <- rbind(twin$rows, design$rows)
    twin$about["troubles"] <- list(rbind(twin$about$troubles, design$about$troubles))
    return(replace(bound, design$label, list(twin)))
  }
  labels <- c(design$label, sprintf("%s (%d)", design$label, seq_along(bound) + 1))
  replace(bound, setdiff(labels, names(bound))[[1]], list(design))
}

# About how many `clusters` reach the `wanted` power. Power is close to a straight line in the root
# of the size on the probit scale, and is read off between the last size that falls short and the
# next. The `verdict` is "between", or that "all" or "none" of the sizes reach it. It is "below" if
# the next size never failed, since its power may then be far higher than the runs can show.
clusters_needed <- function(clusters, power, wanted, runs) {
  power <- power[order(clusters)]
  clusters <- sort(clusters, na.last = TRUE)
  short <- max(0, which(power < wanted))
  if (short %in% c(0, length(power))) {
    return(list(verdict = if (short == 0) "all" else "none", clusters = clusters[[max(short, 1)]]))
  }
  pair <- short + 0:1
  probit <- stats::qnorm(clamp(c(power[pair], wanted), c(0.5, runs - 0.5) / runs))
  along <- if (probit[[2]] > probit[[1]]) (probit[[3]] - probit[[1]]) / diff(probit[1:2]) else 1
  needed <- (sqrt(clusters[[short]]) + along * diff(sqrt(clusters[pair])))^2
  step <- if (needed < 30) 1 else if (needed < 200) 5 else 10^floor(log10(needed / 20))
  list(
    verdict = if (power[[short + 1]] == 1) "below" else "between",
    clusters = min(step * ceiling(round(needed / step, 8)), clusters[[short + 1]])
  )
}
