# Why an error overturns an effect at its very first step, where the study's structure explains it,
# and what would help.
tipping_reasons <- function(fit, search, mapped, chance) {
  found <- search$interval
  at_once <- function(name) {
    any(search$error == name & mapped & found$verdict == "tips" & found$held %in% c(NA, 0))
  }
  c(
    if (at_once("cutoff") || at_once("weights")) edge_reason(fit),
    if (at_once("contacts")) contact_reasons(fit, chance),
    if (at_once("reach")) reach_reason(fit)
  )
}

one_person_exposes <- function(fit) {
  inherits(fit$design$exposure, c("exposure_any", "exposure_count"))
}

edge_reason <- function(fit) {
  design <- fit$design
  cutoff <- design$exposure[["cutoff"]]
  share <- mean(abs(treated_share(design) - cutoff) <= share_tolerance)
  if (isTRUE(share >= 0.05)) {
    sprintf(
      paste(
        "%s of participants have exactly %s of their neighbours treated, so any error in the",
        "cut-off or the weights puts their exposure in doubt. A `cutoff` in `exposure_threshold()`",
        "that lies between the possible shares avoids that."
      ),
      capitalise(percent(share)), percent_words(cutoff)
    )
  }
}

contact_reasons <- function(fit, chance) {
  design <- fit$design
  named <- mean(fit$study$unknown[design$rows] > 0)
  c(
    if (named > 0 && chance[[2]] > 0) {
      sprintf(
        paste(
          "%s of participants have recorded contacts of unknown treatment, who count as hidden",
          "too. If they were untreated, as is usual outside a trial, use `chance = c(0, 0)`."
        ),
        capitalise(percent(named))
      )
    },
    if (all(chance == 0:1)) {
      cause <- if (one_person_exposes(fit)) {
        "One unrecorded contact, if treated, can expose anybody, so nobody is surely unexposed."
      } else if (stats::median(design$size) <= 3) {
        "Most participants have three neighbours or fewer, so one more can change their exposure."
      }
      sprintf("%s Say how likely a hidden one is to be treated, as in `chance = c(0, 0.3)`.", cause)
    }
  )
}

reach_reason <- function(fit) {
  if (error_of("reach", fit)$whole && one_person_exposes(fit)) {
    paste(
      "Nearly everyone has someone treated one step further away, so few keep their exposure at",
      "both reaches. To try the wider reach itself, give the exposure a larger `radius`."
    )
  }
}
