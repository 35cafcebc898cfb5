# Messages are built with sprintf() and never interpolated, so braces in a
# user's text stay text.

abort <- function(kind, ..., parent = NULL) {
  rlang::abort(
    c(...),
    class = c(paste0("spillbounds_error_", kind), "spillbounds_error"),
    call = user_call(), parent = parent, use_cli_format = TRUE
  )
}

# Called from C when an entry point rejects an argument.
abort_native <- function(name, requirement) {
  abort("argument", sprintf("`%s` must %s.", name, requirement))
}

# The first bullet is the finding, those named `i` are advice to the analyst, and the rest are
# details. Any further `kind` is a wider class.
warn <- function(kind, ..., numbers = list(), concerns = NULL) {
  bullets <- c(...)
  is_advice <- rlang::names2(bullets) == "i"
  said <- unname(bullets[!is_advice])
  rlang::warn(
    bullets,
    class = c(paste0("spillbounds_warning_", kind), "spillbounds_warning"), kind = rev(kind)[[1]],
    kinds = kind, text = paste(bullets, collapse = " "), finding = paste(said, collapse = " "),
    advice = unname(bullets[is_advice]), bullets = bullets, use_cli_format = TRUE,
    value = new_finding(
      kind[[1]], "warning", said[[1]], said[-1], unname(bullets[is_advice]), numbers, concerns
    )
  )
}

# Something done to the input. Notes are gathered into one message.
note <- function(..., advice = NULL, kind = "input") {
  remark(new_finding(kind, "note", sprintf(...), advice = as.character(advice)))
}

# Hands a finding to record(), without a word to the user.
remark <- function(finding) {
  rlang::signal(finding$lead, "spillbounds_note", advice = finding$advice, value = finding)
}

# The value of `expr`, and the findings that it raised as `notes` and as `warnings`, by kind.
record <- function(expr, stage = "fit") {
  found <- list()
  keep <- function(cnd) found <<- c(found, list(revise(cnd$value, stage = stage)))
  value <- withCallingHandlers(expr, spillbounds_note = keep, spillbounds_warning = keep)
  found <- unique(found)
  warned <- vapply(found, \(finding) finding$level == "warning", NA)
  found <- rlang::set_names(found, kinds_of(found))
  list(value = value, notes = found[!warned], warnings = found[warned])
}

# Runs code that a user supplied, so that its failure says whose it was.
run_users <- function(expr, kind, what) {
  withCallingHandlers(expr, error = function(cnd) {
    if (!inherits(cnd, "spillbounds_error")) {
      abort(kind, sprintf("%s failed.", what), parent = cnd)
    }
  })
}

# The outermost call into the package is the one that the user typed.
user_call <- function() {
  namespace <- environment(user_call)
  for (frame in seq_len(sys.nframe())) {
    if (identical(environment(sys.function(frame)), namespace)) {
      call <- sys.call(frame)
      return(if (is.language(call[[1]])) call[1])
    }
  }
}

# R checks the versions in Imports, but not those in Suggests.
need_package <- function(package, purpose, least = least_version(package)) {
  hint <- sprintf("Install it with `install.packages(\"%s\")`.", package)
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", sprintf("%s needs the %s package.", purpose, package), i = hint)
  }
  loaded <- getNamespaceVersion(package)
  if (!is.null(least) && package_version(loaded) < least) {
    abort(
      "package", sprintf("%s needs %s %s or later, not %s.", purpose, package, least, loaded),
      i = paste(hint, "Then restart R.")
    )
  }
}

least_version <- function(package) {
  suggests <- utils::packageDescription("spillbounds", fields = "Suggests")
  entries <- strsplit(gsub("[[:space:]]", "", suggests), ",")[[1]]
  entry <- entries[startsWith(entries, paste0(package, "(>="))]
  if (length(entry) == 1) gsub(".*>=|[)]", "", entry)
}
