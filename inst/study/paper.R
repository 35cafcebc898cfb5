# The three designs of the paper, through simulate_spillover().

settings <- c("weights", "threshold", "higher_order")
effect <- c("estimand", "t", "z", "t_ref", "z_ref")

# As in the paper, small networks have one covariate, and large ones six.
draw <- function(setting, n, seed, covariates = if (n < 6000) 1 else 6, ...) {
  simulate_spillover(setting, n, covariates = covariates, seed = seed, ...)
}

fit_study <- function(study, seed, misspec = study$misspec, exposure = study$exposure,
                      z = study$z, ...) {
  suppressMessages(suppressWarnings(classes = "spillbounds_warning", spill_bounds(
    study$formula, study$data, study$network, "t", "id", exposure, misspec,
    z = z, seed = seed, threads = 1, ...
  )))
}

beside_truth <- function(fit, study) {
  truth <- study$truth
  cbind(tidy(fit), true = truth$true, oracle.lower = truth$lower, oracle.upper = truth$upper)
}

study_coverage <- function() {
  cover(grid(
    setting = settings, outcome = c("continuous", "binary"), noise = c("independent", "shared"),
    n = 2500
  ))
}

# Weights that are less wrong, so that few tails are too thin to learn.
study_mild <- function() {
  noise <- c("independent", "shared")
  cover(grid(setting = "weights", outcome = "continuous", noise = noise, n = 2500), eps = 0.01)
}

# The targets are the means over runs, since the intervals are for the population
# from which networks and covariates are drawn.
cover <- function(designs, eps = 0.03) {
  one <- function(design, seed) {
    study <- draw(
      design$setting, design$n, seed,
      outcome = design$outcome, noise = design$noise, eps = eps
    )
    fit <- fit_study(study, -seed)
    cbind(beside_truth(fit, study), thin = max(diagnose(fit)$adjustments$range_used) / nobs(fit))
  }
  # `outward` is positive when the estimate is wider than the oracle's.
  end <- function(outward, se) {
    margin <- qnorm(0.975) * se
    bias <- mean(outward, na.rm = TRUE)
    data.frame(
      cover = covers(-margin, margin, outward), narrow = 1 - covers(-margin, Inf, outward),
      centred = covers(-margin, margin, outward - bias), bias,
      sd = sd(outward, na.rm = TRUE), se = sqrt(mean(se^2, na.rm = TRUE))
    )
  }
  experiment(designs, 100, one, function(results) {
    by_group(results, effect, function(x) {
      data.frame(
        lower = end(mean(x$oracle.lower) - x$lower, x$lower.se),
        upper = end(x$upper - mean(x$oracle.upper), x$upper.se),
        true.cover = covers(x$conf.low, x$conf.high, mean(x$true)), thin = mean(x$thin)
      )
    })
  })
}

study_validity <- function() {
  factors <- c(0.5, 1, 2)
  misspecs <- list(
    weights = misspec_weights(0.03 * factors, "absolute"),
    threshold = misspec_threshold(0.05 * factors), higher_order = misspec_radius(2 * factors)
  )
  one <- function(design, seed) {
    study <- draw(design$setting, design$n, seed, misspec = misspecs[[design$setting]])
    fit <- fit_study(study, -seed)
    people <- study$data[1:50, ]
    each <- predict(fit, people, estimand = c("IDE", "ISE", "IOE"))
    at <- people[each$.row, ]
    each$true <- study$true_mean(each$t, each$z, at) - study$true_mean(each$t_ref, each$z_ref, at)
    average <- beside_truth(fit, study)
    columns <- c("estimand", "strength", "lower", "upper", "conf.low", "conf.high", "true")
    both <- rbind(average[average$estimand != "APO", columns], each[columns])
    cbind(both, factor = factors[match(both$strength, study$misspec$strength)])
  }
  experiment(grid(setting = settings, n = 6000), 20, one, function(results) {
    by_group(results, c("estimand", "factor"), function(x) {
      data.frame(
        bounds = covers(x$lower, x$upper, x$true),
        interval = covers(x$conf.low, x$conf.high, x$true), width = mean(x$upper - x$lower)
      )
    })
  })
}

study_convergence <- function() {
  one <- function(design, seed) {
    study <- draw("threshold", design$n, seed, covariates = 6)
    learner <- if (design$learner == "gam") learner_gam() else learner_boost()
    fit <- fit_study(study, -seed, learners = learner)
    plugin <- suppressWarnings(update(fit, estimator = "plugin"), classes = "spillbounds_warning")
    rows <- rbind(
      cbind(estimator = "orthogonal", beside_truth(fit, study)),
      cbind(estimator = "plugin", beside_truth(plugin, study))
    )
    rows[rows$estimand == "ADE", ]
  }
  designs <- grid(n = 500 * 2^(0:4), learner = c("gam", "boost"))
  experiment(designs, 10, one, function(results) {
    by_group(results, "estimator", function(x) {
      # Positive when the estimate is wider than the oracle's.
      outward <- c(x$oracle.lower - x$lower, x$upper - x$oracle.upper)
      data.frame(
        rmse = sqrt(mean(outward^2)), outward = mean(outward),
        bounds = covers(x$lower, x$upper, x$true)
      )
    })
  })
}

study_width <- function() {
  one <- function(design, seed) {
    study <- draw("higher_order", design$n, seed)
    fit <- fit_study(study, -seed)
    do.call(rbind, lapply(c("trim", "ratio", "sweep"), function(model) {
      x <- suppressWarnings(beside_truth(update(fit, misspec_radius(2, model)), study))
      direct <- x[x$estimand == "ADE", ]
      data.frame(
        model,
        share = mean(direct$upper - direct$lower) / diff(range(study$data$y)),
        positive = all(direct$lower > 0), interval = covers(x$conf.low, x$conf.high, x$true)
      )
    }))
  }
  experiment(grid(n = c(1000, 6000)), 20, one, function(results) {
    by_group(results, "model", function(x) {
      data.frame(as.list(colMeans(x[-1])), sd = sd(x$share))
    })
  })
}

study_robustness <- function() {
  constant <- learner_custom(function(x, y) mean(y), function(model, x) rep(model, nrow(x)))
  # The right mean, with quantiles three times too far from it.
  stretched <- learner_custom(
    function(x, y) lm(y ~ . + .treatment:.exposure + I(x1^2), cbind(x, y)),
    function(model, x) outer(predict(model, x), 3 * qnorm(ppoints(100)), "+")
  )
  learners <- list(
    nothing = learner_gam(), outcome = list(outcome = constant),
    propensity = list(treatment = constant), quantile = list(outcome = stretched),
    "outcome and propensity" = constant
  )
  misspecs <- list(gamma = misspec_higher_order(1.5), trim = misspec_threshold(0.05))
  one <- function(design, seed) {
    study <- draw("threshold", 6000, seed, covariates = 1, misspec = misspecs[[design$limits]])
    rows <- beside_truth(fit_study(study, -seed, learners = learners[[design$wrong]]), study)
    rows <- rows[rows$estimand == "ADE", ]
    data.frame(
      lower = mean(rows$lower - rows$oracle.lower), upper = mean(rows$upper - rows$oracle.upper),
      bounds = covers(rows$lower, rows$upper, rows$true)
    )
  }
  experiment(grid(wrong = names(learners), limits = names(misspecs)), 25, one, function(x) {
    data.frame(as.list(colMeans(x)), mc.se = max(sd(x$lower), sd(x$upper)) / sqrt(nrow(x)))
  })
}

# Population bounds on the spillover effect among the untreated. A sweep has no
# oracle, so it is estimated.
study_failures <- function() {
  forms <- list(
    weights = list(kernel = misspec_weights(0.03, "absolute")),
    threshold = sapply(
      c("trim", "ratio", "sweep"), misspec_threshold, eps = 0.05, simplify = FALSE
    ),
    higher_order = c(
      sapply(c("trim", "ratio", "sweep"), misspec_radius, radius = 2, simplify = FALSE),
      list(gamma = misspec_higher_order(2), odds = misspec_higher_order(2, "odds"))
    )
  )
  designs <- merge(
    data.frame(setting = rep(names(forms), lengths(forms)), form = unlist(lapply(forms, names))),
    grid(sd = c(1, 0.5, 0.2, 0.05), spillover = c(0.6, 2))
  )
  one <- function(design, seed) {
    misspec <- forms[[design$setting]][[design$form]]
    sweep <- design$form == "sweep"
    study <- draw(
      design$setting, 20000, 1,
      covariates = 1, sd = design$sd, spillover = design$spillover, cutoff = 0.55,
      misspec = if (!sweep) misspec
    )
    rows <- if (sweep) beside_truth(fit_study(study, 1, misspec), study) else study$truth
    rows[match("ASE", rows$estimand), c("true", "lower", "upper")]
  }
  experiment(designs, 1, one, function(x) x[1, ])
}
