# The effects at the largest strength under each model, where there are several.
compare_models <- function(fit) {
  misspec <- fit$misspec
  models <- traits_of(misspec)$rivals(fit$design)
  if (length(models) == 0 || max(misspec$strength) == misspec$none) {
    return(NULL)
  }
  tables <- lapply(models, function(model) {
    other <- with_model(misspec, model)
    # Each cut-off costs a pass over the study. A coarse grid is as valid, and a little wider.
    if (is_sweep(other) && !is_sweep(misspec) && length(fit$design$rows) > 20000) {
      other$steps <- 20
    }
    over_parts(fit, function(part) {
      estimates <- estimates_under(part, other)
      rows <- bounds_table(estimates, part, other)
      zero_width <- zero_width_share(estimates)
      effect_rows(cbind(model, rows[names(rows) != "among"], zero_width, rows["among"]))
    })
  })
  do.call(rbind, tables)
}
