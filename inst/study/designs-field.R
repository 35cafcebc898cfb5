# Studies of villages as they are run in the field: sampled, few, unequal or not randomised.

villagers <- function(size) {
  village <- rep(seq_along(size), size)
  data.frame(id = seq_along(village), village, x = rnorm(length(village)))
}

village_noise <- function(people, sd) {
  rnorm(max(people$village), sd = sd)[people$village] + rnorm(nrow(people))
}

# Each village is treated at its `arm`, by coins or in fixed numbers.
treat_villages <- function(people, arm, fixed = FALSE) {
  people$arm <- arm[people$village]
  luck <- runif(nrow(people))
  if (fixed) {
    luck <- ave(luck, people$village, FUN = function(u) (rank(u) - 0.5) / length(u))
  }
  people$t <- as.double(luck < people$arm)
  people
}

village_fit <- function(formula, people, ...) {
  quiet_fit(
    formula, people, spillbounds::network_groups("village"),
    misspec = spillbounds::misspec_threshold(0), ...
  )
}

# The effects of coverage, beside those of the true means `mu(t, share)`.
beside_policies <- function(fit, coverage, mu) {
  rows <- as.data.frame(suppressMessages(spillbounds::coverage_effects(fit, coverage)))
  everyone <- function(share) share * mu(1, share) + (1 - share) * mu(0, share)
  rows$true <- mapply(function(effect, share, reference) {
    switch(effect,
      direct = mu(1, share) - mu(0, share), indirect = mu(0, share) - mu(0, reference),
      indirect_treated = mu(1, share) - mu(1, reference),
      total = mu(1, share) - mu(0, reference), overall = everyone(share) - everyone(reference)
    )
  }, rows$effect, rows$coverage, rows$coverage_ref)
  rows$kind <- rows$effect
  rows$effect <- paste(rows$effect, rows$coverage)
  rows
}

# A two-stage trial of 30% against 70%, whose data hold 10 people of each village's 100.
sampled_villages <- function(fixed = FALSE, arm = "arm", villages = 100) {
  people <- villagers(rep(100, villages))
  people <- treat_villages(people, sample(c(0.3, 0.7), villages, TRUE), fixed)
  share <- share_in_group(people$village, people$t)
  people$y <- people$t + 2 * share + 0.5 * people$x + village_noise(people, 0.3)
  people <- people[people$id %% 10 == 0, ]
  design <- spillbounds::assign_two_stage("village", c(0.3, 0.7), fixed = fixed, arm = arm)
  fit <- village_fit(y ~ x, people, assignment = design)
  mu <- function(t, share) t + 2 * if (fixed) (100 * share - t) / 99 else share
  list(fit = fit, rows = beside_policies(fit, c(0.3, 0.7), mu))
}

# Whole villages take up a treatment that does nothing, by three traits that raise the outcome.
confounded_villages <- function(villages = 40, size = 50) {
  v <- matrix(rnorm(3 * villages), villages, dimnames = list(NULL, paste0("v", 1:3)))
  people <- villagers(rep(size, villages))
  people <- cbind(people, v[people$village, ])
  people$t <- coins(plogis(0.6 * rowSums(v)))[people$village]
  people$y <- 0.3 * rowSums(v)[people$village] + village_noise(people, 0.5)
  fit <- village_fit(y ~ v1 + v2 + v3, people, exposure_law = "learned")
  list(fit = fit, mean = function(t, z) 0, people = people)
}

# Five villages of 100 in each of three arms. `t.test` is the length of the interval that a t test
# on the villages' means gives for the same effect.
three_arms <- function(fixed = FALSE, arm = "arm") {
  arms <- c(0.2, 0.5, 0.8)
  drawn <- sample(rep(arms, 5))
  people <- treat_villages(villagers(rep(100, 15)), drawn, fixed)
  share <- share_in_group(people$village, people$t)
  people$y <- people$t + share + 0.5 * people$x + village_noise(people, 0.25)
  design <- spillbounds::assign_two_stage("village", arms, fixed = fixed, arm = arm)
  fit <- village_fit(y ~ x, people, assignment = design)
  rows <- beside_policies(fit, arms, function(t, a) t + if (fixed) (100 * a - t) / 99 else a)
  means <- function(t, share) {
    rows <- people$t %in% t & people$arm == share
    tapply(people$y[rows], people$village[rows], mean)
  }
  rows$t.test <- mapply(function(kind, share, reference) {
    own <- switch(kind, indirect = 0, overall = 0:1, 1)
    test <- t.test(
      means(own, share), means(switch(kind, indirect_treated = 1, overall = 0:1, 0), reference),
      paired = kind == "direct", var.equal = TRUE
    )
    diff(test$conf.int)
  }, rows$kind, rows$coverage, rows$coverage_ref)
  list(fit = fit, rows = rows)
}

# A cluster trial whose villages have from a handful to hundreds of people. The larger do worse,
# and gain more. The effect is the mean over people.
unequal_villages <- function(formula = y ~ x, villages = 40) {
  size <- pmax(round(rlnorm(villages, log(30), 1)), 3)
  people <- villagers(size)
  people$t <- sample(rep_len(0:1, villages))[people$village]
  large <- log(size / 30)[people$village]
  people$y <- people$t * (1 + 0.3 * large) - 0.5 * large + village_noise(people, 0.3)
  people$size <- size[people$village]
  fit <- village_fit(formula, people, assignment = spillbounds::assign_clusters("village"))
  list(fit = fit, mean = function(t, z) t * (1 + 0.3 * mean(large)))
}

# Two of eight villages are treated in half of the districts, and six of eight in the others, which
# fare better anyway. The analyst gives the chances, and leaves the district out of the formula.
stratified_villages <- function(districts = 4) {
  people <- villagers(rep(40, 8 * districts))
  treated <- rep_len(c(2, 6), districts)
  people$chance <- rep(treated / 8, each = 8)[people$village]
  people$t <- c(vapply(treated, function(k) sample(1:8 <= k) + 0, numeric(8)))[people$village]
  people$y <- 0.5 * people$t + 2 * people$chance + 0.5 * people$x + village_noise(people, 0.3)
  fit <- village_fit(y ~ x, people, assignment = spillbounds::assign_clusters("village", "chance"))
  list(fit = fit, mean = function(t, z) 0.5 * t)
}

# Eight villages are left alone, and half of each of sixteen others are treated.
pure_control <- function(arm = "arm") {
  people <- treat_villages(villagers(rep(50, 24)), sample(rep(c(0, 0.5), c(8, 16))))
  share <- share_in_group(people$village, people$t)
  people$y <- people$t + share + 0.5 * people$x + village_noise(people, 0.3)
  design <- spillbounds::assign_two_stage("village", c(0, 0.5), c(1, 2) / 3, arm = arm)
  fit <- village_fit(y ~ x, people, assignment = design)
  list(fit = fit, rows = beside_policies(fit, c(0, 0.5), function(t, share) t + share))
}

# Twelve villages of 200, a risk of 1.5% that varies much between them, and a vaccine that
# prevents 70% of cases.
rare_in_villages <- function() {
  people <- villagers(rep(200, 12))
  people$t <- sample(rep(0:1, 6))[people$village]
  risk <- function(t) 0.015 * (1 - 0.7 * t)
  people$y <- coins(risk(people$t) * rgamma(12, 3, 3)[people$village])
  fit <- village_fit(y ~ x, people, assignment = spillbounds::assign_clusters("village"))
  list(fit = fit, mean = function(t, z) risk(t))
}

# Remote villages fare worse, and if they are controls they often leave the trial whole.
villages_leave <- function(villages = 40) {
  people <- villagers(rep(30, villages))
  remote <- rnorm(villages)
  t <- sample(rep_len(0:1, villages))
  people[c("remote", "t")] <- list(remote[people$village], t[people$village])
  people$y <- 0.5 * people$t - 0.5 * people$remote + village_noise(people, 0.3)
  people$y[coins(ifelse(t == 1, 0.05, plogis(-1 + 1.5 * remote)))[people$village] == 1] <- NA
  fit <- village_fit(y ~ remote, people, assignment = spillbounds::assign_clusters("village"))
  list(fit = fit, mean = function(t, z) 0.5 * t)
}

study_field <- function() {
  withr::local_options(spillbounds.seed_check = FALSE)
  with_t_test <- function(study) {
    rows <- beside_truth_of(study)
    rows$t.test <- if (is.null(rows$t.test)) NA_real_ else rows$t.test
    rows
  }
  run_designs(rows = with_t_test, also = "t.test", alist(
    "A sample of each village, coins" = sampled_villages(),
    "A sample of each village, fixed numbers" = sampled_villages(TRUE),
    "40 observational villages" = confounded_villages(),
    "15 villages, coins" = three_arms(),
    "15 villages, coins, arm not given" = three_arms(arm = NULL),
    "15 villages, fixed numbers" = three_arms(TRUE),
    "15 villages, fixed numbers, arm not given" = three_arms(TRUE, NULL),
    "Very unequal villages" = unequal_villages(),
    "Strata with unequal chances" = stratified_villages(),
    "A pure control arm" = pure_control(),
    "12 villages, rare outcome" = rare_in_villages(),
    "Control villages leave" = villages_leave(),
    "Very unequal villages, size in the formula" = unequal_villages(y ~ x + log(size))
  ))
}
