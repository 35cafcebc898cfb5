# A rule of eligibility, such as "nobody under 30", leaves a stretch of one covariate with
# one arm only. A smooth propensity model blurs that edge in a small study, so it is
# looked for in the data themselves.
check_arms_overlap <- function(study) {
  rows <- evenly_spaced(which(study$eligible), 20000)
  t <- study$t[rows]
  cluster <- study$cluster[rows]
  # Where whole clusters share a treatment, few independent units stand behind any stretch.
  clustered <- !is.null(cluster) && all(t == t[match(cluster, cluster)])
  if (!is.null(study$propensity) || clustered || length(unique(t)) < 2) {
    return(invisible())
  }
  for (name in names(study$covariates)) {
    for (arm in 0:1) {
      beyond <- count_beyond(study$covariates[[name]][rows], t == arm)
      if (beyond >= max(50, length(t) / 10, 20 / mean(t == arm))) {
        return(warn(
          "overlap",
          sprintf(
            "Overlap is poor: at values of `%s` that %s of participants have, nobody is %s.",
            name, percent(beyond / length(t)), c("untreated", "treated")[[arm + 1]]
          ),
          i = "Effects for them are extrapolated. Analyse a `subset` that could have had either."
        ))
      }
    }
  }
}

# The most people in one category, or at one end of a scale, with nobody `inside`.
count_beyond <- function(x, inside) {
  if (is.factor(x)) {
    return(max(tabulate(x, nlevels(x)) * (tabulate(x[inside], nlevels(x)) == 0)))
  }
  max(sum(x < min(x[inside])), sum(x > max(x[inside])))
}
