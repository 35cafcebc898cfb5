# The call as text, for the report. A call object could hold the data themselves,
# as it does under do.call().
call_text <- function(call) {
  vapply(as.list(call)[-1], function(argument) {
    plain <- is.null(argument) || is.atomic(argument)
    if (is.language(argument) || (plain && length(argument) <= 50)) {
      paste(trimws(deparse(argument, nlines = 40)), collapse = "\n    ")
    } else {
      sprintf("<%s>", class(argument)[[1]])
    }
  }, "")
}

software_versions <- function() {
  c(paste("R", getRversion()), paste("mgcv", utils::packageVersion("mgcv")))
}
