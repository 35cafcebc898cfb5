# 480 simulated people in 120 households of four. `house` restarts in each of 10 villages.
census <- withr::with_seed(1, local({
  hh <- rep(1:120, each = 4)
  east <- runif(120, 0, 2000)[hh]
  north <- runif(120, 0, 2000)[hh]
  data.frame(
    id = 1:480, village = (hh - 1) %/% 12 + 1, house = (hh - 1) %% 12 + 1, hh, line = 1:4,
    age = sample(80, 480, replace = TRUE), x = rnorm(480), t = rbinom(480, 1, 0.5), y = rnorm(480),
    east, north, lon = 34.2 + east / 111195, lat = 10.5 + north / 111195
  )
}))

read_homes <- function(data = census, network = network_groups("hh"), ..., id = NULL) {
  read_toy(data, network, ..., id = id)
}

with_columns <- function(data, ...) {
  changes <- lapply(rlang::enquos(...), rlang::eval_tidy, data)
  replace(data, names(changes), changes)
}

renamed <- function(data, from, to) {
  rlang::set_names(data, replace(names(data), match(from, names(data)), to))
}
