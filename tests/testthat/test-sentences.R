skip_if_not_installed("ggplot2")

# A phrase's id keeps its places for numbers and names.
phrase_ids <- function(text) {
  for (j in which(grepl("[A-Za-z]{2,},? [a-z]{2,}", text) & !startsWith(text, ":::"))) {
    formats <- regmatches(text[[j]], gregexpr("%[0-9$.*]*[a-z%]", text[[j]]))[[1]]
    text[[j]] <- paste(
      c(paste0("s", substr(rlang::hash(text[[j]]), 1, 8)), formats), collapse = "_"
    )
  }
  text
}

# A copy of the package in which every sentence, and every phrase of one, is replaced by an id.
without_english <- function() {
  namespace <- environment(open_fit)
  copy <- new.env(parent = namespace)
  swap <- function(x) {
    if (is.function(x) && identical(topenv(environment(x)), namespace)) {
      body(x) <- swap(body(x))
      if (identical(environment(x), namespace)) environment(x) <- copy
    } else if (is.character(x)) {
      x[] <- phrase_ids(x)
    } else if (is.call(x) || is.list(x)) {
      for (j in seq_along(x)) {
        if (!rlang::is_missing(x[[j]]) && length(x[[j]]) > 0) x[[j]] <- swap(x[[j]])
      }
    }
    if (!is.environment(x) && !is.null(names(x))) names(x) <- phrase_ids(names(x))
    x
  }
  names <- grep("^C_|^process$", ls(namespace), value = TRUE, invert = TRUE)
  list2env(lapply(mget(names, namespace), swap), copy)
}

# All that is decided about a study: its rows, its findings, and what each display is made of.
decided <- function(people, ties, ...) {
  fit <- suppressWarnings(suppressMessages(
    spill_bounds(y ~ x, people, ties, "t", "id", ..., learners = learner_glm(), seed = 1, folds = 2)
  ))
  report <- new_report(open_fit(fit))
  blocks <- report_blocks(report, \(plot, name, height) name)
  lines <- strsplit(blocks, "\n")
  numbers <- \(table) Filter(is.numeric, as.data.frame(table))
  list(
    rows = numbers(tidy.spillbounds(fit)), tipping = numbers(report$tipping),
    verdicts = words_of(report$tipping)$rows$interval_verdict, question = report$question$id,
    findings = lapply(report$verdicts$findings, `[`, c("kind", "level", "voids")),
    advice = lengths(lapply(report$verdicts$findings, `[[`, "advice")),
    blocks = ifelse(grepl("^(## |- |[|]|!\\[|:::)", blocks), substr(blocks, 1, 1), "text"),
    items = vapply(lines, \(x) sum(grepl("^[-|] ", x)), 0)
  )
}

test_that("with every sentence replaced by an id, the same rows, findings and sections appear", {
  mute <- decided
  environment(mute) <- without_english()
  share <- larger$treated / larger$size
  people <- transform(larger$people, village = id %% 30, gradual = y + 4 * share)
  named <- rbind(larger$ties, data.frame(from = 1:400, to = 5000 + 1:400))
  studies <- list(
    list(transform(people, y = gradual), named, misspec = misspec_all(contacts = 0)),
    list(transform(people, t = t * (x < 0.7)), larger$ties, misspec = misspec_all(cutoff = 0.05)),
    list(
      transform(people, t = village %% 2, y = y - t + village %% 2), network_groups("village"),
      assignment = assign_clusters("village")
    )
  )
  kinds <- character()
  for (study in studies) {
    spoken <- do.call(decided, study)
    expect_equal(do.call(mute, study), spoken)
    kinds <- c(kinds, kinds_of(spoken$findings))
  }
  expect_true(all(c("trend", "dropped_ties", "overlap", "closed_cells") %in% kinds))
  expect_match(environment(mute)$rejected_words, "^s[0-9a-f]{8}$")
})
