# Warnings as the user meets them: in her own word for the rows, and without advice that she has
# taken already.

fit_warnings <- function(fit, advice = TRUE) {
  recorded <- lapply(c(fit$warnings, fit$bound_warnings), without_taken_advice, fit$misspec)
  recorded_text(recorded, advice)
}

# Ties are read before the doubt is, so `misspec` may be anything that the user gave.
without_taken_advice <- function(bullets, misspec) {
  allowed <- inherits(misspec, "misspec_contacts") ||
    (inherits(misspec, "misspec_all") && !is.null(misspec$contacts))
  bullets[!(allowed & bullets == contacts_advice)]
}

with_own_words <- function(expr, labels, misspec) {
  withCallingHandlers(expr, spillbounds_warning = function(cnd) {
    bullets <- name_rows(without_taken_advice(cnd$bullets, misspec), labels)
    if (any(length(bullets) != length(cnd$bullets), bullets != cnd$bullets[seq_along(bullets)])) {
      warn(cnd$kind, bullets)
      invokeRestart("muffleWarning")
    }
  })
}
