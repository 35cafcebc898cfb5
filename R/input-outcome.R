# Returns `y`, and the `event`'s own label if it has one.
read_outcome <- function(x, name, quiet = FALSE) {
  if (!is.null(dim(x)) && NCOL(x) > 1) {
    abort("outcome", sprintf("The outcome `%s` must be a single column.", name))
  }
  if (!is_text(x) && !is.logical(x)) {
    return(read_numeric_outcome(x, name, quiet))
  }
  value <- if (is_text(x)) clean_text(x) else as.vector(x)
  coded <- read_yes_no(x)
  if (is.null(coded) && is.factor(x)) {
    labels <- intersect(clean_text(levels(x)), stats::na.omit(value))
    if (length(labels) == 2) {
      coded <- as.integer(value == (affirmed_label(labels) %||% labels[[2]]))
    }
  }
  if (is.null(coded)) {
    check_not_numbers_as_text(as.character(x), name)
    abort(
      "outcome",
      sprintf("The outcome `%s` must be a number or yes/no, but has %s.", name, some(value)),
      i = "Say which value is the event, as in `I(status == \"ill\") ~ age`."
    )
  }
  event <- value[which(coded == 1)[1]]
  if (!is.na(event)) {
    note("The event is that `%s` is %s.", name, some(event))
  }
  list(y = as.double(coded), event = if (is.character(event) && !is.na(event)) event)
}

read_numeric_outcome <- function(x, name, quiet) {
  ends <- if (!all(is.na(x))) range(x, na.rm = TRUE)
  if (is_coded_backwards(x)) {
    abort(
      "outcome", sprintf("By its labels, the larger value of `%s` means no event.", name),
      i = sprintf("Say which value is the event, as in `I(%s == %s) ~ age`.", name, ends[[1]])
    )
  }
  two_valued <- all(x == ends[1] | x == ends[2], na.rm = TRUE)
  if (two_valued && !all(ends %in% 0:1) && !quiet) {
    note("`%s` has only the values %s, and was analysed as a number.", name, some(ends))
  }
  codes <- attr(x, "codes")
  event <- if (two_valued) names(codes)[codes %in% ends[2]]
  list(y = as.double(x), event = if (length(event) == 1) clean_text(event))
}

# `declared` is what is known of the range, and `ends` fills the rest in from the data.
describe_outcome <- function(y, name, range) {
  seen <- range(y)
  if (seen[[1]] == seen[[2]]) {
    abort("outcome", sprintf("The outcome `%s` is %s for everyone analysed.", name, some(seen)))
  }
  two_valued <- all(y %in% seen)
  if (is.null(range)) {
    range <- if (two_valued && all(seen == 0:1)) seen else c(-Inf, Inf)
  }
  range <- check_numbers(range, "outcome_range", infinite = TRUE)
  if (length(range) != 2 || range[[1]] > seen[[1]] || range[[2]] < seen[[2]]) {
    abort("outcome", sprintf(
      "`outcome_range` must be two limits that contain `%s`, which runs from %s to %s.",
      name, some(seen[[1]]), some(seen[[2]])
    ))
  }
  ends <- ifelse(is.finite(range), range, seen)
  list(declared = range, ends = ends, binary = two_valued && all(ends == seen))
}
