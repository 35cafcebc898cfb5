library(spillbounds)

fit <- spill_bounds(
  infected ~ age + sex + chronic,
  data = vaccine_people, network = vaccine_contacts, # a simulated study
  treatment = "vaccinated", id = "id",
  exposure = exposure_threshold(0.5),
  misspec = misspec_all(cutoff = 0.1, contacts = 1),
  seed = 1
)
fit

tipping <- tipping_points(fit)
subset(tipping, estimand == "ASE" & t == 0) # the spillover to the unvaccinated
