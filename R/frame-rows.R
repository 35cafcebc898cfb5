# Data frames with the same columns, as one. Columns may be lists.
bind_frames <- function(frames) {
  columns <- do.call(Map, c(list(c), unname(Filter(Negate(is.null), frames))))
  new_frame(columns, length(columns[[1]]))
}

keep_rows <- function(frame, keep) {
  take_rows(frame, which(keep))
}
