# The text to show for each column that has one: the user's, else its `label` attribute.
read_labels <- function(data, given, known) {
  own <- lapply(as.list(data), attr, "label", exact = TRUE)
  own <- vapply(Filter(rlang::is_string, own), clean_text, "")
  labels <- c(check_labels(given, unname(known)), own[!is.na(own)])
  names <- as_utf8(as.character(names(labels)))
  stats::setNames(labels, names)[!duplicated(names)]
}

check_labels <- function(labels, known) {
  if (length(labels) == 0) {
    return(character())
  }
  is_label <- function(x) rlang::is_string(x) && !is.na(clean_text(x))
  if (!is.vector(labels) || !rlang::is_dictionaryish(labels) ||
        !all(vapply(labels, is_label, TRUE))) {
    abort_argument(
      "labels", "text named after columns, once each, such as `c(ill = \"cholera\")`", labels
    )
  }
  for (name in setdiff(as_utf8(names(labels)), known)) {
    abort(
      "column", sprintf("`data` has no column `%s`, which `labels` names.", name),
      i = suggest_column(name, known)
    )
  }
  vapply(labels, clean_text, "")
}
