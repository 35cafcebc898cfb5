library(spillbounds)

fit <- spill_bounds(
  infected ~ age + sex + chronic,
  data = vaccine_people, network = vaccine_contacts, # a simulated study
  treatment = "vaccinated", id = "id",
  exposure = exposure_threshold(0.5),
  misspec = misspec_threshold(c(0, 0.05, 0.1), "core"),
  seed = 1
)
fit
