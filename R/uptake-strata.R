# Where whole clusters are offered a treatment that controls cannot get, people are takers or
# refusers. Such a stratum is seen under the offer. Among the controls, each stands for it by the
# share s(x) of people like them who are in it, which acts as a sampling weight.

# The total effect on takers and the spillover on refusers, for each of the offer's total effects.
# NULL unless the study has these strata. The `worst` case allows any confounding of who refuses.
stratum_estimands <- function(fit, worst = FALSE) {
  if (is.null(fit$study[["received"]]) || uptake_kind(fit) != "strata") {
    return(NULL)
  }
  offers <- offer_estimands(fit, "total")
  seen <- fit$study$received[fit$study$t == 1]
  stratum <- function(name, received, effect, words) {
    derive_estimands(
      offers, name, uptake_term(words, fit, offers),
      \(offer) stratum_targets(list(received = received, a = offer$a, b = offer$b, worst = worst)),
      effect = effect, randomised = !all(0:1 %in% seen)
    )
  }
  bind_frames(list(
    if (1 %in% seen) stratum("takers", 1, "total", "Total effect on takers"),
    if (0 %in% seen) stratum("refusers", 0, "spillover", "Spillover on refusers")
  ))
}

stratum_targets <- function(given) {
  new_target_set(
    "strata", stratum_scorer, exposure_setting,
    noun = "effects on takers and refusers", sound = "the covariates explain who refuses",
    given = given, caveats = \(...) refusal_words
  )
}

# The offer was randomised, so a doubt's confounding is of who refuses, and of nothing else.
unconfounded <- function(misspec) {
  if (is_joint(misspec)) with_joint_model(revise(misspec, confounding = 1)) else misspec
}

stratum_scorer <- function(split, misspec, setting, given) {
  stated <- if (!is.null(setting)) errors_at(misspec, setting)$confounding
  gamma <- if (given$worst) Inf else stated %||% 1
  stratum <- stratum_of(split, given)
  targets <- scenario_targets(unconfounded(misspec), split, setting)
  function(rows) Reduce(outermost, lapply(targets, score_stratum, stratum, gamma, split, rows))
}

# The cells `a`, under the offer, and `b`, with
#   share      each node's chance s(x) of being in the stratum
#   inside     who was seen in it, weighted for those whose receipt is unknown
#   surprise   the weighted residuals of s(x)
#   split      the split in which the share is a sampling weight
stratum_of <- function(split, given) {
  remember(split, c("stratum", given$received, given$a, given$b), {
    receipt <- receipt_split(split)
    takes <- clamp(receipt$outcomes$y$mean[, given$a], c(0.001, 0.999))
    share <- if (given$received == 1) takes else 1 - takes
    inside <- receipt$outcomes$y$y == given$received
    list(
      a = given$a, b = given$b, share = share, inside = weighted(inside, receipt_known(split)),
      surprise = working_target(receipt)$weight[, given$a] * (inside - share),
      split = revise(split, sampling = mean_one(weighted(share, split$sampling)), memo = new_memo())
    )
  })
}

# The `target`, with only the stratum's members under the offer.
stratum_target <- function(target, stratum) {
  weight <- target$weight
  weight[, stratum$a] <- weight[, stratum$a] * stratum$inside / stratum$share
  mass <- stratum$split$sampling
  wanted <- if (target$bounded) colSums(mass * target$support) else length(mass)
  members <- target$members
  members[, stratum$a] <- members[, stratum$a] & stratum$inside > 0
  revise(
    target,
    weight = weight * rep(wanted / pmax(colSums(mass * weight), 1e-300), each = length(mass)),
    members = members, count = colSums(members), plugin = FALSE
  )
}

# Something unmeasured may multiply the odds of being in the stratum by up to `gamma`. Its members
# among the controls are then a reweighting of them, by factors from 1 / (s + (1 - s) gamma) up
# to the same with the reciprocal of gamma.
confound_stratum <- function(target, cell, share, gamma) {
  if (gamma == 1) {
    return(target)
  }
  revise(target, limits = Map(function(side, odds) {
    limit <- each_cell(target$limits[[side]] %||% matrix(1, length(share)), ncol(target$weight))
    limit[, cell] <- limit[, cell] * (share + (1 - share) * odds)
    limit
  }, c(lower = "lower", upper = "upper"), c(1 / gamma, gamma)))
}

# With f the usual score, a stratum's mean is the sum of s f over that of s. Each sum also gets the
# first-order effect of the error in s(x), which makes the score orthogonal to it.
score_stratum <- function(target, stratum, gamma, split, rows) {
  target <- stratum_target(target, stratum)
  scores <- score(confound_stratum(target, stratum$b, stratum$share, gamma), stratum$split, rows)
  held <- seq_len(nrow(scores$score))
  plain <- scores$mean[held]
  by_node <- function(x) matrix(x[rows], length(held), length(rows), byrow = TRUE)
  sampling <- mean_one(split$sampling[rows])
  size <- by_node(stratum$share + stratum$surprise)
  total <- pmax(row_means(size, sampling), 1e-6)
  error <- by_node(stratum$share) * (scores$score - plain) +
    by_node(stratum$surprise) * newcomer_gap(target, stratum, gamma, plain, rows)
  step <- row_means(error, sampling) / total
  revise(
    scores,
    score = plain + step + (error - step * size) / total, mean = scores$mean + step,
    weight = scores$weight * stratum$share / mean(weighted(stratum$share, split$sampling))
  )
}

# How far from each `mean` lie those who would join the stratum if a node's share grew: the
# derivative of s times the outcome model's bound. With no confounding that is the model itself.
newcomer_gap <- function(target, stratum, gamma, mean, rows) {
  split <- stratum$split
  outcomes <- target$outcomes %||% split$outcomes
  outcomes <- with_same_mix(outcomes, target, split) %||% outcomes
  events <- outcomes$y[names(outcomes$y) != "factor"]
  bound <- function(growth) {
    model_only <- confound_stratum(target, stratum$b, growth * stratum$share, gamma)
    model_only$weight[] <- 0
    growth * native_scores(events, model_only, split, rows, shift = 0 * mean)$score
  }
  # The model is of everyone offered, and the scores centre it on the stratum's members.
  shift <- native_scores(outcomes$y, target, split)$total$shift
  shift <- rep_len(shift * (seq_along(target$count) == stratum$a), length(mean))
  joining <- clamp((bound(1.0001) - bound(1)) / 0.0001, events$range) + shift
  if (is.null(outcomes$time)) {
    return(joining - mean)
  }
  by_end <- function(x) t(x[rows, rep_len(seq_along(target$count), length(mean)), drop = FALSE])
  factor <- if (is.null(outcomes$time$factor)) 1 else by_end(outcomes$time$factor)
  time <- factor * by_end(outcomes$time$mean)
  (factor * joining - mean * time) / row_means(time, mean_one(split$sampling[rows]))
}

# Each analysed node's log-odds of taking the treatment, under each offer that has strata.
taking_odds <- function(fit) {
  takers <- stratum_estimands(fit)
  takers <- keep_rows(takers, !duplicated(takers$basis))
  bind_frames(Map(function(part, targets) {
    split <- splits_of(part$context)[[1]]
    odds <- stats::qlogis(stratum_of(split, targets$given)$share)
    list(odds = odds, weight = split$study[["sampling"]][split$design$rows] %||% (0 * odds + 1))
  }, all_parts(fit)[takers$part], takers$targets))
}
