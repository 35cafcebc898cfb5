# What a group's id is, for `network_groups()`, `cluster` and the designs alike. A spoilt id
# joins strangers or parts housemates, and the result looks like any other.

check_group_columns <- function(x, name) {
  x <- quoted(x, name)
  several <- is.character(x) && length(x) > 1
  unique(vapply(if (several) x else list(x), check_string, "", name, USE.NAMES = FALSE))
}

group_name <- function(columns) {
  if (length(columns) > 0) paste(columns, collapse = ":")
}

# Each row's group, from one column or from several. It is NA if any of them is.
read_group_labels <- function(data, columns, role, cluster = NULL) {
  parts <- lapply(columns, read_group_column, data = data, role = role)
  label <- parts[[1]]
  if (length(parts) > 1) {
    # Quotes keep ("a:b", "c") apart from ("a", "b:c").
    keys <- lapply(parts, function(x) sub("^(.*[:\"].*)$", "\"\\1\"", id_key(x)))
    label <- do.call(paste, c(keys, sep = ":"))
    label[Reduce(`|`, lapply(parts, is.na))] <- NA
  }
  check_nesting(label, columns, data, cluster)
  label
}

read_group_column <- function(name, data, role) {
  label <- as_ids(column(data, name, role), code(name))
  if (all(is.na(label))) {
    abort(
      role, sprintf("`%s` is missing or blank in every row.", name),
      i = "Check that the column was read and merged correctly."
    )
  }
  values <- unique(label[!is.na(label)])
  group <- match(label, values)
  size <- tabulate(group)
  check_merged_cells(group, size, name, role)
  check_group_codes(label, values, size, name)
  if (is.character(values)) {
    note_letter_case(values, name)
    check_padding(values, name)
  } else {
    check_decimal_ids(values, size, name)
  }
  check_rounded_ids(suppressWarnings(as.numeric(values)), name)
  label
}

check_merged_cells <- function(group, size, name, role) {
  heads <- sum(size[group[which(is.na(group)) - 1]] == 1, na.rm = TRUE)
  if (heads >= 3 && heads > length(size) / 3) {
    signal <- if (all(size == 1)) abort else warn
    signal(
      role, sprintf("`%s` is missing in %s.", name, n_of(sum(is.na(group)), "row")),
      x = "It seems to be written only on each group's first row, as merged cells leave it.",
      i = "Fill it down, as `tidyr::fill()` does, before sorting the rows."
    )
  }
}

# A code for "unknown", alone or pasted into an id, would join strangers into one group.
check_group_codes <- function(label, values, size, name) {
  largest <- which.max(size)
  outsized <- size[[largest]] > 2 * max(size[-largest], 0) && length(size) > 5
  coded <- if (is.character(values)) has_unknown_part(values) else values %in% find_codes(label)
  coded[[largest]] <- coded[[largest]] ||
    (outsized && is_missing_code(values[[largest]], zero = TRUE))
  coded <- which(coded & size > 1)
  if (length(coded) > 0) {
    warn(
      "codes",
      sprintf(
        "`%s` is %s for %s, who were grouped by that value.",
        name, some(values[coded]), n_of(sum(size[coded]), "participant")
      ),
      i = "If it stands for a missing value, or was pasted from one, set it to `NA`.",
      i = "To combine columns, name them all, as in `network_groups(c(\"village\", \"house\"))`."
    )
  }
}

# "3 NA", "V3HNA" or "3-" beside "3 4", "V3H4" or "3-4". But "NA-1" is real beside "KE-1".
has_unknown_part <- function(values) {
  shape <- function(x) gsub("[A-Z]", "A", gsub("[0-9]+", "9", x, perl = TRUE), perl = TRUE)
  has_na <- grepl("NA|NaN|NULL", values, perl = TRUE)
  shapes <- unique(shape(values[!has_na]))
  word <- "(?<![A-Z])(NA|NaN|NULL)(?![A-Za-z])"
  pasted <- has_na
  pasted[has_na] <- !shape(values[has_na]) %in% shapes & (
    grepl(word, values[has_na], perl = TRUE) |
      shape(gsub("NA|NaN|NULL", "9", values[has_na])) %in% shapes
  )
  # Where ids are initials, "DK" is one of them.
  worded <- !grepl("[0-9]", values) & !all(grepl("^[A-Z]{1,3}$", values))
  worded[worded] <- means_missing(values[worded])
  cut <- grepl("[0-9][-_/:|.]+$|^[_/:|.]|(?i)\\b(unknown|missing)\\b", values, perl = TRUE)
  if ("9 9" %in% shapes) {
    cut <- cut | grepl("^[0-9]+$", values)
  }
  pasted | worded | (cut & mean(cut) < 0.5)
}

check_padding <- function(values, name) {
  if (!any(grepl("(?<![0-9])0", values, perl = TRUE))) {
    return(invisible())
  }
  key <- gsub("(?<![0-9])0+(?=[0-9])|(?<=[0-9])\\.0+$", "", values, perl = TRUE)
  twin <- anyDuplicated(key)
  if (twin > 0) {
    warn(
      "group",
      sprintf(
        "`%s` has values that differ only in leading zeros, and were kept apart: %s.",
        name, some(values[key == key[[twin]]])
      ),
      i = "If they are one group, spell them the same way."
    )
  }
}

# Read as numbers, the tenth house "3.10" joins the first, "3.1".
check_decimal_ids <- function(values, size, name) {
  part <- round(values %% 1, 6)
  first <- part == 0.1
  if (any(first) && any(part == 0.9) && min(part) >= 0.1 &&
        mean(size[first]) > 1.3 * mean(size[!first])) {
    warn(
      "group",
      sprintf("`%s` was read as decimal numbers, so ids such as 3.1 and 3.10 are one group.", name),
      i = "Read it as text, with `colClasses = \"character\"`."
    )
  }
}

# A float keeps 24 binary digits. A spreadsheet keeps 15 decimal ones, and may save only 6.
check_rounded_ids <- function(values, name) {
  long <- values[is.finite(values) & values > 2^24]
  spacing <- 2^(floor(log2(long)) - 23)
  float <- all(long %% spacing == 0) && any(long %% 5 != 0) && sum(log(spacing)) > log(1000)
  sheet <- length(long) > 1 && min(long) >= 1e11 && max(long) < 2^53 &&
    all(signif(long, ifelse(long >= 1e15 & length(long) > 5, 15, 6)) == long)
  if (float || sheet) {
    warn(
      "group",
      sprintf(
        "The ids in `%s`, such as %s, seem to have been rounded, as %s rounds long numbers.",
        name, some(long, 3), if (float) "a float in Stata" else "a spreadsheet"
      ),
      x = "Groups that differed in their last digits would now be one.",
      i = "Export the ids as text, or name the columns that they were made from."
    )
  }
}
