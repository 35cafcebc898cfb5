# The effects at the largest strength under each model, where there are several.
compare_models <- function(fit) {
  misspec <- fit$misspec
  models <- traits_of(misspec)$rivals(fit$design)
  if (length(models) == 0 || max(misspec$strength) == misspec$none) {
    return(NULL)
  }
  tables <- lapply(models, function(model) {
    other <- with_model(misspec, model)
    estimates <- estimates_under(fit, other)
    rows <- effect_rows(bounds_table(estimates, fit, other))
    cbind(model, rows, zero_width = zero_width_share(estimates))
  })
  do.call(rbind, tables)
}
