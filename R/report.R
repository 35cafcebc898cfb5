#' Write a sensitivity report
#'
#' An HTML page or Word document to attach to a paper. Its first page gives any check that
#' failed, one question and its answer, what would overturn that, and its limitations. A failed
#' check removes the verdicts that rest on it. The page leads with the same effects as the
#' [print-out][summary.spillbounds].
#'
#' Then come the groups, the effects with their bounds, any [distance_effects()],
#' [tipping_points()] and a methods paragraph.
#' Appendices hold the assumptions, the diagnostics and code that reproduces the fit.
#' It needs rmarkdown, ggplot2 and pandoc, which comes with RStudio.
#'
#' Give `labels` to [spill_bounds()], so that the report shows words and not column names.
#' To add your own text, choose *File > New File > R Markdown > From Template > Sensitivity
#' report* in RStudio.
#'
#' @param fit A fit from [spill_bounds()], or the result of [tipping_points()] on one. The report
#'   then takes its tipping points, `scale`, `per` and `coverage`. It searches again,
#'   for the same `null` and `errors`, only if the first page needs effects that the result lacks.
#' @param file A path that ends in `.html` or `.docx`. An existing file is replaced. Leave it out
#'   in a document that is being knitted, and the sections appear in place.
#' @param ... Must be empty.
#' @param title The document's title.
#' @param sections Which to write, in order. `"finding"` is the first page. Two are written
#'   only if you name them: `"question"` introduces exposure mappings, and `"models"` sets the
#'   paper's models side by side.
#' @param mappings A named list of alternatives for [benchmark_mappings()] and
#'   [compare_mappings()], which refits the learners for each.
#' @param scale,per As in [tidy()][tidy.spillbounds].
#' @param coverage Shares for [coverage_effects()], the reference first. By default, a two-stage
#'   trial's own, or if they are needed, shares that the study supports.
#' @param effect The question: `"direct"`, `"spillover"`, `"total"` or `"overall"`. By default,
#'   spillover on the untreated, or in a cluster trial the total effect. A two-stage trial's
#'   effects, and the overall effect, compare coverages.
#' @param by Columns of the data that define up to 20 subgroups. Adds that effect in each, and a
#'   test of their difference which allows for dependence between them.
#' @return `file`, invisibly. Without `file`, Markdown for knitr.
#' @examplesIf rlang::is_installed(c("ggplot2", "rmarkdown")) && rmarkdown::pandoc_available()
#' fit <- spill_bounds(
#'   infected ~ age + chronic, vaccine_people, vaccine_contacts,
#'   treatment = "vaccinated", id = "id", misspec = misspec_all(cutoff = 0.05), seed = 1
#' )
#' sensitivity_report(fit, tempfile(fileext = ".html"), sections = "methods")
#' @export
sensitivity_report <- function(fit, file = NULL, ..., title = NULL,
                               sections = c(
                                 "question", "participants", "results", "robustness", "models",
                                 "diagnostics", "assumptions", "methods", "reproduction", "finding",
                                 "coverage", "subgroups", "distance", "uptake"
                               ),
                               mappings = NULL, scale = c("difference", "ratio", "effectiveness"),
                               per = 1, coverage = NULL, effect = NULL, by = NULL) {
  check_no_dots(...)
  tipping <- if (inherits(fit, "spillbounds_tipping")) fit
  asked <- if (!is.null(tipping)) tipping_of(tipping)
  fit <- open_fit(asked$fit %||% fit)
  if (!is.null(asked)) {
    if (missing(scale)) scale <- asked$hypothesis$scale
    if (missing(per)) per <- asked$hypothesis$per
    shares <- unique(stats::na.omit(asked$estimands$coverage))
    coverage <- coverage %||% if (length(shares) > 0) as.vector(shares)
  }
  sections <- if (!missing(sections)) check_choices(sections, "sections", names(report_parts()))
  if (length(mappings) > 0) {
    mappings <- read_mappings(fit, check_class(mappings, "mappings", "list", "a list of mappings"))
  }
  report <- new_report(
    fit, sections, mappings, check_scale(scale, fit), check_per(per),
    coverage = if (!is.null(coverage)) check_coverage(coverage, fit),
    effect = if (!is.null(effect)) check_choice(effect, "effect", question_effects),
    by = quoted(by, "by"), tipping = tipping
  )
  need_package("ggplot2", "The report")
  if (is.null(file) && isTRUE(getOption("knitr.in.progress"))) {
    blocks <- report_blocks(report, drawing_to(keep_knitr_figure))
    if (knitr::is_latex_output()) {
      blocks <- for_latex(blocks)
    }
    text <- knitr::asis_output(paste0(blocks, "\n\n", collapse = ""))
    return(structure(text, class = c("spillbounds_report", class(text))))
  }
  format <- report_format(file)
  title <- check_string(title %||% report_title(report), "title")
  folder <- withr::local_tempdir("report")
  markdown <- file.path(folder, "report.md")
  blocks <- report_blocks(report, drawing_to(function(file, name) {
    copy_figure(file, paste0(name, ".png"), folder)
  }))
  header <- c("---", sprintf("title: \"%s\"", escape_markdown(title)), "lang: en-GB", "---", "")
  lines <- c(header, paste0(number_captions(blocks), "\n"))
  writeLines(enc2utf8(lines), markdown, useBytes = TRUE)
  # A plain Markdown file is never knitted, so no text in it can run as code.
  written <- rmarkdown::render(markdown, format, quiet = TRUE)
  if (!suppressWarnings(file.copy(written, file, overwrite = TRUE))) {
    abort("file", sprintf("Could not write %s.", some(file)), i = "If it is open, close it first.")
  }
  invisible(file)
}

question_effects <- c("direct", "spillover", "total", "overall")

# In a loop, knitr does not see the value, so it must write itself out.
#' @export
print.spillbounds_report <- function(x, ...) {
  cat(x)
  invisible(x)
}

report_title <- function(report) {
  fit <- report$fit
  kinds <- if (any(fit$design$closed)) {
    effect_kind_words(report$effects)
  } else {
    "direct and spillover effects"
  }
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
    finding = report_finding, participants = report_participants, subgroups = report_subgroups,
    results = report_results, coverage = report_coverage, distance = report_distance,
    robustness = report_robustness, uptake = report_uptake, methods = report_methods,
    question = report_question, assumptions = report_assumptions, models = report_models,
    diagnostics = report_diagnostics, reproduction = report_reproduction
  )
}

# What the sections share. The costly parts are computed once, and only if a section asks. The first
# page is of the `estimands`, if any are given.
new_report <- function(fit, sections = NULL, mappings = NULL, scale = "difference", per = 1,
                       coverage = NULL, effect = NULL, by = NULL, tipping = NULL,
                       estimands = NULL) {
  if (!is.null(by)) {
    group_rows(group_labels(fit, by), most_subgroups)
    sections <- if (!is.null(sections)) union(sections, "subgroups")
  }
  fit$design$exposure$plain <- TRUE
  fit <- as_shown(with_context(fit))
  question <- choose_question(fit, effect, coverage, estimands)
  report <- list2env(list(
    fit = fit, sections = sections, is_whole = is.null(sections), mappings = mappings,
    scale = scale, per = per, hypothesis = new_hypothesis(scale, per), asked_coverage = coverage,
    effect = effect, by = by, appendices = 0, question = question,
    effects = estimable_effects(fit, question$estimands), mapped = needs_mapping(fit)
  ))
  rlang::env_bind_lazy(
    report,
    verdicts = judge(fit, report$effects, report$hypothesis),
    row = if (!is.null(question$id)) {
      keep_rows(report$verdicts$rows, report$effects$id == question$id)
    },
    mapping = judge(fit, estimable_effects(fit, exposure_estimands(fit)), report$hypothesis),
    tipping = report_tipping(report, tipping), diagnosis = diagnose(fit),
    displays = diagnosis_displays(
      report$diagnosis, fit$study$labels,
      open = if (is.null(fit$design$contrasts)) !fit$design$closed else TRUE
    )
  )
  report$coverage <- report_coverages(report, sections)
  report
}

# A page has no rows for effects without an estimate, unless none has one.
estimable_effects <- function(fit, estimands) {
  effects <- open_effects(estimands)
  rows <- bound_estimands(fit, effects, fit$misspec$none)
  known <- !is.na(rows$estimate) | !is.na(rows$conf.low)
  keep_rows(effects, known | !any(known))
}

# In the whole report, what follows the methods is an appendix.
report_blocks <- function(report, draw) {
  parts <- report_parts()
  appendix <- if (report$is_whole) names(parts)[-seq_len(match("methods", names(parts)))]
  report$draw <- draw
  local_progress("Writing the report")
  unlist(lapply(report$sections %||% names(parts), function(section) {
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
