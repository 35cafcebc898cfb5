# The adjusted outcome against the share of treated neighbours, with those whose exposure is in
# doubt told apart. People are binned here, so the plot holds no row for each.
plot_core <- function(fit, strength, per) {
  design <- fit$design
  require_kind(design$exposure, "counted", abort(
    "plot", "This plot needs a fit whose exposure counts treated neighbours.",
    i = "For a weighted or observed exposure, use `type = \"exposure\"`."
  ))
  parts <- wholes_of(fit)
  shares <- lapply(parts, \(part) treated_share(part$design))
  doubts <- lapply(parts, in_doubt, strength)
  bins <- do.call(rbind, Map(share_bins, parts, shares, doubts))
  share <- unlist(shares)
  doubted <- unlist(doubts)
  bins[c("y", "low", "high")] <- bins[c("y", "low", "high")] * per
  kinds <- c("Level not in doubt", if (model_of(fit$misspec)$separate) "Set aside" else "In doubt")
  bins$kind <- factor(kinds[bins$doubted + 1], kinds)
  bins$arm <- factor(bins$t, 0:2, capitalise(c(arm_words(fit$study[["arms"]], 0:1), "ineligible")))
  recorded <- unlist(lapply(parts, \(part) !is.na(fit$study$y[part$design$rows])))
  buffer <- buffer_range(share, doubted, recorded)
  # Where the share alone does not decide who is in doubt, the two kinds share their places.
  mixed <- any(bins$doubted) && is.null(buffer)
  if (mixed) {
    bins$x <- side_by_side(bins, design$exposure[["cutoff"]] %||% 0)
  }
  marks <- if (is_curve(fit)) design$z else design$exposure[["cutoff"]]
  legend <- if (any(bins$doubted)) "legend" else "none"
  name <- sprintf("Adjusted %s%s (%s)", mean_word(fit), per_words(fit, per), outcome_words(fit))
  ggplot2::ggplot(bins, ggplot2::aes(.data$x, .data$y)) +
    buffer_layer(buffer) +
    (if (!is.null(marks)) ggplot2::geom_vline(xintercept = marks, linetype = "dashed")) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$low, ymax = .data$high, colour = .data$kind)
    ) +
    ggplot2::geom_point(
      ggplot2::aes(colour = .data$kind, shape = .data$kind), size = 2, fill = "white"
    ) +
    ggplot2::scale_colour_manual(
      values = rlang::set_names(ink[c("dark", "mark")], kinds), guide = legend
    ) +
    ggplot2::scale_shape_manual(values = rlang::set_names(c(16, 21), kinds), guide = legend) +
    ggplot2::facet_wrap("arm") +
    ggplot2::scale_x_continuous("Share of neighbours who are treated", labels = percent_words) +
    ggplot2::expand_limits(x = 0:1) +
    scale_axis(plain_words(name, fit), "difference", width = 28) +
    plot_theme() +
    plot_caption(c(
      name_rows(core_caption(fit, strength, doubted, marks, buffer), fit$study$labels),
      if (mixed) "Points that would overlap are moved slightly apart."
    ))
}

# Moves each bin that is in doubt to the nearest place that is clear of the others, without
# taking it across the cut-off.
side_by_side <- function(bins, cutoff, gap = 0.03) {
  x <- bins$x
  for (bin in which(bins$doubted)) {
    others <- x[bins$t == bins$t[[bin]] & seq_along(x) != bin]
    places <- x[[bin]] + c(0, outer(c(1, -1), 1:8)) * gap / 4
    places <- places[(places >= cutoff) == (x[[bin]] >= cutoff)]
    room <- vapply(places, function(place) min(abs(others - place), gap), 0)
    x[[bin]] <- places[[which.max(round(room, 9))]]
  }
  x
}

core_caption <- function(fit, strength, doubted, marks, buffer) {
  c(
    sprintf("Points are people with similar shares, with %ss.", interval_words(fit)),
    if (is_curve(fit)) {
      "Dashed lines mark the exposures compared."
    } else if (!is.null(marks)) {
      "The dashed line is the cut-off."
    },
    if (!is.null(buffer)) "Shading marks the shares that are in doubt.",
    core_words(fit, strength) %||% if (any(doubted)) {
      sprintf(
        "If %s, the exposure of %s is in doubt.", strength_words(fit$misspec, strength),
        n_of(sum(doubted), "participant")
      )
    }
  )
}

# Those whom a model that sets people aside would, whether or not the fit uses it.
in_doubt <- function(fit, strength) {
  models <- c(fit$misspec$model, traits_of(fit$misspec)$rivals(fit$design))
  rivals <- lapply(models, with_model, misspec = fit$misspec, strength = strength)
  misspec <- Find(function(rival) model_of(rival)$separate, rivals)
  core <- if (!is.null(misspec) && strength > misspec$none) {
    scenario_targets(misspec, splits_of(fit$context)[[1]], strength)[[1]]
  }
  core$set_aside %||% logical(length(fit$design$rows))
}

# The stretch of shares in doubt, if the share alone decides who is.
buffer_range <- function(share, doubted, recorded) {
  if (any(doubted)) {
    ends <- range(share[doubted])
    if (!any(recorded & !doubted & share >= ends[[1]] & share <= ends[[2]])) ends
  }
}

buffer_layer <- function(buffer) {
  if (!is.null(buffer)) {
    # The margin keeps a buffer of one share visible.
    ggplot2::annotate(
      "rect", xmin = buffer[[1]] - 0.005, xmax = buffer[[2]] + 0.005, ymin = -Inf, ymax = Inf,
      fill = ink[["mark"]], alpha = 0.12
    )
  }
}

# Up to five bins of like size for each treatment, side of the cut-off and state of doubt.
# Those in doubt lie close together, so they get two.
share_bins <- function(fit, share, doubted) {
  split <- splits_of(fit$context)[[1]]
  t <- split$t
  recorded <- !is.na(fit$study$y[fit$design$rows])
  side <- if (is.null(fit$design$exposure[["cutoff"]])) 0 else fit$design$value
  stratum <- combination(t, side + 0 * t, doubted + 0, recorded + 0)
  most <- if (length(unique(stratum[recorded])) > 2) 5 else 10
  part <- stats::ave(seq_along(share), stratum, FUN = function(rows) {
    bins <- clamp(length(rows) %/% 80, c(1, if (doubted[[rows[[1]]]]) 2 else most))
    ceiling(bins * rank(share[rows]) / length(rows))
  })
  members <- split(which(recorded), combination(stratum, part)[recorded])
  members <- unname(members[lengths(members) >= smallest_cell])
  if (length(members) == 0) {
    abort("plot", "There is nothing to plot: too few participants have similar shares.")
  }
  first <- vapply(members, `[[`, 0L, 1)
  # The ineligible have a panel of their own.
  arm <- ifelse(is_eligible(fit$study, fit$design$rows[first]), t[first], 2L)
  data.frame(
    t = arm, doubted = doubted[first], n = lengths(members),
    x = vapply(members, function(rows) mean(share[rows]), 0), bin_means(fit, members, t[first])
  )
}

# A bin's outcomes, less what its covariates predict, plus what everyone's do. The prediction
# averages over exposures, so that it draws no step of its own.
bin_means <- function(fit, members, arms) {
  split <- splits_of(fit$context)[[1]]
  members <- vapply(members, function(rows) tabulate(rows, length(split$t)) > 0, split$t > 0)
  target <- group_target(members, arms + 1, split, arm_outcomes(split))
  estimate <- average(score(target, split), scenario_population(fit$context, fit$misspec))
  outcome <- fit$settings$outcome
  bins <- list(a = seq_along(arms), b = rep(NA, length(arms)))
  bounds <- contrast_bounds(estimate, bins, outcome, "difference", fit$settings$level)
  list(y = clamp(bounds$lower, outcome$declared), low = bounds$conf.low, high = bounds$conf.high)
}
