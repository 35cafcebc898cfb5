# An expression and all that lie within it. A sum of many terms is too deep for recursion.
expression_parts <- function(expr, children = \(x) if (is.call(x)) as.list(x)[-1]) {
  parts <- list(expr)
  done <- 0
  while (done < length(parts)) {
    done <- done + 1
    parts <- c(parts, Filter(Negate(rlang::is_missing), children(parts[[done]])))
  }
  parts
}

# The literal numbers and text in an expression.
constants <- function(expr) {
  Filter(is.atomic, expression_parts(expr))
}
