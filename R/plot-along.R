# Plots at one strength, along the exposure or a covariate.

plot_along <- function(fit, table, view, x_name, caption) {
  if (!is.factor(table$x)) {
    return(band_plot(fit, table, view, x_name, caption))
  }
  range_plot(fit, table, view, x_name, caption) + effect_panels(table)
}

# Can the exposure's levels be joined by a line?
is_curve <- function(fit) {
  is_kind(fit$design$exposure, "continuous")
}

plot_exposure <- function(fit, view, strength) {
  exposure <- fit$design$exposure
  table <- plot_rows(fit, table_at(fit, strength, view$scale, view$per), view)
  arm <- arm_words(exposure[["arms"]], table$t)
  reference <- level_words(exposure, fit$design$z[[1]])
  words <- cbind(
    sprintf("%s%s if %s", capitalise(mean_word(fit)), horizon_words(fit), arm), "Direct effect",
    sprintf("Spillover if %s, vs %s", arm, reference), sprintf("Total, vs %s", reference)
  )[cbind(seq_along(arm), match(table$estimand, names(conditional_names)))]
  words <- paste0(words, among_words(table))
  table$effect <- factor(words, unique(words))
  joined <- is_curve(fit) && min(table(table$effect)) > 1
  levels <- fit$design$z
  table$x <- if (joined) table$z else factor(table$z, levels, level_words(exposure, levels))
  name <- if (joined) capitalise(plain_words(describe_exposure(exposure)$axis, fit))
  plot_along(fit, table, view, name, c(mapping_trust(fit), bounds_caption(fit, strength)))
}

plot_conditional <- function(fit, view, strength, covariate) {
  columns <- fit$study$recipe$columns
  if (length(columns) == 0) {
    abort("plot", "The formula has no covariate to plot along.")
  }
  covariate <- check_choice(covariate %||% columns, "covariate", columns)
  data <- take_rows(Map(read_quantity, fit$study$data[columns], columns), fit$design$rows)
  values <- covariate_grid(data[[covariate]])
  grid <- take_rows(new_frame(lapply(data, typical_value), 1), rep(1, length(values)))
  grid[[covariate]] <- values
  # The caption says what the message would.
  table <- suppressMessages(classes = "spillbounds_message", predict.spillbounds(
    fit, grid,
    estimand = unname(conditional_names[view$estimand]), strength = strength, scale = view$scale,
    per = view$per
  ))
  x <- values[table$.row]
  table <- table[-seq_len(1 + length(columns))]
  table$x <- if (is_text(values) || length(values) < 5) factor(x, values) else x
  table$estimand <- names(conditional_names)[match(table$estimand, conditional_names)]
  others <- if (length(columns) > 1) "Other covariates are at their median or commonest value."
  name <- label_of(covariate, fit$study$labels)
  caption <- c(mapping_trust(fit), bounds_caption(fit, strength), others)
  plot_along(fit, plot_rows(fit, table, view), view, name, caption)
}

# Text is cleaned, because a radix sort refuses accents of unmarked encoding.
known_values <- function(x) {
  if (is.character(x)) {
    x <- clean_text(x)
  }
  if (is_text(x)) x[!is.na(clean_text(x))] else x[!is.na(x)]
}

# Values that occur, so that any transformation in the formula accepts them. The
# sparse ends are left off.
covariate_grid <- function(x) {
  x <- sort(known_values(x), method = "radix")
  if (is_text(x) || length(unique(x)) <= 30) {
    return(unique(x))
  }
  unique(x[ceiling(length(x) * seq(0.02, 0.98, length.out = 49))])
}

typical_value <- function(x) {
  known <- sort(known_values(x), method = "radix")
  if (length(known) == 0) {
    x[1]
  } else if (is_text(x)) {
    known[which.max(tabulate(match(known, known)))]
  } else {
    known[ceiling(length(known) / 2)]
  }
}
