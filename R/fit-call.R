# The call as text, for the report. A call object could hold the data themselves,
# as it does under do.call().
call_text <- function(call) {
  vapply(as.list(call)[-1], function(argument) {
    short <- is.language(argument) || (is.null(argument) || is.atomic(argument)) && length(argument) <= 50
    text <- if (short) deparse(argument, width.cutoff = 500, nlines = 10)
    if (short) paste(trimws(text), collapse = "\n    ") else sprintf("<%s>", class(argument)[[1]])
  }, "")
}

software_versions <- function() {
  c(paste("R", getRversion()), paste("mgcv", utils::packageVersion("mgcv")))
}
