# Groups in which something never happens, although it is common elsewhere: a category,
# or one end of a number's range. Gives who is in such a group, and the covariates that
# define them.
barren_groups <- function(covariates, happened) {
  fewest <- max(20, log(1e-6) / log1p(-mean(happened)))
  found <- lapply(covariates, function(x) {
    groups <- if (is.factor(x)) {
      empty <- which(tabulate(x[happened], nlevels(x))[x] == 0)
      split(empty, x[empty], drop = TRUE)
    } else {
      ends <- range(x[happened])
      list(which(x < ends[[1]]), which(x > ends[[2]]))
    }
    unlist(groups[lengths(groups) >= fewest], use.names = FALSE)
  })
  list(rows = unique(unlist(found, use.names = FALSE)), names = names(found)[lengths(found) > 0])
}

# The weights can make up for a missing outcome only if people like these have one.
never_measured <- function(study, rows) {
  eligible <- is_eligible(study, rows)
  if (any(eligible) && !all(eligible)) {
    return(unsplit(lapply(split(rows, eligible), never_measured, study = study), eligible))
  }
  recorded <- !is.na(study$y[rows])
  if (all(recorded)) {
    return(FALSE)
  }
  if (!any(recorded)) {
    return(!recorded)
  }
  barren <- barren_groups(take_rows(study$covariates, rows), recorded)
  if (length(barren$rows) > 0) {
    note(
      "Nobody with some values of %s has an outcome, so the effects do not describe them.",
      and_list(code(barren$names))
    )
  }
  seq_along(rows) %in% barren$rows
}
