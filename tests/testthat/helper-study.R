# Small simulated studies, and ways to fit them quietly.

quietly <- function(expr) {
  suppressWarnings(suppressMessages(expr), classes = "spillbounds_warning")
}

toy_study <- function(n = 300, degree = 6, seed = 1) {
  withr::local_seed(seed)
  ends <- matrix(sample.int(n, n * degree, replace = TRUE), ncol = 2)
  ends <- rbind(ends, cbind(1:n, c(2:n, 1L)))
  ties <- unique(data.frame(from = pmin(ends[, 1], ends[, 2]), to = pmax(ends[, 1], ends[, 2])))
  ties <- ties[ties$from != ties$to, ]
  x <- round(runif(n, -1, 1), 3)
  t <- rbinom(n, 1, plogis(0.5 * x))
  ego <- factor(c(ties$from, ties$to), seq_len(n))
  treated <- as.vector(tapply(t[c(ties$to, ties$from)], ego, sum))
  size <- as.vector(table(ego))
  y <- round(t + 0.6 * (treated / size >= 0.5) + x + rnorm(n), 3)
  group <- sample(c("a", "b", "c"), n, replace = TRUE)
  list(
    people = data.frame(id = seq_len(n), x, group, t, y, sick = as.integer(y > 0.8)),
    ties = ties, treated = treated, size = size
  )
}

toy <- toy_study()
larger <- toy_study(1500, seed = 2)

fit_aloud <- function(data = toy$people, network = toy$ties, formula = y ~ x, ..., id = "id",
                      treatment = "t", seed = 1, folds = 2) {
  spill_bounds(formula, data, network, treatment, id, ..., seed = seed, folds = folds)
}

fit_toy <- function(...) quietly(fit_aloud(...))

fit_larger <- function(...) fit_toy(larger$people, larger$ties, ...)

fit_simulated <- function(study, misspec = study$misspec, ...) {
  fit_toy(
    study$data, study$network, study$formula,
    exposure = study$exposure, misspec = misspec, z = study$z, folds = 5, ...
  )
}

toy_graph <- function(directed = FALSE, ties = toy$ties) {
  igraph::graph_from_data_frame(ties, directed, data.frame(name = toy$people$id))
}

with_column <- function(name, value, data = toy$people) {
  data[[name]] <- value
  data
}

delayedAssign("clean_fit", fit_toy())
delayedAssign("clean", tidy(clean_fit))
delayedAssign("vaccine_fit", fit_toy(
  vaccine_people, vaccine_contacts, infected ~ age + chronic,
  treatment = "vaccinated", misspec = misspec_threshold(c(0, 0.05, 0.1))
))

expect_clean <- function(...) expect_equal(tidy(fit_toy(...)), clean, tolerance = 1e-10)

expect_same_table <- function(a, b) expect_equal(tidy(a), tidy(b), tolerance = 1e-10)

# Matches a message wherever its lines were wrapped.
unwrapped <- function(text) gsub("\\s+", " ", paste(unlist(text), collapse = " "))

expect_text <- function(text, ...) {
  for (part in c(...)) expect_match(unwrapped(text), part, fixed = TRUE)
}

expect_refused <- function(expr, kind, ...) {
  error <- expect_error(expr, class = paste0("spillbounds_error_", kind))
  expect_s3_class(error, "spillbounds_error")
  expect_text(conditionMessage(error), ...)
}

expect_warned <- function(expr, kind, ...) {
  seen <- list()
  value <- withCallingHandlers(suppressMessages(expr), spillbounds_warning = function(cnd) {
    seen[[class(cnd)[[1]]]] <<- conditionMessage(cnd)
    invokeRestart("muffleWarning")
  })
  expect_true(paste0("spillbounds_warning_", kind) %in% names(seen))
  expect_text(seen[[paste0("spillbounds_warning_", kind)]], ...)
  invisible(value)
}

fit_message <- function(...) {
  capture_messages(suppressWarnings(fit_aloud(...), classes = "spillbounds_warning"))
}

removed <- function(fit, table, step) {
  flow <- diagnose(fit)[[table]]
  flow$removed[match(step, flow$step)]
}

expect_within <- function(actual, expected, margin) {
  expect_true(length(actual) > 0 && length(expected) %in% c(1, length(actual)))
  expect_lt(max(abs(actual - expected) / margin), 1)
}

expect_ordered <- function(table) {
  expect_true(all(
    table$conf.low <= table$lower & table$lower <= table$estimate &
      table$estimate <= table$upper & table$upper <= table$conf.high
  ))
}

# A new process sees only an installed package, not one loaded from its sources.
skip_if_not_installed_self <- function() {
  skip_if_not_installed("callr")
  skip_if(!file.exists(file.path(getNamespaceInfo("spillbounds", "path"), "Meta")), "not installed")
}

split_of <- function(fit) {
  splits_of(part_of(fit)$context)[[1]]
}

part_of <- function(fit) {
  all_parts(open_fit(fit))[[1]]
}

# The text of a fit's warnings, by kind.
warnings_of <- function(fit) {
  found <- at_level_of(findings_of(open_fit(fit)), "warning")
  rlang::set_names(finding_text(found), kinds_of(found))
}

with_warning <- function(fit, kind) {
  revise(fit, findings = c(fit$findings, list(new_finding(kind, "warning", "A check failed."))))
}

working_scores <- function(fit) {
  split <- split_of(fit)
  score(working_target(split), split)$score
}

# A new fit to the people and ties of one of the saved fixtures. It is scored as they are: see
# is_revised().
refit_saved <- function(old, formula, ...) {
  graph <- old$study$graph
  ties <- data.frame(from = rep(old$study$id, row_sizes(graph)), to = old$study$id[graph$node + 1])
  fit <- fit_toy(old$study$data, ties, formula, ..., hops = 1)
  fit$parts[[1]]$nuisances[[1]]$outcome$revised <- NULL
  fit
}

# Sections of a report as plain text, without pandoc.
section_text <- function(fit, sections = "finding", ..., draw = TRUE) {
  figure <- if (draw) drawing_to(\(file, name) name) else \(plot, name, height) class(plot)[[1]]
  blocks <- report_blocks(new_report(open_fit(fit), sections, ...), figure)
  codes <- gregexpr("&#[0-9]+;", blocks)
  regmatches(blocks, codes) <- lapply(regmatches(blocks, codes), function(code) {
    intToUtf8(as.integer(gsub("\\D", "", code)), multiple = TRUE)
  })
  gsub("\u00a0", " ", blocks)
}

local_limits <- function(..., frame = parent.frame()) {
  namespace <- environment(check_limit)
  old <- limits
  set <- function(value) {
    rlang::env_binding_unlock(namespace, "limits")
    assign("limits", value, namespace)
    rlang::env_binding_lock(namespace, "limits")
  }
  set(revise(old, ...))
  withr::defer(set(old), frame)
}
