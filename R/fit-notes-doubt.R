# Whom the bounds rest on, in sentences.

# The greatest of a count over the scenarios.
most_over <- function(estimates, field) {
  max(vapply(estimates, `[[`, 0, field))
}

# What `words(part)` says of the largest part of each `among` of which it says anything.
part_sentences <- function(fit, words, size = \(part) length(part$design$rows)) {
  parts <- parts_of(fit)
  parts <- parts[order(-vapply(parts, size, 0))]
  among <- vapply(parts, \(part) part$design$among %||% "all", "")
  said <- Filter(length, rlang::set_names(lapply(parts, words), among))
  unlist(lapply(intersect(among_names, names(said)), function(among) {
    text <- said[[among]]
    if (among == "all") text else sprintf("Among the %s, %s", among, uncapitalise(text))
  }))
}

# Is the range of everything measured known, and not only observed?
range_is_known <- function(fit) {
  all(is.finite(unlist(lapply(fit$settings$measured, `[[`, "declared"))))
}

# Did the range stand in for anyone, or for a whole cell that was too thin?
rests_on_range <- function(estimates) {
  lost <- vapply(estimates, function(x) any(x$thin & !estimates[[1]]$thin), TRUE)
  most_over(estimates, "range_used") > 0 || any(lost)
}

# Who was set aside at these strengths, and for whom the outcome's range stood in.
doubt_notes <- function(fit, strength = fit$misspec$strength) {
  of_part <- function(words) {
    function(part) {
      estimates <- estimates_under(part, revise(part$misspec, strength = strength))[[1]]
      words(part, Filter(\(x) x$strength <= max(strength), estimates), max(strength))
    }
  }
  c(
    part_sentences(fit, of_part(set_aside_words)),
    # The part that rests most on the range speaks for all, so that none is understated.
    if (!doubt_is_moot(fit)) {
      part_sentences(fit, of_part(stand_in_words), \(part) most_over(part$estimates, "range_share"))
    }
  )
}

# NULL for a model that keeps everyone.
core_words <- function(fit, strength = fit$misspec$strength) {
  if (model_of(fit$misspec)$separate) doubt_notes(fit, strength)
}

set_aside_words <- function(part, estimates, strength) {
  aside <- most_over(estimates, "set_aside")
  if (aside > 0) {
    stated <- doubted_strengths(part$misspec)
    sprintf(
      "%s, %s (%s) could be at another exposure, so the bounds are estimated from the rest.",
      if (strength != max(part$misspec$strength)) {
        paste("If", strength_words(part$misspec, strength))
      } else if (length(stated) > 1) {
        "At the largest error"
      } else {
        "Under the stated error"
      },
      n_of(round(aside), "participant"), percent(aside / recorded_count(part))
    )
  }
}

stand_in_words <- function(part, estimates, strength) {
  used <- ceiling(most_over(estimates, "range_used"))
  share <- most_over(estimates, "range_share")
  lost <- Reduce(`|`, lapply(estimates, `[[`, "thin")) & !estimates[[1]]$thin
  most <- paste0(if (share >= least_percent) "at most ", percent(share))
  extremes <- sprintf("best and worst outcome %s", if (range_is_known(part)) "possible" else "seen")
  c(
    if (used > 0) {
      sprintf(
        "For %s there is almost nobody comparable, so the bounds assume the %s%s.",
        n_of(used, "participant"), extremes,
        if (share > 0) sprintf(" (%s of any group)", most) else ""
      )
    },
    if (any(lost)) {
      sprintf(
        "Too few participants remain, so the bounds assume the %s, for: %s.", extremes,
        paste(cell_words(part$design$exposure, part$cells[lost, ]), collapse = "; ")
      )
    }
  )
}
