# The measurements behind vignette("performance"). From the package's sources, on a quiet
# Linux machine with spillbounds, callr, dbscan, gbm, latenetwork and PoissonBinomial:
#   Rscript inst/benchmark/run.R [part ...] [--edges=FILE] [--out=FILE]
# --edges is a CSV edge list of a real graph with hubs. Each measurement runs in a
# new process, so that its peak memory is its own. The rows of the parts that are run replace
# those of the same name in --out, and its other rows stay. See `parts` below for their names.
# --before=LIBRARY holds release 0.3.0, which the parts "crowd" and "census" then also time.

arguments <- commandArgs(trailingOnly = TRUE)
option <- function(name, default = NULL) {
  given <- grep(sprintf("^--%s=", name), arguments, value = TRUE)
  if (length(given) > 0) sub("^[^=]*=", "", given[[1]]) else default
}

strengths <- seq(0.01, 0.2, by = 0.01)

barabasi <- function(n, ties = NULL) {
  set.seed(1)
  if (is.null(ties)) {
    return(igraph::sample_pa(n, m = 5, directed = FALSE))
  }
  each <- diff(round(seq(0, ties, length.out = n + 1)))
  igraph::sample_pa(n, out.seq = each, directed = FALSE)
}

make_study <- function(network) {
  set.seed(2)
  n <- igraph::vcount(network)
  x <- matrix(runif(6 * n, -1, 1), n, dimnames = list(NULL, paste0("x", 1:6)))
  p <- plogis(0.3 * rowSums(x))
  t <- rbinom(n, 1, p)
  share <- as.vector(igraph::as_adjacency_matrix(network) %*% t) / igraph::degree(network)
  y <- 0.8 * t + 0.6 * (share >= 0.45) + rowSums(0.6 * tanh(x) - 0.2 * x^2) + rnorm(n)
  list(data = data.frame(id = seq_len(n), x, t, y, p, z = share >= 0.5), network = network)
}

fit_study <- function(study, misspec = spillbounds::misspec_threshold(strengths), threads = 2,
                      formula = y ~ x1 + x2 + x3 + x4 + x5 + x6) {
  suppressMessages(suppressWarnings(spillbounds::spill_bounds(
    formula, study$data, study$network, "t", "id",
    misspec = misspec, seed = 1, threads = threads
  )))
}

seconds <- function(expr, times = 1) {
  run <- substitute(system.time(expr)[["elapsed"]])
  median(vapply(seq_len(times), function(i, env) eval(run, env), 0, parent.frame()))
}

memory_gb <- function(field = "VmHWM") {
  line <- grep(paste0("^", field), readLines("/proc/self/status"), value = TRUE)
  as.numeric(gsub("\\D", "", line)) * 1024e-9
}

alone <- function(measure, ..., library = NULL) {
  helpers <- mget(ls(globalenv()), globalenv())
  callr::r(function(measure, helpers, ...) {
    list2env(helpers, globalenv())
    measure(...)
  }, list(measure, helpers, ...), libpath = c(library, .libPaths()))
}

# A first small fit loads the packages, which is not what is being measured.
time_fit <- function(network, times = 3, ...) {
  fit_study(make_study(barabasi(500)))
  study <- make_study(network)
  invisible(gc())
  before <- memory_gb("VmRSS")
  c(seconds = seconds(fit_study(study, ...), times), gb = memory_gb(), before = before)
}

pair <- function(measure, ours, beside, unit = "s") {
  data.frame(measure, ours = unname(ours), beside = unname(beside), unit)
}

# For each fold, cell, side and strength: a quantile model and two tail models.
time_recipe <- function() {
  data <- make_study(barabasi(6000))$data
  x <- data[paste0("x", 1:6)]
  fold <- rep_len(1:5, nrow(data))
  cell <- 2 * data$t + data$z
  boost <- function(rows, y, distribution) {
    model <- gbm::gbm.fit(
      x[rows, ], y[rows],
      distribution = distribution, n.trees = 100, interaction.depth = 3, verbose = FALSE
    )
    function(rows) predict(model, x[rows, ], n.trees = 100)
  }
  jobs <- expand.grid(fold = 1:5, cell = 0:3, side = c(-1, 1), eps = strengths)
  seconds(for (j in seq_len(nrow(jobs))) {
    train <- fold != jobs$fold[[j]] & cell == jobs$cell[[j]]
    alpha <- 0.5 + jobs$side[[j]] * 2 * jobs$eps[[j]]
    gap <- data$y - boost(train, data$y, list(name = "quantile", alpha = alpha))(TRUE)
    for (sign in c(-1, 1)) boost(train, pmax(sign * gap, 0), "gaussian")(fold == jobs$fold[[j]])
  })
}

time_latenetwork <- function() {
  study <- make_study(barabasi(6000))
  data <- study$data
  ties <- as.matrix(igraph::as_adjacency_matrix(study$network))
  time <- seconds(latenetwork::direct(
    Y = data$y, D = data$t, Z = data$t, IEM = data$z + 0, S = rep(TRUE, nrow(data)), A = ties, t = 0
  ))
  c(seconds = time, gb = memory_gb())
}

rivals <- function() {
  ours <- alone(function() time_fit(barabasi(6000)))
  other <- alone(time_latenetwork)
  rbind(
    pair("recipe", ours[["seconds"]], alone(time_recipe)),
    pair("latenetwork", ours[["seconds"]], other[["seconds"]]),
    pair("latenetwork memory", ours[["gb"]], other[["gb"]], "GB")
  )
}

law <- function() {
  alone(function() {
    inside <- asNamespace("spillbounds")
    study <- make_study(barabasi(1e5))
    p <- lapply(igraph::as_adj_list(study$network), function(j) study$data$p[unclass(j)])
    ragged <- inside$as_ragged(p)
    ours <- function() .Call(inside$C_laws, ragged, 2L)$value
    other <- function() lapply(p, function(p) PoissonBinomial::dpbinom(NULL, p))
    rbind(
      pair("law", seconds(ours(), 9), seconds(other(), 3)),
      pair("law difference", max(abs(exp(ours()) - unlist(other()))), 1e-10, "")
    )
  })
}

clock <- new.env()

# The same function, with its time added to the clock.
timed <- function(f, now = function() as.double(Sys.time())) {
  force(f)
  function(...) {
    list(...)
    start <- now()
    on.exit(clock$spent <- clock$spent + now() - start)
    f(...)
  }
}

replace_inside <- function(names, change) {
  inside <- asNamespace("spillbounds")
  for (name in names) {
    unlockBinding(name, inside)
    assign(name, change(inside[[name]]), inside)
  }
}

clocked_fit <- function(study, ...) {
  clock$spent <- 0
  whole <- seconds(clock$fit <- fit_study(study, ...))
  c(whole = whole, inside = clock$spent)
}

overhead <- function() {
  alone(function() {
    study <- make_study(barabasi(1e5))
    fit <- fit_study(study)
    fresh <- spillbounds::misspec_threshold(strengths - 0.005)
    updating <- pair("update", seconds(update(fit, fresh), 3), seconds(fit_study(study), 3))
    replace_inside(paste0(c("prepare", "train", "predict"), "_learner"), timed)
    time <- apply(replicate(3, clocked_fit(study)), 1, median)
    rbind(pair("learners", time[["whole"]], time[["inside"]]), updating)
  })
}

million <- function() {
  small <- alone(function() time_fit(barabasi(1e5)))
  large <- alone(function() time_fit(barabasi(1e6), times = 1))
  rbind(
    pair("million", large[["seconds"]], small[["seconds"]]),
    pair("million memory", large[["gb"]] - large[["before"]], large[["before"]], "GB")
  )
}

# Every .Call of a whole fit is timed, with its argument checks and allocations, but
# without the garbage collections that they happen to set off.
threads <- function() {
  alone(function() {
    study <- make_study(barabasi(1e5))
    inside <- asNamespace("spillbounds")
    now <- function() as.double(Sys.time()) - gc.time()[[3]]
    timer <- list2env(list(.Call = timed(.Call, now)), parent = inside)
    calls_c <- function(f) is.function(f) && ".Call" %in% all.names(body(f))
    replace_inside(names(Filter(calls_c, as.list(inside))), \(f) as.function(as.list(f), timer))
    runs <- lapply(rep(2:1, 5), function(threads) {
      list(
        seconds = clocked_fit(study, threads = threads)[["inside"]],
        fit = clock$fit$parts[[1]]$estimates
      )
    })
    stopifnot(identical(runs[[1]]$fit, runs[[2]]$fit))
    time <- matrix(vapply(runs, `[[`, 0, "seconds"), 2)
    pair("threads", median(time[1, ]), median(time[2, ]))
  })
}

hubs <- function() {
  if (is.null(option("edges"))) {
    return(NULL)
  }
  real <- igraph::simplify(igraph::graph_from_data_frame(read.csv(option("edges")), FALSE))
  real <- igraph::delete_vertex_attr(real, "name")
  alike <- barabasi(igraph::vcount(real), igraph::ecount(real))
  time <- function(network, ...) alone(time_fit, network, ...)[["seconds"]]
  threshold <- time(real)
  radius <- function(model) time(real, misspec = spillbounds::misspec_radius(2, model))
  rbind(
    pair("hubs", threshold, time(alike)), pair("hubs radius", radius("trim"), threshold),
    pair("hubs core", radius("core"), threshold)
  )
}

# The README's three steps, on its own study and on a large one.
steps <- function() {
  time <- function(n) {
    fit_study(make_study(barabasi(500)))
    errors <- spillbounds::misspec_all(cutoff = 0.1, contacts = 1)
    study <- if (n > 4000) make_study(barabasi(n))
    fitting <- seconds(fit <- if (n > 4000) fit_study(study, errors) else spillbounds::spill_bounds(
      infected ~ age + sex + chronic, spillbounds::vaccine_people, spillbounds::vaccine_contacts,
      "vaccinated", "id",
      misspec = errors, seed = 1
    ))
    c(
      fitting, seconds(tipping <- spillbounds::tipping_points(fit)),
      seconds(spillbounds::sensitivity_report(tipping, tempfile(fileext = ".docx")))
    )
  }
  pair(paste("steps", c("fit", "tipping", "report")), alone(time, 1e5), alone(time, 4000))
}

for (file in setdiff(
  dir("inst/benchmark", "R$"), "run.R"
)) source(file.path("inst/benchmark", file))

parts <- c(
  "steps", "rivals", "law", "overhead", "million", "threads", "hubs", "curves", "summaries",
  "villages", "register", "census", "distances", "policies", "tipping", "long_formula",
  "covariates", "factor_levels", "rates", "crowd", "planning", "rings", "imputations", "uptake",
  "periods"
)
chosen <- arguments[!startsWith(arguments, "--")]
stopifnot(chosen %in% parts)

store <- function(rows, file) {
  results <- if (file.exists(file)) read.csv(file, colClasses = c(unit = "character"))
  results <- rbind(results, rows)
  newest <- results[!duplicated(results$measure, fromLast = TRUE), ]
  write.csv(newest[match(unique(results$measure), newest$measure), ], file, row.names = FALSE)
}

for (part in if (length(chosen) > 0) chosen else parts) {
  took <- seconds(rows <- get(part)())
  message(sprintf("%s took %.0f s", part, took))
  if (!is.null(rows)) {
    rows[c("ours", "beside")] <- signif(rows[c("ours", "beside")], 3)
    print(rows)
    if (!is.null(option("out"))) store(rows, option("out"))
  }
}
