read_inference <- function(estimator, variance, hops, level, has_cluster) {
  variance <- variance %||% if (has_cluster) "cluster" else "network"
  variance <- check_choice(variance, "variance", c("network", "cluster", "iid"))
  if (variance == "cluster" && !has_cluster) {
    abort("argument", "`variance = \"cluster\"` needs the fit to have a `cluster` column.")
  }
  list(
    estimator = check_choice(estimator, "estimator", c("orthogonal", "plugin")),
    variance = variance, hops = check_count(hops, "hops", min = 0, max = 1000),
    level = check_level(level)
  )
}

check_level <- function(level) {
  check_fraction(check_number(level, "level", min = 0.5, max = 1), "level")
}
