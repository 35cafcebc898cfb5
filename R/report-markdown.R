# Blocks of Markdown. Every word passes through escape_markdown(), so a user's
# names and labels stay text.

# Character references mean the same under every pandoc extension, unlike
# backslashes, which can open mathematics.
escape_markdown <- function(text) {
  text <- gsub("[[:cntrl:]]", " ", as_utf8(as.character(text)))
  special <- gregexpr("[][!\"#$&'*+:<>@\\\\^_`{|}~]|-(?=-)|\\.(?=\\.)", text, perl = TRUE)
  regmatches(text, special) <- lapply(regmatches(text, special), function(found) {
    sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  })
  text
}

# Sentences set names in backticks. The study's own become italics, and the
# package's arguments become code.
markdown_text <- function(text, fit) {
  text <- escape_markdown(text)
  recipe <- fit$study$recipe
  names <- unique(c(
    unlist(fit$study$names), unlist(fit$design$exposure[c("weights", "column")]),
    vapply(recipe$steps, `[[`, "", "label"), names(fit$study$covariates), names(fit$study$data)
  ))
  for (name in escape_markdown(names[order(-nchar(names))])) {
    text <- gsub(sprintf("&#96;%s&#96;", name), sprintf("*%s*", trimws(name)), text, fixed = TRUE)
  }
  gsub("&#96;((?:[a-z()]|&#95;)+(?: = &#34;[a-z]+&#34;)?)&#96;", "*\\1*", text, perl = TRUE)
}

markdown_heading <- function(text) {
  paste("##", text)
}

markdown_paragraph <- function(fit, ...) {
  markdown_text(paste(c(...), collapse = " "), fit)
}

markdown_list <- function(fit, items) {
  if (length(items) > 0) paste("-", markdown_text(items, fit), collapse = "\n")
}

# Dashes in proportion to the text set the columns' widths.
markdown_table <- function(fit, display) {
  if (is.null(display)) {
    return(NULL)
  }
  columns <- Map(c, names(display$table), display$table)
  width <- vapply(columns, function(x) max(nchar(x[-1]), nchar(strsplit(x[[1]], " ")[[1]])) + 3, 0)
  rule <- strrep("-", pmin(width, 45))
  rule <- c(paste0(":", rule[[1]]), paste0(rule[-1], ":"))
  lines <- do.call(paste, c(unname(lapply(columns, escape_markdown)), sep = " | "))
  lines <- paste("|", c(lines[[1]], paste(rule, collapse = " | "), lines[-1]), "|")
  c(
    paste(lines, collapse = "\n"), paste("Table:", markdown_text(display$title, fit)),
    if (!is.null(display$note)) markdown_paragraph(fit, display$note)
  )
}

markdown_figure <- function(report, name, plot, caption, height) {
  path <- report$figure_path(name)
  dir.create(dirname(path), showWarnings = FALSE, recursive = TRUE)
  # A device reads % in a file name as a format.
  file <- gsub("%", "%%", path, fixed = TRUE)
  withr::with_png(file, print(plot), width = 7, height = height, units = "in", res = 200)
  sprintf("![%s](<%s>){width=6.5in}", markdown_text(caption, report$fit), path)
}

# A fence longer than any run of backticks inside it cannot be closed early.
markdown_code <- function(lines) {
  runs <- unlist(regmatches(lines, gregexpr("`+", lines)))
  fence <- strrep("`", max(nchar(runs), 2) + 1)
  paste(c(fence, lines, fence), collapse = "\n")
}

number_captions <- function(blocks) {
  for (kind in list(c("Table: ", "Table"), c("![", "Figure"))) {
    at <- which(startsWith(as.character(blocks), kind[[1]]))
    rest <- substring(blocks[at], nchar(kind[[1]]) + 1)
    blocks[at] <- sprintf("%s%s %d. %s", kind[[1]], kind[[2]], seq_along(at), rest)
  }
  blocks
}
