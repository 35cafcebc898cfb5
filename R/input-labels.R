# The text to show for each column that has one: the user's, else its `label` attribute.
# It ends with the unit, for a column that carries one or a term that is named in `units`.
read_labels <- function(data, given, known, units = NULL) {
  own <- lapply(as.list(data), attr, "label", exact = TRUE)
  own <- vapply(Filter(rlang::is_string, own), clean_text, "")
  labels <- c(check_labels(given, unname(known)), own[!is.na(own)])
  names <- as_utf8(as.character(names(labels)))
  labels <- stats::setNames(labels, names)[!duplicated(names)]
  units <- c(units, vapply(as.list(data), unit_of, ""))
  units <- units[nzchar(units) & !duplicated(names(units)) & !names(units) %in% c("", NA)]
  for (name in names(units)) {
    label <- if (name %in% names(labels)) labels[[name]] else name
    named <- units[[name]] %in% c(label, strsplit(label, "[][ (),-]")[[1]])
    labels[[name]] <- if (named) label else sprintf("%s (%s)", label, units[[name]])
  }
  labels
}

# Starts the name of a label for a level of the exposure.
level_label <- ".exposure."

check_labels <- function(labels, known) {
  labels <- labels %||% character()
  is_label <- function(x) rlang::is_string(x) && !is.na(clean_text(x))
  if (!is.vector(labels) || !rlang::is_dictionaryish(labels) ||
        !all(vapply(labels, is_label, TRUE))) {
    abort_argument(
      "labels", "text named after columns, once each, such as `c(ill = \"cholera\")`", labels
    )
  }
  names <- as_utf8(rlang::names2(labels))
  for (name in setdiff(names[!startsWith(names, level_label)], c(known, ".rows", ".distance"))) {
    abort(
      "column", sprintf("`data` has no column `%s`, which `labels` names.", name),
      i = suggest_column(name, known)
    )
  }
  vapply(labels, clean_text, "")
}
