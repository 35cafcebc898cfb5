# The parts of the study that run the designs in designs-*.R. Each row of a part is a call.

# For each effect of each design: how often its interval covers, and how long it is. The
# columns of `rows` that are named in `also` are averaged.
run_designs <- function(calls, runs = 400, rows = beside_truth_of, also = character()) {
  designs <- data.frame(design = names(calls))
  one <- function(design, seed) {
    study <- eval(calls[[design$design]])
    warned <- warned_of(study$fit)
    doubts <- c("exposure_law", "balance", "overlap", "trend")
    cbind(rows(study), trend = "trend" %in% warned, warned = any(doubts %in% warned))
  }
  experiment(designs, runs, one, function(results) {
    results <- results[!is.na(results$conf.low), ]
    by_group(results, "effect", function(x) {
      error <- x$estimate - x$true
      data.frame(c(list(
        given = nrow(x), cover = covers(x$conf.low, x$conf.high, x$true),
        length = mean(x$conf.high - x$conf.low), true = mean(x$true),
        bias = mean(error, na.rm = TRUE), sd = sd(error, na.rm = TRUE),
        error.90 = quantile(abs(error), 0.9, na.rm = TRUE, names = FALSE),
        trend = mean(x$trend), warned = mean(x$warned)
      ), lapply(x[also], mean)))
    })
  })
}

beside_truth_of <- function(study) {
  if (is.null(study$rows)) beside_mean(study$fit, study$mean) else study$rows
}

# The core model's rows, nested and each on its own.
both_ways <- function(study) {
  alone <- beside_mean(study$fit, study$mean, nested = FALSE)
  rbind(beside_truth_of(study), marked(alone, "alone"))
}

marked <- function(rows, mark) {
  rows$effect <- paste(rows$effect, mark)
  rows
}

study_lengths <- function() {
  with_rivals <- function(study) {
    eps <- max(spillbounds::tidy(study$fit)$strength)
    trim <- quiet_update(study$fit, spillbounds::misspec_threshold(eps))
    rbind(both_ways(study), marked(beside_mean(trim, study$mean), "trim"))
  }
  run_designs(rows = with_rivals, alist(
    "Continuous, 5 edges, 0.05, all 0.55" = own_cutoffs(eps = 0.05, true = 0.55),
    "Continuous, 5 edges, 0.1" = own_cutoffs(),
    "Continuous, 5 edges, 0.2" = own_cutoffs(eps = 0.2),
    "Continuous, 2 edges, 0.1" = own_cutoffs(edges = 2),
    "Common event, 5 edges, 0.1" = own_cutoffs("common"),
    "Rare event, 5 edges, 0.1" = own_cutoffs("rare")
  ))
}

study_core <- function() {
  run_designs(rows = both_ways, alist(
    "Cut-offs, 3% event" = own_cutoffs("3%"),
    "Cut-offs, little noise" = own_cutoffs("quiet"),
    "Radii, little noise" = own_radii("quiet"),
    "Radii, 3% event" = own_radii("3%"),
    "Weights and a threshold, little noise" = own_weights("quiet"),
    "Weights and a threshold, 3% event" = own_weights("3%"),
    "Weights and a share, little noise" = own_weights("quiet", share = TRUE),
    "Hidden contacts, little noise" = hidden_contacts("quiet"),
    "Hidden contacts, 3% event" = hidden_contacts("3%"),
    "Hidden contacts and any exposure, little noise" = hidden_contacts("quiet", any = TRUE),
    "Reach in metres" = own_reach()
  ))
}

study_joint <- function() {
  rbind(
    run_designs(rows = both_ways, alist(
      "Hubs" = joint_hubs(1), "Hubs, confounded" = joint_hubs(1.5),
      "Households" = joint_households(1), "Households, confounded" = joint_households(1.5),
      "Distance" = joint_distance(1), "Distance, confounded" = joint_distance(1.5)
    )),
    run_designs(alist("Degree 10, each doubt" = joint_table()))
  )
}

study_hard <- function() {
  run_designs(alist(
    "Straight response, additive learner" = curved_share("straight"),
    "Straight response, linear learner" = curved_share("straight", "glm"),
    "Saturating response, additive learner" = curved_share("saturating"),
    "Saturating response, linear learner" = curved_share("saturating", "glm"),
    "S-shaped response, additive learner" = curved_share("S-shaped"),
    "S-shaped response, linear learner" = curved_share("S-shaped", "glm"),
    "Share within two steps, sweep" = wider_share(),
    "Dropout by a covariate" = dropout_by_covariate(),
    "Dropout by true exposure, trimming" = dropout_by_exposure(),
    "30 villages, learned propensity" = few_villages(),
    "Fixed numbers, learned law, trimming" = fixed_numbers(),
    "Ties across villages, learned law, sweep" = ties_across("learned"),
    "Ties across villages, known design, sweep" = ties_across(),
    "Arm as an observed exposure" = observed_arm()
  ))
}

study_trials <- function() {
  designs <- c(
    "Cluster trial" = "cluster_trial", "Two stages, coins" = "two_stage_coins",
    "Two stages, fixed numbers" = "two_stage_fixed", "Households" = "households",
    "Distance" = "distance_trial"
  )
  all <- grid(measure = c("risk", "rate"), clusters = c(40, 200), design = names(designs))
  calls <- Map(call, designs[all$design], all$clusters, all$measure == "rate")
  run_designs(setNames(calls, do.call(paste, c(all[3:1], sep = ";"))))
}

study_policies <- function() {
  run_designs(alist(
    "Two stages, coins, 40 clusters" = coverage_trial(40),
    "Two stages, fixed numbers, 40 clusters" = coverage_trial(40, "fixed"),
    "Households, 200 clusters" = coverage_trial(200, "observed")
  ))
}

# No threshold fits a response that is straight in the share.
study_trend <- function() {
  gradual <- function(slope, n = 3000) {
    graph <- igraph::sample_pa(n, m = 5, directed = FALSE)
    people <- confounded_people(n)
    share <- share_treated(adjacency(graph), people$t)
    people$y <- people$t + slope * share + 0.5 * people$x + rnorm(n)
    quiet_fit(y ~ x, people, graph, misspec = spillbounds::misspec_threshold(0.1, "core"))
  }
  one <- function(design, seed) data.frame(fires = !all(diagnose(gradual(design$slope))$trend$fits))
  experiment(grid(slope = c(1, 2)), 100, one, function(x) data.frame(fires = mean(x$fires)))
}

study_crossing <- function() {
  run_designs(alist(
    "Households randomised within villages" = households_in_villages(),
    "Households randomised, neighbours by distance" = households_by_distance(),
    "Villages that touch" = touching_villages()
  ))
}

study_eligible <- function() {
  run_designs(alist(
    "Households with ineligible members" = households_with_ineligible(),
    "Households with ineligible members, wrong mapping" = households_with_ineligible(TRUE),
    "The ineligible in randomised villages" = ineligible_in_clusters(),
    "The ineligible in randomised villages, wrong mapping" = ineligible_in_clusters(TRUE),
    "Egocentric trial" = egocentric_trial(),
    "Egocentric trial, wrong mapping" = egocentric_trial(TRUE),
    "Spatial cluster trial, each effect's own people" = spatial_cluster_trial(),
    "Spatial cluster trial, each effect's own people, wrong mapping" = spatial_cluster_trial(TRUE)
  ))
}
