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

# Sentences set names in backticks. A column's label takes its place. Columns without
# one, and the package's arguments, become italics.
markdown_text <- function(text, fit) {
  names <- column_names(fit)
  shown <- trimws(escape_markdown(label_of(names, fit$study$labels)))
  shown <- ifelse(names %in% names(fit$study$labels), shown, sprintf("*%s*", shown))
  argument <- "&#96;((?:[a-z()]|&#95;)+(?: = &#34;[a-z]+&#34;)?)&#96;"
  rest <- function(text) {
    gsub(argument, "*\\1*", escape_markdown(name_rows(text, fit$study$labels)), perl = TRUE)
  }
  text <- swap_text(text, code(names), shown, rest)
  # A label that opens a block must not turn it into a list.
  sub("^(\\w*)\\.(?= )", "\\1&#46;", sub("^-", "&#45;", text), perl = TRUE)
}

# A hyphen lets a line break after it, and a negative number then reads as positive.
typeset <- function(numbers) {
  numbers <- gsub("-(?=[0-9]|Inf)", "\u2212", numbers, perl = TRUE)
  numbers <- gsub("\\bInf\\b", "\u221e", numbers)
  sub("^NA$", "\u2013", gsub(" to ", "\u00a0to ", numbers, fixed = TRUE))
}

markdown_heading <- function(report, text) {
  if (isTRUE(report$in_appendix)) {
    report$appendices <- report$appendices + 1
    text <- sprintf("Appendix %s. %s", LETTERS[[report$appendices]], text)
  }
  paste("##", markdown_text(text, report$fit))
}

# For Word, and for HTML when it is printed.
page_break <- c(
  "```{=openxml}\n<w:p><w:r><w:br w:type=\"page\"/></w:r></w:p>\n```",
  "```{=html}\n<div style=\"break-after: page\"></div>\n```"
)

markdown_paragraph <- function(fit, ...) {
  if (length(c(...)) > 0) markdown_text(paste(c(...), collapse = " "), fit)
}

markdown_list <- function(fit, items) {
  if (length(items) < 2) {
    return(markdown_paragraph(fit, items))
  }
  paste("-", markdown_text(items, fit), collapse = "\n\n")
}

# A paragraph whose first sentence, the `lead`, is in bold.
markdown_lead <- function(fit, lead, ...) {
  bold <- sprintf("**%s**", markdown_text(lead, fit))
  paste(c(bold, markdown_paragraph(fit, ...)), collapse = " ")
}

# Columns after the first hold numbers, unless the table is of `words`.
markdown_table <- function(fit, display, words = FALSE) {
  if (is.null(display)) {
    return(NULL)
  }
  table <- display$table
  names(table) <- name_rows(names(table), fit$study$labels)
  values <- unlist(table[-1])
  note <- c(
    display$note,
    if (any(grepl("\\bInf\\b", values))) "\u221e means that the data set no limit on that side.",
    if ("NA" %in% values) "A dash marks what could not be estimated, for want of participants."
  )
  table[-1] <- lapply(table[-1], if (words) identity else typeset)
  table[[1]] <- sub("^  ", "\u00a0\u00a0\u00a0\u00a0", table[[1]])
  rule <- strrep("-", column_widths(table))
  rule <- ifelse(words | seq_along(rule) == 1, paste0(":", rule), paste0(rule, ":"))
  columns <- lapply(Map(c, names(table), table), escape_markdown)
  lines <- do.call(paste, c(unname(columns), sep = " | "))
  lines <- paste("|", c(lines[[1]], paste(rule, collapse = " | "), lines[-1]), "|")
  c(
    paste(lines, collapse = "\n"), paste("Table:", markdown_text(display$title, fit)),
    if (length(note) > 0) {
      paste0("::: {.note custom-style=\"Table Note\"}\n", markdown_paragraph(fit, note), "\n:::")
    }
  )
}

# Pandoc takes the columns' widths from the dashes, if a line is longer than 72. Numbers get
# all the room that they need. Headers get theirs if the labels then still fit on the page,
# which is 465 points wide. Otherwise the labels wrap in what is left.
column_widths <- function(table, page = 465) {
  widest <- function(x) max(text_points(x))
  headers <- 1.08 * text_points(names(table))
  cells <- vapply(table, widest, 0)
  width <- pmax(cells, headers) + 11
  if (sum(width) > page) {
    width <- pmax(cells, 1.08 * vapply(strsplit(names(table), " "), widest, 0)) + 11
    width[[1]] <- max(min(width[[1]], page - sum(width[-1])), 100)
  }
  ceiling(width * 400 / sum(width))
}

# About how wide text is in 9-point Arial.
text_points <- function(text) {
  text <- as_utf8(as.character(text))
  count <- function(pattern) nchar(text) - nchar(gsub(pattern, "", text, perl = TRUE))
  5 * nchar(text, "width") - 2.4 * count("[ \u00a0.,:()fijlrtI]") + 2.5 * count("[%mwMW]")
}

# A journal sets a figure's notes as text, so they move from the image to the caption.
markdown_figure <- function(report, name, plot, caption, height) {
  notes <- setdiff(attr(plot$labels$caption, "sentences"), report$said)
  caption <- paste(c(caption, notes), collapse = " ")
  path <- report$draw(plot + ggplot2::labs(caption = NULL), name, height)
  sprintf("![%s](<%s>){width=6.25in}", markdown_text(caption, report$fit), path)
}

# A function that draws a plot, hands its file to `keep(file, name)`, and gives the path to link.
drawing_to <- function(keep) {
  function(plot, name, height) {
    file <- withr::local_tempfile(fileext = ".png")
    # A device reads % in a file name as a format.
    device_file <- gsub("%", "%%", file, fixed = TRUE)
    withr::with_png(device_file, print(plot), width = 7, height = height, units = "in", res = 200)
    # Named for its content, so that two reports in one chunk cannot share a file by accident.
    keep(file, paste0(name, "-", substr(tools::md5sum(file), 1, 10)))
  }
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

# pdflatex stops at these two characters.
for_latex <- function(blocks) {
  swap_text(blocks, c("\u2212", "\u221e"), c("`$-$`{=latex}", "`$\\infty$`{=latex}"))
}
