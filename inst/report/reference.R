# Writes reference.docx, from which pandoc takes the Word report's page and styles. Pandoc
# supplies the parts that are left out. Run it in this folder, with `zip` on the path.

paragraph_style <- function(name, parent = "Normal", paragraph = "", text = "") {
  sprintf(
    paste0(
      '<w:style w:type="paragraph" w:styleId="%s"><w:name w:val="%s"/><w:basedOn w:val="%s"/>',
      "<w:qFormat/><w:pPr>%s</w:pPr><w:rPr>%s</w:rPr></w:style>"
    ),
    gsub(" ", "", name), name, parent, paragraph, text
  )
}
space <- function(before, after) sprintf('<w:spacing w:before="%d" w:after="%d"/>', before, after)
size <- function(points) sprintf('<w:sz w:val="%d"/>', 2 * points)
font <- function(name) sprintf('<w:rFonts w:ascii="%1$s" w:hAnsi="%1$s" w:cs="%1$s"/>', name)
rule <- function(side, width) sprintf('<w:%s w:val="single" w:sz="%d"/>', side, width)
keep <- "<w:keepNext/>"
bold <- "<w:b/>"

styles <- c(
  "<w:docDefaults><w:rPrDefault><w:rPr>", font("Arial"), size(10), '<w:lang w:val="en-GB"/>',
  "</w:rPr></w:rPrDefault></w:docDefaults>",
  '<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/><w:pPr>',
  '<w:widowControl/><w:spacing w:after="100" w:line="264" w:lineRule="auto"/></w:pPr></w:style>',
  paragraph_style("Body Text", paragraph = space(120, 120)),
  paragraph_style("First Paragraph", "BodyText"),
  paragraph_style("Title", paragraph = space(0, 200), text = paste0(bold, size(16))),
  paragraph_style(
    "Heading 2",
    paragraph = paste0(keep, space(320, 80), '<w:outlineLvl w:val="1"/>'),
    text = paste0(bold, size(13))
  ),
  # The style of table cells. Keeping each with the next holds a table on one page.
  paragraph_style("Compact", paragraph = paste0(keep, space(15, 15)), text = size(9)),
  paragraph_style("Table Caption", "Normal", paste0(keep, space(240, 60)), paste0(bold, size(9))),
  paragraph_style("Table Note", "Normal", paste0("<w:keepLines/>", space(80, 160)), size(8.5)),
  paragraph_style("Captioned Figure", paragraph = paste0(keep, space(240, 40))),
  paragraph_style("Image Caption", paragraph = space(0, 160), text = size(9)),
  paragraph_style("Source Code", paragraph = "<w:keepLines/>"),
  '<w:style w:type="character" w:styleId="VerbatimChar"><w:name w:val="Verbatim Char"/><w:rPr>',
  font("Courier New"), size(9), "</w:rPr></w:style>",
  '<w:style w:type="table" w:default="1" w:styleId="Table"><w:name w:val="Table"/><w:tblPr>',
  "<w:tblBorders>", rule("top", 8), rule("bottom", 8), "</w:tblBorders><w:tblCellMar>",
  '<w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>',
  '<w:tblStylePr w:type="firstRow"><w:rPr>', bold, "</w:rPr><w:tcPr><w:tcBorders>",
  rule("bottom", 4), '</w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr></w:tblStylePr></w:style>'
)
page <- c(
  '<w:body><w:p/><w:sectPr><w:pgSz w:w="11906" w:h="16838"/>',
  '<w:pgMar w:top="1300" w:right="1300" w:bottom="1300" w:left="1300" w:header="700"',
  ' w:footer="700" w:gutter="0"/></w:sectPr></w:body>'
)

write_part <- function(root, content) {
  schema <- "http://schemas.openxmlformats.org"
  writeLines(paste(c(
    '<?xml version="1.0" encoding="UTF-8"?>',
    sprintf('<w:%s xmlns:w="%s/wordprocessingml/2006/main"', root, schema),
    sprintf(' xmlns:r="%s/officeDocument/2006/relationships"', schema),
    sprintf(' xmlns:wp="%s/drawingml/2006/wordprocessingDrawing"', schema),
    sprintf(' xmlns:a="%1$s/drawingml/2006/main" xmlns:pic="%1$s/drawingml/2006/picture">', schema),
    content, sprintf("</w:%s>", root)
  ), collapse = ""), sprintf("word/%s.xml", root))
}

target <- file.path(getwd(), "reference.docx")
unlink(target)
withr::with_tempdir({
  dir.create("word")
  write_part("styles", styles)
  write_part("document", page)
  utils::zip(target, c("word/styles.xml", "word/document.xml"), "-qX")
})
