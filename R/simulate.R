#' Simulate a study whose true effects are known
#'
#' Draws one of the three designs of Schröder et al. (2026). In each the outcome
#' follows a true mapping that differs from the working one.
#'
#' | `setting` | Network | Working mapping | True mapping |
#' |---|---|---|---|
#' | `"weights"`, or 1 | Erdős-Rényi | share | weighted share |
#' | `"threshold"`, or 2 | Barabási-Albert | cut-off at 0.5 | cut-off at `cutoff` |
#' | `"higher_order"`, or 3 | block model | cut-off at 0.5 | the same within two steps |
#'
#' Covariates are uniform on \eqn{[-1, 1]}. The log-odds of treatment are
#' `confounding` times their sum. The mean outcome is
#' \eqn{0.8 t + s z + 0.2 t z + \sum f(x)}{0.8 t + s z + 0.2 t z + sum(f(x))}, with
#' \eqn{s} the `spillover` and
#' \eqn{f(x) = 0.6 \tanh x + 0.4 \sin x - 0.2 x^2}{f(x) = 0.6 tanh(x) + 0.4 sin(x) - 0.2 x^2}.
#'
#' The paper leaves the rest open. Here a neighbour's weight rises with their
#' first covariate, blocks hold 50 nodes and keep 90% of their ties, and a
#' binary outcome is 1 when the continuous one is above 0.5.
#'
#' The oracle bounds use the true propensities and the true distribution of the
#' outcome, for the participants whom [spill_bounds()] would analyse. They are
#' exact, except that with weights the true share is taken as normal given the
#' working one.
#'
#' @param setting The design: a name or a number from the table.
#' @param n The number of nodes.
#' @param ... Must be empty.
#' @param covariates The number of covariates.
#' @param degree The mean degree: by default 10, or 6 in the block model.
#' @param outcome `"continuous"` or `"binary"`.
#' @param noise `"independent"`, or `"shared"`, which adds up a node's own shock and
#'   its neighbours'. Either is normal, with standard deviation `sd`.
#' @param sd,spillover,confounding See "Details".
#' @param eps With weights: how far a true weight may be from one over the degree.
#' @param cutoff With a threshold: the true cut-off.
#' @param misspec The misspecification for the oracle bounds, other than a sweep or a core.
#'   By default, the true one.
#' @param seed As in [spill_bounds()].
#' @return A list:
#'   * `data`, with `id`, the covariates `x1`, `x2`, ..., the treatment `t`, the
#'     outcome `y`, and the true `propensity` and `true_exposure`;
#'   * `network`, an igraph;
#'   * `formula`, `exposure`, `misspec` and `z`, to pass to [spill_bounds()];
#'   * `truth`, with the rows of [tidy()][tidy.spillbounds]: the `true` effect,
#'     the `naive` one that the working mapping identifies, and the oracle's `lower`
#'     and `upper` bounds;
#'   * `true_mean`, a function of `t`, `z` and a data frame of covariates that gives
#'     the true conditional mean outcome.
#' @seealso `vignette("method")` for the paper, and `vignette("evidence")`.
#' @examples
#' study <- simulate_spillover("threshold", n = 1000, seed = 1)
#' study$truth
#' @export
simulate_spillover <- function(setting = c("threshold", "weights", "higher_order"), n = 1000, ...,
                               covariates = 1, degree = NULL,
                               outcome = c("continuous", "binary"),
                               noise = c("independent", "shared"), sd = 1, spillover = 0.6,
                               confounding = 0.8, eps = 0.03, cutoff = 0.45, misspec = NULL,
                               seed = NULL) {
  check_no_dots(...)
  if (is.numeric(setting)) {
    setting <- c("weights", "threshold", "higher_order")[[check_count(setting, "setting", max = 3)]]
  }
  plan <- switch(check_choice(setting, "setting", c("threshold", "weights", "higher_order")),
    weights = weights_plan(check_number(eps, "eps", 0, 1)),
    threshold = threshold_plan(check_cutoff(cutoff)),
    higher_order = higher_order_plan()
  )
  n <- check_count(n, "n", min = 100, max = 1e7)
  plan$degree <- check_number(degree %||% plan$degree, "degree", 2, min(n / 4, 2e8 / n))
  plan$misspec <- misspec %||% plan$misspec
  model <- list(
    names = paste0("x", seq_len(check_count(covariates, "covariates", max = 50))),
    binary = check_choice(outcome, "outcome", c("continuous", "binary")) == "binary",
    shared = check_choice(noise, "noise", c("independent", "shared")) == "shared",
    sd = check_number(sd, "sd", 1e-6), spillover = check_number(spillover, "spillover"),
    confounding = check_number(confounding, "confounding", -5, 5)
  )
  drawn <- with_seed(check_seed(seed), draw_study(plan, model, n))
  drawn$formula <- stats::reformulate(model$names, "y", env = globalenv())
  c(
    drawn, plan[c("exposure", "misspec", "z")],
    list(truth = oracle_table(drawn, plan, model), true_mean = true_mean_function(model))
  )
}

draw_study <- function(plan, model, n) {
  network <- plan$network(n, plan$degree)
  ends <- read_network(network)
  graph <- undirected_graph(ends$from, ends$to, n)
  x <- matrix(stats::runif(n * length(model$names), -1, 1), n, dimnames = list(NULL, model$names))
  propensity <- stats::plogis(model$confounding * rowSums(x))
  data <- data.frame(id = seq_len(n), x, t = stats::rbinom(n, 1, propensity))
  exposure <- plan$true_exposure(graph, data)
  noise <- stats::rnorm(n)
  if (model$shared) {
    noise <- (noise + neighbour_sums(graph, noise)[, 1]) / sqrt(1 + row_sizes(graph))
  }
  y <- latent_mean(model, data$t, exposure, data) + model$sd * noise
  data$y <- if (model$binary) as.integer(y > event_level) else y
  list(data = cbind(data, propensity, true_exposure = exposure), network = network)
}

event_level <- 0.5

exposure_slope <- function(model, t) {
  model$spillover + 0.2 * t
}

latent_mean <- function(model, t, z, data) {
  baseline <- sum_over(data[model$names], function(x) 0.6 * tanh(x) + 0.4 * sin(x) - 0.2 * x^2)
  0.8 * t + exposure_slope(model, t) * z + baseline
}

event_chance <- function(mean, sd) {
  stats::pnorm(event_level, mean, sd, lower.tail = FALSE)
}

true_mean_function <- function(model) {
  force(model)
  function(t, z, data) {
    mean <- latent_mean(model, t, z, data)
    if (model$binary) event_chance(mean, model$sd) else mean
  }
}
