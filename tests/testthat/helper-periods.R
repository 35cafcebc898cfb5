# People in homes of four over three periods, with some rows missing. Coverage rises as risk falls.
period_rows_of <- function(homes = 150, periods = 3, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(id = seq_len(4 * homes), wave = seq_len(periods))
  rows$home <- (rows$id - 1) %/% 4 + 1
  rows$x <- rnorm(4 * homes)[rows$id]
  rows <- rows[runif(nrow(rows)) < 0.9, ]
  rows$p <- plogis(rows$wave - (periods + 1) / 2 + rows$x / 2)
  rows$t <- rbinom(nrow(rows), 1, rows$p)
  others <- \(x) ave(x, rows$home, rows$wave, FUN = sum) - x
  rows$z <- as.double(others(rows$t) >= others(rows$t * 0 + 1) / 2)
  rows$y <- rows$t + rows$z + rows$x - rows$wave + rnorm(4 * homes)[rows$id] + rnorm(nrow(rows))
  rows
}

fit_periods <- function(rows, network = network_groups("home"), ..., formula = y ~ x, id = "id") {
  quietly(spill_bounds(
    formula, rows, network, "t", id, ..., period = "wave", learners = learner_glm(), folds = 2,
    seed = 1
  ))
}

# Wards start in turn, `each` at a time.
wedge_rows <- function(wards = 8, beds = 12, each = 2, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(bed = seq_len(beds), home = seq_len(wards), wave = seq_len(wards / each + 1))
  rows$id <- rows$bed + beds * (rows$home - 1)
  rows$t <- as.double(rows$wave > sample(rep(seq_len(wards / each), each))[rows$home])
  rows$x <- rnorm(nrow(rows))
  rows$y <- rows$t - rows$wave + rnorm(wards)[rows$home] + rnorm(nrow(rows))
  rows
}

# The `arguments` of a crossed study, with its people in three periods, and some rows missing.
cross_periods <- function(arguments, kinds) {
  first <- arguments[[2]]
  waves <- lapply(1:3, function(wave) {
    rows <- replace(crossing_people(kinds), c("east", "north"), first[c("east", "north")])
    if (kinds$design %in% c("two stages", "arms")) {
      rows$t <- first$t
    }
    cbind(rows, wave)
  })
  rows <- do.call(rbind, waves)
  arguments[[2]] <- rows[runif(nrow(rows)) < 0.7, ]
  if (kinds$design == "clusters" && runif(1) < 0.7) {
    arguments[[2]]$t <- as.double(arguments[[2]]$wave > arguments[[2]]$village %% 4)
    arguments$assignment <- assign_stepped("village")
  }
  c(arguments, period = "wave")
}
