skip_if_not_installed("ggplot2")
skip_if_not_installed("rmarkdown")
skip_if_not_installed("xml2")
skip_if_not(rmarkdown::pandoc_available("2.0"), "pandoc is missing")

page_text <- function(file) {
  text <- xml2::xml_text(xml2::xml_find_first(xml2::read_html(file), "//body"))
  gsub("\u00a0", " ", text, fixed = TRUE)
}

html_report <- function(fit, ...) {
  page_text(sensitivity_report(fit, withr::local_tempfile(fileext = ".html"), ...))
}

test_that("the HTML report is whole and self-contained, and is all that is written", {
  withr::local_dir(withr::local_tempdir())
  mappings <- list(higher = exposure_threshold(0.6))
  expect_silent(sensitivity_report(vaccine_fit, "report.html", mappings = mappings))
  text <- page_text("report.html")
  expect_equal(list.files(all.files = TRUE, no.. = TRUE), "report.html")
  total <- tidy(vaccine_fit)[27, ]
  expect_text(
    text, "What is the spillover effect", "Crude risk", "risk ratios", "How wrong", "higher",
    "Covariate balance", "What is assumed", "arXiv:2602.03459", "seed = 1",
    gsub("-", "\u2212", sprintf("%.3f to %.3f", total$lower, total$upper))
  )
  expect_false(grepl("side by side|sweep|Inf|ttainable|b- |\\bcell|NA|window", text))
  page <- xml2::read_html("report.html")
  headings <- xml2::xml_text(xml2::xml_find_all(page, "//h2"))
  expect_equal(headings[1:5], c(
    "The finding", "What it rules out", "Limitations", "Participants", "Effects and bounds"
  ))
  expect_equal(headings[startsWith(headings, "Appendix")][1:2], c(
    "Appendix A. What is assumed", "Appendix B. Diagnostics"
  ))
  links <- xml2::xml_text(xml2::xml_find_all(page, "//@src | //link/@href"))
  expect_length(links, 3) # the effects, those by distance, and the overlap
  expect_true(all(startsWith(links, "data:")))
})

hostile <- c("<b>a&amp;</b> *x* | $y$", "`r stop('ran')` \\(z\\) [l](u)", "<script>1</script>```")

hostile_fit <- function() {
  people <- setNames(toy$people[c("id", "y", "t", "x")], c("id", hostile))
  formula <- rlang::new_formula(as.symbol(hostile[[1]]), as.symbol(hostile[[3]]))
  label <- function(treated, degree) hostile[1 + (treated >= degree / 2)]
  do.call(fit_toy, list(
    people, toy$ties, formula,
    treatment = hostile[[2]], exposure = exposure_custom(label)
  ))
}

test_that("names and labels stay text in HTML and Word", {
  fit <- hostile_fit()
  html <- sensitivity_report(fit, withr::local_tempfile(fileext = ".html"))
  expect_text(page_text(html), hostile, paste("Direct: at exposure", hostile[1:2]))
  expect_length(xml2::xml_find_all(xml2::read_html(html), "//body//b | //body//script | //a"), 0)
  sections <- c("question", "participants", "methods")
  word <- sensitivity_report(fit, withr::local_tempfile(fileext = ".docx"), sections = sections)
  expect_text(xml2::xml_text(xml2::read_xml(unz(word, "word/document.xml"))), hostile)
})

test_that("labels replace column names, and stay text", {
  fit <- clean_fit
  fit$study$labels <- c(y = hostile[[1]], t = hostile[[2]], x = paste("`t`", hostile[[3]]))
  text <- html_report(fit, sections = c("finding", "methods", "diagnostics"))
  expect_text(text, paste(hostile[[2]], "on", hostile[[1]]), paste("neighbours' `t`", hostile[[3]]))
})

test_that("groups show their cases over their people or their time", {
  fit <- fit_toy(formula = sick ~ x)
  first <- toy$people$t == 0 & toy$treated < toy$size / 2
  cases <- sum(toy$people$sick[first])
  shown <- function(name) {
    as.numeric(groups_display(new_report(open_fit(fit), per = 100))$table[[name]][[1]])
  }
  expect_equal(c(shown("People"), shown("Cases")), c(sum(first), cases))
  expect_within(shown("Crude risk"), 100 * cases / sum(first), 0.06)
  fit$study$y[which(first & toy$people$sick == 0)[1:5]] <- NA
  expect_within(shown("Crude risk"), 100 * cases / (sum(first) - 5), 0.06)
  fit$study$time <- rep(2, 300)
  expect_within(shown("Crude rate"), 50 * cases / (sum(first) - 5), 0.06)
})

test_that("in Word, numbers have a true minus and columns have widths", {
  file <- withr::local_tempfile(fileext = ".docx")
  sensitivity_report(vaccine_fit, file, sections = c("finding", "models"))
  page <- xml2::read_xml(unz(file, "word/document.xml"))
  cells <- xml2::xml_text(xml2::xml_find_all(page, "//w:tc"))
  expect_match(cells, "^\u22120\\.[0-9]+\u00a0to \u22120", all = FALSE)
  expect_false(any(grepl("-[0-9]", cells)))
  expect_length(xml2::xml_find_all(page, "//w:gridCol[@w:w]"), 4 + 3 + 3)
  expect_text(cells, "core", "trim", "sweep", "ratio")
})

test_that("reports in one chunk keep their own figures, wherever chunks run", {
  top <- withr::local_tempdir()
  dir.create(file.path(top, "doc"))
  source <- file.path(top, "doc", "a.Rmd")
  writeLines(c(
    "---", "title: x", "---", "```{r}", "knitr::opts_knit$set(root.dir = top)", "```", "```{r}",
    "sensitivity_report(fit, sections = 'results')",
    "sensitivity_report(update(fit, misspec_higher_order(3)), sections = 'results')", "```"
  ), source)
  format <- rmarkdown::html_document(mathjax = NULL, theme = NULL)
  values <- list2env(list(fit = clean_fit, top = top))
  page <- xml2::read_html(rmarkdown::render(source, format, quiet = TRUE, envir = values))
  images <- xml2::xml_attr(xml2::xml_find_all(page, "//img"), "src")
  expect_equal(startsWith(unique(images), "data:"), c(TRUE, TRUE))
  expect_equal(list.files(top), "doc")
})

test_that("the code on the page gives the fit again", {
  model <- infected ~ age
  doubt <- misspec_threshold(0.05, "sweep")
  fit <- quietly(
    spill_bounds(model, vaccine_people, vaccine_contacts, "vaccinated", "id", misspec = doubt)
  )
  file <- withr::local_tempfile(fileext = ".html")
  sensitivity_report(fit, file, sections = "reproduction", per = 100)
  code <- xml2::xml_text(xml2::xml_find_first(xml2::read_html(file), "//pre"))
  again <- quietly(eval(str2expression(code)[1:3], new.env(parent = globalenv())))
  expect_identical(again, tidy(fit, per = 100))
  expect_text(code, "sensitivity_report(fit, \"report.html\", per = 100)")
  expect_text(page_text(file), "igraph", "mgcv")
})

test_that("the R Markdown template knits", {
  skip_on_cran()
  withr::local_dir(withr::local_tempdir())
  folder <- system.file("rmarkdown", "templates", "sensitivity-report", package = "spillbounds")
  file.copy(file.path(folder, "skeleton", "skeleton.Rmd"), "mine.Rmd")
  page <- rmarkdown::render("mine.Rmd", quiet = TRUE, envir = new.env())
  expect_text(page_text(page), "Effects and bounds", "To reproduce it")
  expect_length(xml2::xml_find_all(xml2::read_html(page), "//img[starts-with(@src, 'data:')]"), 5)
})

test_that("a bad destination is refused", {
  expect_refused(sensitivity_report(clean_fit, "report.pdf"), "argument", "`.docx`")
  expect_refused(sensitivity_report(clean_fit), "argument", "`file`")
  expect_refused(sensitivity_report(clean_fit, file.path(tempfile(), "a.html")), "file", "folder")
})

test_that("without pandoc, it says what to install", {
  withr::defer(rmarkdown::find_pandoc(cache = FALSE))
  empty <- withr::local_tempdir()
  withr::local_envvar(PATH = empty, RSTUDIO_PANDOC = empty, HOME = empty)
  rmarkdown::find_pandoc(cache = FALSE)
  expect_refused(sensitivity_report(clean_fit, tempfile(fileext = ".html")), "pandoc", "install")
})

test_that("sections can be knitted to PDF, or printed in a loop", {
  file <- file.path(withr::local_tempdir(), "paper.Rmd")
  chunk <- "for (i in 1) print(sensitivity_report(vaccine_fit, sections = 'finding'))"
  writeLines(c("---", "title: Paper", "---", "```{r, results = 'asis'}", chunk, "```"), file)
  tex <- readLines(rmarkdown::render(file, "latex_document", quiet = TRUE), encoding = "UTF-8")
  expect_text(tex, "subsection{The finding}", "$-$0.")
  expect_no_match(unwrapped(tex), "\u2212|\\{\\[\\}1")
})
