# Matching ids. A wrong match gives a wrong table that looks right, so whatever
# is ambiguous is an error.

check_id_precision <- function(x, where) {
  if (is.double(x) && magnitude(x) > 2^53) {
    abort(
      "id", sprintf("%s has ids that are too long for R to hold exactly as numbers.", where),
      i = "Read them as text, with `colClasses = \"character\"`."
    )
  }
  x
}

# One spelling for an id, whatever its type.
id_key <- function(x) {
  if (is.integer(x) && is.numeric(x)) {
    return(as.character(as.vector(x)))
  }
  if (is.numeric(x)) {
    whole <- !is.na(x) & x == round(x)
    key <- rep(NA_character_, length(x))
    key[whole] <- sprintf("%.0f", x[whole] + 0)
    key[!whole] <- as.character(x[!whole])
    return(replace(key, is.na(x), NA))
  }
  key <- clean_text(x)
  # R writes 100000 as 1e+05, and igraph keeps that as the vertex's name.
  printed <- grepl("^[1-9](\\.[0-9]+)?[eE]\\+(0[0-9]|1[0-5])$", key, perl = TRUE)
  replace(key, printed, sprintf("%.0f", as.numeric(key[printed])))
}

# Without letter case, leading zeros or a trailing ".0".
loose_key <- function(key) {
  sub("^0*([0-9]+?)(\\.0+)?$", "\\1", tolower(key), perl = TRUE)
}

as_ids <- function(x, where) {
  x <- read_quantity(x, where)
  if (is.numeric(x)) as.vector(check_id_precision(x, where)) else id_key(x)
}

check_unique_ids <- function(ids, where, unit, hint = NULL, positions = seq_along(ids)) {
  if (anyNA(ids)) {
    abort(
      "id", sprintf("%s is missing for %s.", where, n_of(sum(is.na(ids)), unit)),
      i = sprintf("See %s %s. Give each an id, or remove it.", unit, some(positions[is.na(ids)]))
    )
  }
  if (has_repeats(ids)) {
    abort(
      "id", sprintf("%s repeats: %s.", where, some(ids[duplicated(ids)])),
      i = sprintf("Each participant must have exactly one %s.", unit), i = hint,
      i = if (unit == "row") period_hint
    )
  }
  ids
}

# Rising numbers need no hashing.
has_repeats <- function(ids) {
  (!is.numeric(ids) || is.unsorted(ids, strictly = TRUE)) && anyDuplicated(ids) > 0
}

# An order that depends on neither the order of the rows nor the ids' type.
id_order <- function(ids) {
  if (is.numeric(ids)) {
    return(order(ids))
  }
  folded <- if (any(grepl("[^!-@[-~ ]", ids, perl = TRUE))) tolower(ids) else ids
  order(suppressWarnings(as.numeric(ids)), folded, ids, method = "radix")
}

# The position in `ids` of each of `x`, or NA.
match_ids <- function(x, ids) {
  if (is.numeric(x) && is.numeric(ids)) {
    return(match_numbers(x, ids))
  }
  # Most graphs' names are just the numbers in `data`, written out.
  if (is.numeric(ids) && is.character(x) && all(grepl("^[1-9][0-9]{0,14}$|^0$", x, perl = TRUE))) {
    return(match_numbers(as.numeric(x), ids))
  }
  distinct <- unique(x)
  if (is.numeric(x)) {
    check_numbers_tell_apart(distinct, ids)
  }
  key <- id_key(distinct)
  own <- id_key(ids)
  row <- match(key, own)
  open <- which(is.na(row) & !is.na(key))
  if (length(open) > 0) {
    row[open] <- match_loosely(key[open], own)
  }
  row[match(x, distinct)]
}

# Small whole ids index a table directly, which is several times faster than hashing.
match_numbers <- function(x, ids) {
  direct <- is_index(ids) && is.integer(x) && isTRUE(min(x) >= 1)
  if (direct) replace(rep(NA_integer_, max(ids)), ids, seq_along(ids))[x] else match(x, ids)
}

is_index <- function(x) {
  is.integer(x) && length(x) > 0 && isTRUE(min(x) >= 1) && max(x) <= 4 * length(x)
}

# Read as numbers, "1.1" and "1.10" are one id.
check_numbers_tell_apart <- function(numbers, ids) {
  value <- suppressWarnings(as.numeric(ids))
  shared <- intersect(value[duplicated(value, incomparables = NA)], numbers)
  if (length(shared) > 0) {
    abort_ambiguous(sprintf(
      "The network's id %s was read as a number, and could be any of %s in `data`.",
      some(shared[[1]]), some(ids[value %in% shared[[1]]])
    ))
  }
}

match_loosely <- function(key, own) {
  loose <- loose_key(own)
  row <- match(loose_key(key), loose)
  ambiguous <- which(loose[row] %in% loose[duplicated(loose)])
  if (length(ambiguous) > 0) {
    first <- ambiguous[[1]]
    abort_ambiguous(sprintf(
      "The network's id %s could be any of %s in `data`.",
      some(key[[first]]), some(own[loose == loose[[row[[first]]]]])
    ))
  }
  if (!all(is.na(row))) {
    note("Ids were matched without regard to letter case or leading zeros.")
  }
  row
}

abort_ambiguous <- function(problem) {
  abort("id", problem, i = "Spell each id the same way in `data` and `network`.")
}

check_most_match <- function(network_ids, matched, ids, rows_found, id) {
  if (rows_found >= length(ids) / 2) {
    return(invisible())
  }
  known <- unique(network_ids[matched])
  unknown <- stats::na.omit(unique(network_ids[!matched]))
  if (length(known) == 0 || length(unknown) > length(known)) {
    abort(
      "id",
      sprintf(
        "Only %s of the %s in `%s` match the network.", big(rows_found), n_of(length(ids), "id"), id
      ),
      x = sprintf("`data` has %s.", some(ids[!id_key(ids) %in% id_key(known)])),
      x = sprintf("`network` has %s.", some(unknown)),
      i = "Check that `id` names the column that the network uses.",
      i = shared_cell_hint(id_key(unknown), ids)
    )
  }
}
