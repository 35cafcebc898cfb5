skip_if_not_installed("ggplot2")
skip_if_not_installed("rmarkdown")
skip_if_not_installed("xml2")
skip_if_not(rmarkdown::pandoc_available("2.0"), "pandoc is missing")

page_text <- function(file) xml2::xml_text(xml2::xml_find_first(xml2::read_html(file), "//body"))

test_that("the HTML report is whole and self-contained, and is all that is written", {
  withr::local_dir(withr::local_tempdir())
  mappings <- list(higher = exposure_threshold(0.6))
  expect_silent(sensitivity_report(vaccine_fit, "report.html", mappings = mappings))
  expect_equal(list.files(all.files = TRUE, no.. = TRUE), "report.html")
  overall <- tidy(vaccine_fit)[27, ]
  expect_text(
    page_text("report.html"),
    "The question", "Rows supplied", "Risk ratios", "How wrong", "trim", "sweep", "ratio", "higher",
    "Covariate balance", "What the bounds assume", "arXiv:2602.03459", "seed = 1",
    sprintf("%.3f to %.3f", overall$lower, overall$upper)
  )
  page <- xml2::read_html("report.html")
  links <- xml2::xml_text(xml2::xml_find_all(page, "//@src | //link/@href"))
  expect_gte(length(links), 4)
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

test_that("the R Markdown template knits", {
  skip_on_cran()
  withr::local_dir(withr::local_tempdir())
  folder <- system.file("rmarkdown", "templates", "sensitivity-report", package = "spillbounds")
  file.copy(file.path(folder, "skeleton", "skeleton.Rmd"), "mine.Rmd")
  page <- rmarkdown::render("mine.Rmd", quiet = TRUE, envir = new.env())
  expect_text(page_text(page), "Effects and bounds", "To reproduce it")
  expect_length(xml2::xml_find_all(xml2::read_html(page), "//img[starts-with(@src, 'data:')]"), 4)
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
