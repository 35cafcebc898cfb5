#' Write a sensitivity report
#'
#' A self-contained HTML page or Word document with the question, the flow of
#' participants, the table and plots, the robustness values, diagnostics,
#' assumptions, a methods paragraph and what is needed to reproduce it. For a
#' threshold or a radius it sets the models side by side. It needs the rmarkdown and
#' ggplot2 packages, and pandoc, which comes with RStudio.
#'
#' To write your own text around it, choose *File > New File > R Markdown > From
#' Template > Sensitivity report* in RStudio. In a document that is being knitted,
#' leave `file` out, and the sections appear in place.
#'
#' @param fit A fit from [spill_bounds()].
#' @param file Where to write: a path that ends in `.html` or `.docx`. An existing
#'   file is replaced. Nothing else is written outside a temporary folder.
#' @param ... Must be empty.
#' @param title The document's title.
#' @param sections Which sections to write, in order.
#' @param mappings A named list of alternative mappings for [benchmark_mappings()] and
#'   [compare_mappings()], which refits the learners for each.
#' @return `file`, invisibly. Without `file`, Markdown for knitr.
#' @examplesIf rlang::is_installed(c("ggplot2", "rmarkdown")) && rmarkdown::pandoc_available()
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", seed = 1
#' )
#' sensitivity_report(fit, tempfile(fileext = ".html"), sections = c("question", "methods"))
#' @export
sensitivity_report <- function(fit, file = NULL, ..., title = NULL,
                               sections = c(
                                 "question", "participants", "results", "robustness", "models",
                                 "diagnostics", "assumptions", "methods", "reproduction"
                               ),
                               mappings = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  check_choices(sections, "sections", names(report_parts()))
  if (length(mappings) > 0) {
    mappings <- read_mappings(fit, check_class(mappings, "mappings", "list", "a list of mappings"))
  }
  need_package("ggplot2", "The report")
  if (is.null(file) && isTRUE(getOption("knitr.in.progress"))) {
    figure_path <- function(name) knitr::fig_path("png", number = name)
    blocks <- report_blocks(fit, sections, mappings, figure_path)
    return(knitr::asis_output(paste0(blocks, "\n\n", collapse = "")))
  }
  format <- report_format(file)
  title <- check_string(title %||% report_title(fit), "title")
  folder <- withr::local_tempdir("report")
  source <- file.path(folder, "report.md")
  blocks <- withr::with_dir(folder, report_blocks(fit, sections, mappings, \(x) paste0(x, ".png")))
  header <- c("---", sprintf("title: \"%s\"", escape_markdown(title)), "lang: en-GB", "---", "")
  writeLines(enc2utf8(c(header, paste0(number_captions(blocks), "\n"))), source, useBytes = TRUE)
  # A plain Markdown source is never knitted, so no text in it can run as code.
  written <- rmarkdown::render(source, format, quiet = TRUE)
  if (!suppressWarnings(file.copy(written, file, overwrite = TRUE))) {
    abort("file", sprintf("Could not write %s.", some(file)), i = "If it is open, close it first.")
  }
  invisible(file)
}

report_title <- function(fit) {
  names <- fit$study$names
  sprintf(
    "Effects of %s on %s: sensitivity to the exposure mapping", names$treatment, names$outcome
  )
}

report_format <- function(file) {
  extension <- tolower(tools::file_ext(check_string(file, "file")))
  if (!extension %in% c("html", "htm", "docx") || dir.exists(file)) {
    abort_argument("file", "a file name that ends in `.html` or `.docx`", file)
  }
  if (!dir.exists(dirname(file))) {
    abort("file", sprintf("The folder %s does not exist.", some(dirname(file))))
  }
  need_package("rmarkdown", "The report")
  if (!rmarkdown::pandoc_available("2.0")) {
    abort(
      "pandoc", "The report needs the program pandoc, version 2 or later.",
      i = "It comes with RStudio. Otherwise install it: see <https://pandoc.org/installing.html>."
    )
  }
  if (extension == "docx") {
    return(rmarkdown::word_document(highlight = NULL))
  }
  rmarkdown::html_document(
    theme = NULL, highlight = NULL, mathjax = NULL,
    css = system.file("report", "report.css", package = "spillbounds")
  )
}

report_blocks <- function(fit, sections, mappings, figure_path) {
  report <- list2env(list(fit = fit, mappings = mappings, figure_path = figure_path))
  # Computed only if a chosen section asks.
  delayedAssign("engine", new_engine(fit), assign.env = report)
  delayedAssign("robustness", search_robustness(report$engine), assign.env = report)
  delayedAssign("diagnosis", diagnose_engine(report$engine), assign.env = report)
  unlist(lapply(report_parts()[sections], function(section) section(report)), use.names = FALSE)
}
