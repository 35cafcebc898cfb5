# Trials that people may decline.

# The rows of uptake_effects() for the effects named in `true`, under each of the `doubts`.
beside_uptake <- function(fit, true, doubts = list(), ...) {
  table <- function(fit) {
    rows <- as.data.frame(spillbounds::uptake_effects(fit, ...))
    rows <- rows[rows$effect %in% names(true), ]
    cbind(rows, true = unname(true[rows$effect]))
  }
  columns <- c("estimate", "lower", "upper", "conf.low", "conf.high", "true")
  shown <- function(rows, mark) {
    finite <- is.finite(rows$conf.high - rows$conf.low)
    data.frame(effect = paste0(rows$term, mark), rows[columns], finite)
  }
  own <- table(fit)
  worst <- if (!is.null(own$lower.worst)) {
    shown(replace(own, columns[2:5], own[paste0(columns[2:5], ".worst")]), "; worst case")
  }
  doubted <- Map(function(misspec, name) {
    shown(table(quiet_update(fit, misspec)), paste0("; ", name))
  }, doubts, names(doubts))
  list(fit = fit, rows = do.call(rbind, c(list(shown(own, "")), unname(doubted), list(worst))))
}

# A tenth of the people get the treatment whatever happens, and are at high risk. The offer brings
# in the share `compliers` more, whose risk it lowers by 0.2, and no other's.
taking_people <- function(people, compliers) {
  kind <- runif(nrow(people))
  people$always <- kind < 0.1
  people$took <- as.integer(people$always | (people$t == 1 & kind > 1 - compliers))
  people
}

offered_in_stages <- function(compliers, villages = 60, arms = c(0.3, 0.7)) {
  people <- treat_villages(villagers(rep(30, villages)), sample(rep_len(arms, villages)))
  people <- taking_people(people, compliers)
  people$old <- coins(0.5, nrow(people))
  shared <- runif(villages, -0.05, 0.05)[people$village]
  people$y <- coins(
    0.45 + shared + 0.15 * people$old + 0.2 * people$always -
      0.2 * people$took * (1 - people$always) - 0.2 * people$arm
  )
  fit <- quiet_fit(
    y ~ old, people, spillbounds::network_groups("village"), received = "took",
    assignment = spillbounds::assign_two_stage("village", arms, arm = "arm")
  )
  beside_uptake(fit, c(complier = -0.2))
}

# Half of 50 villages of 50 are offered a vaccine. The frail are likelier to refuse it and to fall
# ill, as are those with a `hidden` trait, which multiplies or divides the odds of refusing. The
# offer lowers a refuser's risk by 30% and a taker's by 70%. `rate` gives counts over unequal times,
# in which the frail are followed for less, and a tenth of the receipts and outcomes are unknown.
offered_in_villages <- function(hidden = 1, rate = FALSE, villages = 50) {
  people <- treat_villages(villagers(rep(50, villages)), sample(rep_len(0:1, villages)))
  n <- nrow(people)
  people$frail <- rnorm(n)
  people$remote <- rnorm(villages)[people$village]
  usual <- plogis(-0.8 + 0.7 * people$frail + 0.3 * people$remote)
  odds <- function(factor) plogis(qlogis(usual) + log(factor))
  # The trait is as common as makes the chance of refusing, given the covariates, the usual one.
  common <- (usual - odds(1 / hidden)) / (odds(hidden) - odds(1 / hidden))
  trait <- coins(if (hidden == 1) 0.5 else common, n)
  refuses <- coins(odds(ifelse(trait == 1, hidden, 1 / hidden))) == 1
  risk <- plogis(
    -0.6 + 0.6 * people$frail + 0.2 * people$remote + rnorm(villages, sd = 0.25)[people$village] +
      (hidden > 1) * (2 * trait - 1)
  )
  left <- ifelse(refuses, 0.7, 0.3)
  people$took <- people$t * !refuses
  fit <- function(formula) {
    quiet_fit(
      formula, people, spillbounds::network_groups("village"), received = "took",
      assignment = spillbounds::assign_clusters("village")
    )
  }
  if (rate) {
    people$time <- runif(n, 0.5, 1.5) * ifelse(people$frail > 0, 0.7, 1.3)
    people$y <- replace(rpois(n, people$time * risk * left^people$t), runif(n) < 0.1, NA)
    people$took[runif(n) < 0.1] <- NA
    true <- c(takers = 0.7, refusers = 0.3)
    fit <- fit(y ~ frail + remote + offset(log(time)))
    return(beside_uptake(fit, true, scale = "effectiveness"))
  }
  people$y <- coins(risk * left^people$t)
  true <- c(takers = -0.7 * mean(risk[!refuses]), refusers = -0.3 * mean(risk[refuses]))
  doubts <- if (hidden > 1) list("2-fold" = spillbounds::misspec_all(confounding = 2))
  beside_uptake(fit(y ~ frail + remote), true, as.list(doubts))
}

study_uptake <- function() {
  run_designs(also = c("lower", "upper", "finite"), alist(
    "Two stages, a strong offer" = offered_in_stages(0.6),
    "Two stages, a weak offer" = offered_in_stages(0.05),
    "Villages, covariates explain refusal" = offered_in_villages(),
    "Villages, a hidden 2-fold cause" = offered_in_villages(2),
    "Villages, a rate with gaps" = offered_in_villages(rate = TRUE)
  ))
}
