# Codes that surveys use for a value that is not known.

# 9, 99, 998, 7777, -1, -9 and the like.
is_missing_code <- function(x, zero = FALSE) {
  key <- id_key(x)
  grepl("^(-[1-9]|-?(9*[7-9]|9{2,}[0-6]|7{2,}|8{2,}|6{3,}|5{4,})|-9[0-6]|-?9+\\.9+)$", key) |
    (zero & key %in% "0")
}

# The values of `x` that look like such codes, and stand apart at either end of the rest.
find_codes <- function(x) {
  if (!is.numeric(x) || !is.null(dim(x)) || all(is.na(x))) {
    return(NULL)
  }
  x <- as.vector(x)
  ends <- c(min(x, na.rm = TRUE), max(x, na.rm = TRUE))
  if (!any(is_missing_code(ends))) {
    return(NULL)
  }
  values <- sort(unique(x))
  c(if (ends[[1]] < 0) outlying_codes(values, x), if (ends[[2]] > 0) outlying_codes(rev(values), x))
}

# `values` are the distinct values, from one end inward.
outlying_codes <- function(values, x) {
  leading <- sum(cumprod(is_missing_code(utils::head(values, 9))))
  for (last in rev(seq_len(max(0, min(leading, length(values) - 2))))) {
    codes <- values[seq_len(last)]
    if (stand_apart(codes, values[-seq_len(last)], sum(x %in% codes), length(x))) {
      return(sort(codes))
    }
  }
}

stand_apart <- function(codes, rest, count, total) {
  nearest <- codes[[length(codes)]]
  gap <- abs(nearest - rest[[1]])
  spacing <- stats::median(abs(diff(utils::head(rest, 10))))
  width <- diff(range(rest))
  if (nearest < 0 && min(rest) >= 0) {
    # -1 beside 0 and 1 is a scale if it is common.
    return(gap >= 3 * spacing && (nearest <= -7 || gap > width / 10) ||
             (identical(as.double(rest), c(0, 1)) && count < total / 10))
  }
  alone <- gap > 2 * width && !all(codes %in% 7:8)
  gap >= 3 * spacing && gap > width / 10 && (count >= 3 || alone)
}
