#' Print, plot and compare plans
#'
#' The result of [spill_power()] is a data frame that prints in words. Use `as.data.frame()` to
#' see every column.
#'
#' * `print()` gives each effect's power, and about how many clusters reach the power that you
#'   want. That number is interpolated between the sizes tried, rounded up, and never extrapolated.
#' * `plot()` draws power against size.
#' * `rbind()` puts results together, to compare designs or to add sizes. Name them to label them.
#'
#' @param x,object The result of [spill_power()], or some of its rows.
#' @param ... For `rbind()`, such results. For `print()`, arguments such as `digits`, with which it
#'   prints as any data frame. For plots, it must be empty.
#' @param deparse.level Not used.
#' @return `print()` returns its input, `plot()` and `autoplot()` a ggplot, and `rbind()` a result
#'   with every design.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' trial <- function(icc) {
#'   spill_power(
#'     function(t, share) 0.3 - 0.1 * t, clusters = c(20, 40), size = 15, icc = icc,
#'     assignment = assign_clusters("cluster"), runs = 3, seed = 1
#'   )
#' }
#' both <- rbind("ICC 0.01" = trial(0.01), "ICC 0.1" = trial(0.1))
#' both
#' plot(both)
#' @export
print.spillbounds_power <- function(x, ...) {
  if (...length() > 0 || !is_whole_power(x) || !all(names(x) %in% power_columns)) {
    return(NextMethod())
  }
  designs <- unique(x$design)
  lines <- lapply(designs, function(design) {
    rows <- x[x$design == design, ]
    c(
      if (length(designs) > 1) c(design, strrep("-", nchar(design, "width"))),
      plan_lines(rows[order(rows$n), ], attr(x, "plans")[[design]]), ""
    )
  })
  writeLines(c(unlist(lines), wrap(power_legend(x))))
  invisible(x)
}

plan_lines <- function(rows, about) {
  effects <- about$effects[about$effects$term %in% rows$term, ]
  cautions <- c(
    if (any(rows$missed > 0)) "Missed runs were refused, or gave no interval or verdict.",
    trouble_words(rows, about), covered_words(rows, about)
  )
  notes <- plan_notes(effects, about)
  c(
    wrap(planned_study_words(rows, about)),
    if (any(effects$compare == "exposure")) wrap(sprintf("Exposure is %s.", about$exposure)),
    "", table_lines(power_cells(rows, effects, about)), "",
    wrap(sprintf("For %s power:", percent_words(about$power))),
    bullets(vapply(effects$term, \(term) needed_words(rows[rows$term == term, ], about), "")),
    if (length(cautions) > 0) c("", "In the runs:", bullets(cautions)),
    if (length(notes) > 0) c("", wrap(paste(notes, collapse = " ")))
  )
}

planned_study_words <- function(rows, about) {
  size <- about$size
  people <- if (is.null(size)) {
    sprintf("a census of %s people, with %s measured", big(rows$n[[1]]), big(about$measured))
  } else if (all(size == size[[1]])) {
    sprintf("clusters of %s people", big(size[[1]]))
  } else {
    sizes <- span(min(size), max(size), big)
    sprintf("clusters of %s people (mean %s)", sizes, short_number(mean(size)))
  }
  paste(
    sprintf("Simulated power (%s) for %s.", n_of(about$runs, "run"), people),
    sprintf("Treatment is assigned %s.", about$assignment),
    sprintf(
      "The outcome is %s, %s.",
      if (is.null(about$sd)) "yes or no" else paste("normal with SD", short_number(about$sd)),
      if (about$icc > 0) {
        paste("with an intraclass correlation of", short_number(about$icc))
      } else {
        "and independent between people, which is optimistic for an infection"
      }
    )
  )
}

# A line for each effect and size, so that any number of sizes fits.
power_cells <- function(rows, effects, about) {
  format <- number_format(abs(effects$truth) / 3)
  share <- function(x) ifelse(is.na(x), "NA", sprintf("%.0f%%", 100 * x))
  blocks <- lapply(effects$term, function(term) {
    own <- rows[rows$term == term, ]
    sizes <- paste0(
      " ", ifelse(is.na(own$clusters), "", paste0(n_of(own$clusters, "cluster"), ", ")),
      big(own$n), " people"
    )
    cbind(
      c(term, sizes), c(format(own$truth[[1]]), character(nrow(own))), c("", share(own$power)),
      c("", share(own$power.bounds)), c("", ifelse(own$missed > 0, percent(own$missed), ""))
    )
  })
  cells <- as.data.frame(do.call(rbind, blocks))
  names(cells) <- c("Effect", "Truth", "Power", "With errors", "Missed")
  cells[c(TRUE, TRUE, TRUE, about$doubted, any(rows$missed > 0))]
}

needed_words <- function(rows, about) {
  name <- paste0(capitalise(rows$effect[[1]]), among_words(rows[1, ]))
  if (rows$truth[[1]] == 0) {
    return(sprintf("%s: there is no effect, so its power is the rate of false findings.", name))
  }
  say <- function(power) {
    needed <- clusters_needed(rows$clusters, power, about$power, about$runs)
    if (is.null(about$size)) {
      return(if (needed$verdict == "all") "the census is enough" else "the census is too small")
    }
    sprintf(switch(needed$verdict,
      all = "%s, the fewest tried, are enough",
      between = "about %s",
      below = "about %s or fewer",
      none = "no size tried is enough (up to %s)"
    ), n_of(needed$clusters, "cluster"))
  }
  plain <- say(rows$power)
  doubted <- if (about$doubted && !anyNA(rows$power.bounds)) say(rows$power.bounds)
  paste0(name, ": ", plain, if (identical(doubted, plain)) {
    ", with or without errors"
  } else if (!is.null(doubted)) {
    paste("; with errors,", doubted)
  }, ".")
}

size_words <- function(rows) {
  ifelse(is.na(rows$clusters), paste(big(rows$n), "people"), n_of(rows$clusters, "cluster"))
}

# Every kind of refusal, and the kinds of warning that one study in five would get at some size.
# A fit's warnings are about its levels of exposure, so a comparison of arms has none.
trouble_words <- function(rows, about) {
  troubles <- about$troubles
  mapped <- any(about$effects$compare == "exposure")
  common <- troubles$refused | (mapped & troubles$runs >= about$runs / 5)
  troubles <- troubles[troubles$n %in% rows$n & common, ]
  if (NROW(troubles) > 0) {
    troubles <- troubles[order(!troubles$refused, -troubles$runs), ]
    troubles <- troubles[!duplicated(troubles$kind), ]
    sprintf(
      "At %s, %s of runs %s, as in: %s", size_words(rows[match(troubles$n, rows$n), ]),
      percent(troubles$runs / about$runs),
      ifelse(troubles$refused, "were refused", "had a warning"), troubles$text
    )
  }
}

# Power means little where the interval misses the truth more often than chance explains.
covered_words <- function(rows, about) {
  given <- round(about$runs * (1 - rows$missed))
  chance <- stats::pbinom(round(rows$covered * given), given, about$level)
  low <- which(chance < 0.01 / nrow(rows))
  if (length(low) > 0) {
    worst <- rows[low[[which.min(rows$covered[low])]], ]
    sprintf(
      "At %s, only %s of intervals held the true %s effect, so its power may be overstated.",
      size_words(worst), percent(worst$covered), worst$effect
    )
  }
}

plan_notes <- function(effects, about) {
  absent <- setdiff(c("direct", "spillover", "total"), about$effects$effect)
  c(
    if (length(absent) > 0) sprintf("This design gives no %s effect.", and_list(absent, "or")),
    if (!is.null(about[["doubt"]])) sprintf("With errors, %s.", about[["doubt"]]),
    if (about$doubted && any(effects$compare == "coverage")) {
      paste(
        "A comparison of coverages uses no mapping, so its interval allows only for errors of",
        "reach and confounding."
      )
    }
  )
}

power_legend <- function(x) {
  plans <- attr(x, "plans")[unique(x$design)]
  level <- unique(vapply(plans, `[[`, 0, "level"))
  sprintf(
    paste(
      "Truths are differences in risk or mean. Power is the share of runs whose %s interval",
      "excluded zero, and has a simulation error (SE) of up to %.0f points. as.data.frame() shows",
      "every column."
    ),
    and_list(percent_words(level), "or"), ceiling(50 / sqrt(min(vapply(plans, `[[`, 0, "runs"))))
  )
}
