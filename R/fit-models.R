# The effects at the largest strength under each model, where there are several.
compare_models <- function(engine) {
  fit <- engine$fit
  misspec <- fit$misspec
  models <- rival_models(misspec, fit$design)
  if (length(models) == 0 || max(misspec$strength) == misspec$none) {
    return(NULL)
  }
  tables <- lapply(models, function(model) {
    other <- with_model(misspec, model)
    estimates <- if (model == misspec$model) fit$estimates else estimate_scenarios(engine, other)
    rows <- effect_rows(bounds_table(estimates, fit, other, recorded_count(fit), fit$cells$ess))
    cbind(model, rows, zero_width = zero_width_share(estimates))
  })
  do.call(rbind, tables)
}
