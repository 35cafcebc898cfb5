# The call as code that runs without the caller's variables, for the report. It is kept
# as text, because a call object could hold the data themselves, as under do.call().
# Its attributes name the `packages` that it calls and the large `objects` that it needs.
call_text <- function(call, frame, columns, earlier = NULL) {
  needs <- list2env(list(
    packages = attr(earlier, "packages"), objects = attr(earlier, "objects"), columns = columns
  ))
  written <- as.list(call)[-1]
  written <- written[nzchar(rlang::names2(written)) & names(written) != "object"]
  text <- earlier %||% character()
  for (name in names(written)) {
    value <- frame[[name]]
    if (!is.null(value)) {
      text[[name]] <- code_text(argument_code(name, written[[name]], value, needs))
    }
  }
  # A fit from the first release has no attributes, and its variables were not written out.
  if (!is.null(earlier) && is.null(attr(earlier, "packages"))) {
    return(text)
  }
  structure(text, packages = as.character(needs$packages), objects = as.character(needs$objects))
}

argument_code <- function(name, written, value, needs) {
  own_name <- is.language(written) && !any(grepl("^\\.\\.[0-9.]+$", all.names(written)))
  stand_in <- if (own_name) written else as.symbol(paste0("my_", name))
  if (name %in% c("data", "network") && !is_specification(value)) {
    outside_values(stand_in, globalenv(), needs, 0, all.vars(stand_in))
    return(stand_in)
  }
  # Whatever cannot be written out must not cost the user a finished fit.
  tryCatch(value_code(value, needs), error = function(cnd) {
    needs$objects <- union(needs$objects, all.vars(stand_in))
    stand_in
  })
}

code_text <- function(code) {
  write <- function(...) {
    control <- c("keepNA", "keepInteger", "niceNames", "showAttributes", ...)
    deparse(code, 55, backtick = TRUE, control = control)
  }
  lines <- write()
  # Fifteen digits read best, but do not always give the same number back.
  exact <- write("digits17")
  if (!identical(str2expression(lines), str2expression(exact))) {
    lines <- exact
  }
  paste(trimws(lines, "right"), collapse = "\n  ")
}

# Packages that the fit calls only when it is given an object of these classes.
optional_packages <- c(
  learner_forest = "ranger", learner_boost = "lightgbm", network = "network",
  tbl_graph = "tidygraph", mids = "mice"
)

software_versions <- function(call, objects = list(), earlier = NULL) {
  imports <- utils::packageDescription("spillbounds", fields = "Imports")
  in_parallel <- isNamespaceLoaded("future.apply") && future::nbrOfWorkers() > 1
  packages <- unique(c(
    sub("[^[:alnum:].].*", "", trimws(strsplit(imports, ",")[[1]])), attr(call, "packages"),
    optional_packages[names(optional_packages) %in% unlist(lapply(objects, class))],
    if (in_parallel) c("future", "future.apply")
  ))
  versions <- lapply(packages[order(tolower(packages))], function(package) {
    # A loaded package cannot change, and reading its description again would slow a small fit.
    memo <- list(memo = if (isNamespaceLoaded(package)) process else new_memo())
    remember(memo, c("version", package), {
      about <- suppressWarnings(utils::packageDescription(package))
      if (is.list(about) && !identical(about$Priority, "base")) paste(package, about$Version)
    })
  })
  software <- c(earlier, paste("R", getRversion()), unlist(versions))
  software[!duplicated(sub(" .*", "", software))]
}
