#' Write a sensitivity report
#'
#' A self-contained HTML page or Word document to attach to a paper. It opens with the
#' finding: the main effects, whether each survives the fit's largest error in the mapping,
#' and the main assumption. Then come the people, cases and risks in each group, the effects
#' and their figure, the robustness values, any effects of coverage and a methods paragraph.
#' Appendices hold the assumptions, the models side by side, the diagnostics and code that
#' reproduces the fit.
#' It needs the rmarkdown and ggplot2 packages, and pandoc, which comes with RStudio.
#'
#' Warnings appear without their advice to the analyst. With over 20,000 participants, the
#' robustness values are approximate, as in [summary()][summary.spillbounds].
#'
#' Give `labels` to [spill_bounds()], so that the report shows words and not column names.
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
#' @param sections Which sections to write, in order. By default all are written, with
#'   `"finding"` first, then `"participants"`, `"results"`, `"robustness"`, `"coverage"` and
#'   `"methods"`, and the rest as appendices. With over 20,000 participants, `"models"` is
#'   slow, and is written only if you name it.
#' @param mappings A named list of alternative mappings for [benchmark_mappings()] and
#'   [compare_mappings()], which refits the learners for each.
#' @param scale,per As in [tidy()][tidy.spillbounds]. The finding and the figures use this
#'   scale. Risks and rates are tabulated as both differences and ratios.
#' @param coverage Shares to compare in a section on [coverage_effects()], which need no
#'   mapping. The first is the reference. By default, a two-stage trial's own, and otherwise
#'   there is no such section.
#' @return `file`, invisibly. Without `file`, Markdown for knitr.
#' @examplesIf rlang::is_installed(c("ggplot2", "rmarkdown")) && rmarkdown::pandoc_available()
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", seed = 1
#' )
#' sensitivity_report(fit, tempfile(fileext = ".html"), sections = c("finding", "methods"))
#' @export
sensitivity_report <- function(fit, file = NULL, ..., title = NULL,
                               sections = c(
                                 "question", "participants", "results", "robustness", "models",
                                 "diagnostics", "assumptions", "methods", "reproduction", "finding",
                                 "coverage"
                               ),
                               mappings = NULL, scale = c("difference", "ratio", "effectiveness"),
                               per = 1, coverage = NULL) {
  check_no_dots(...)
  fit <- open_fit(fit)
  sections <- if (!missing(sections)) check_choices(sections, "sections", names(report_parts()))
  if (length(mappings) > 0) {
    mappings <- read_mappings(fit, check_class(mappings, "mappings", "list", "a list of mappings"))
  }
  coverage <- report_coverages(fit, coverage, sections)
  report <- new_report(fit, mappings, check_scale(scale, fit), check_per(per), coverage)
  need_package("ggplot2", "The report")
  if (is.null(file) && isTRUE(getOption("knitr.in.progress"))) {
    blocks <- report_blocks(report, sections, keep_knitr_figure)
    return(knitr::asis_output(paste0(blocks, "\n\n", collapse = "")))
  }
  format <- report_format(file)
  title <- check_string(title %||% report_title(fit), "title")
  folder <- withr::local_tempdir("report")
  source <- file.path(folder, "report.md")
  blocks <- report_blocks(report, sections, function(file, name) {
    copy_figure(file, paste0(name, ".png"), folder)
  })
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
  kinds <- if (any(fit$design$closed)) effect_kind_words(fit) else "direct and spillover effects"
  plain_words(sprintf("%s of %s", capitalise(kinds), subject_words(fit)), fit)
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
    return(rmarkdown::word_document(
      highlight = NULL,
      reference_docx = system.file("report", "reference.docx", package = "spillbounds")
    ))
  }
  rmarkdown::html_document(
    theme = NULL, highlight = NULL, mathjax = NULL,
    css = system.file("report", "report.css", package = "spillbounds")
  )
}

# The sections, in the order of the page.
report_parts <- function() {
  list(
    finding = report_finding, participants = report_participants, results = report_results,
    robustness = report_robustness, coverage = report_coverage, methods = report_methods,
    question = report_question, assumptions = report_assumptions, models = report_models,
    diagnostics = report_diagnostics, reproduction = report_reproduction
  )
}

# What the sections share. The costly parts are computed once, and only if a section asks.
new_report <- function(fit, mappings, scale, per, coverage = NULL) {
  report <- list2env(list(
    fit = fit, mappings = mappings, scale = scale, per = per, coverage = coverage, appendices = 0
  ))
  rlang::env_bind_lazy(
    report,
    robustness = search_robustness(fit), diagnosis = diagnose(fit),
    displays = diagnosis_displays(
      report$diagnosis, fit$study$labels, !fit$design$closed | !is.null(fit$design$contrasts)
    )
  )
  report
}

# On the whole page, what follows the methods is an appendix.
report_blocks <- function(report, sections, keep_figure) {
  parts <- report_parts()
  appendix <- if (is.null(sections)) names(parts)[-seq_len(match("methods", names(parts)))]
  report$keep_figure <- keep_figure
  report$with_coverage <- !is.null(report$coverage) && "coverage" %in% (sections %||% "coverage")
  unlist(lapply(sections %||% names(parts), function(section) {
    report$in_appendix <- section %in% appendix
    parts[[section]](report)
  }), use.names = FALSE)
}

copy_figure <- function(file, path, folder) {
  withr::local_dir(folder)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  if (!suppressWarnings(file.copy(file, path, overwrite = TRUE))) {
    abort("file", sprintf("Could not write the figure %s.", some(path)))
  }
  path
}

# Chunks run in `root.dir`, but knitr's figures belong under `base.dir`, or else beside the
# document, and are linked through `base.url`.
keep_knitr_figure <- function(file, name) {
  option <- knitr::opts_knit$get
  withr::local_dir(option("output.dir") %||% ".")
  folder <- option("base.dir") %||% "."
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  paste0(option("base.url"), copy_figure(file, knitr::fig_path("png", number = name), folder))
}
