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

# Bullets named `i` are advice to the analyst. The rest are the finding, which a report repeats.
warn <- function(kind, ...) {
  bullets <- c(...)
  is_advice <- rlang::names2(bullets) == "i"
  rlang::warn(
    bullets,
    class = c(paste0("spillbounds_warning_", kind), "spillbounds_warning"), kind = kind,
    text = paste(bullets, collapse = " "), finding = paste(bullets[!is_advice], collapse = " "),
    advice = unname(bullets[is_advice]), bullets = bullets, use_cli_format = TRUE
  )
}

# Something done to the input. Notes are gathered into one message.
note <- function(..., advice = NULL) {
  rlang::signal(sprintf(...), "spillbounds_note", advice = advice)
}

# The value of `expr`, with the notes and warnings that it raised. Each is its finding and then
# any advice, and warnings are named by their kind.
record <- function(expr) {
  notes <- warnings <- list()
  value <- withCallingHandlers(
    expr,
    spillbounds_note = function(cnd) notes <<- c(notes, list(c(cnd$message, cnd$advice))),
    spillbounds_warning = function(cnd) {
      warnings <<- c(warnings, rlang::set_names(list(c(cnd$finding, cnd$advice)), cnd$kind))
    }
  )
  list(value = value, notes = unique(notes), warnings = warnings[!duplicated(warnings)])
}

# Recorded notes or warnings as text.
recorded_text <- function(recorded, advice = TRUE) {
  vapply(as.list(recorded), function(x) if (advice) paste(x, collapse = " ") else x[[1]], "")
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
