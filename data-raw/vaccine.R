# Simulates the example study. Run from the package's root:
#   Rscript data-raw/vaccine.R
set.seed(20260203, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
n <- 4000

# Contacts are mostly near each other on a ring, and some people have many.
sociability <- rgamma(n, shape = 6, rate = 6)
from <- sample.int(n, 11 * n / 2, replace = TRUE, prob = sociability)
near <- (from + sample(c(-40:-1, 1:40), length(from), replace = TRUE) - 1) %% n + 1
to <- ifelse(runif(length(from)) < 0.97, near, sample.int(n, length(from), replace = TRUE))
ties <- unique(data.frame(from = pmin(from, to), to = pmax(from, to))[from != to, ])
ties <- ties[order(ties$from, ties$to), ]

age <- round(pmin(18 + rgamma(n, shape = 3, scale = 10), 90))
chronic <- rbinom(n, 1, plogis(-1.6 + 0.04 * (age - 48)))
sex <- sample(c("female", "male"), n, replace = TRUE)
vaccinated <- rbinom(n, 1, plogis(-0.1 + 0.02 * (age - 48) + 0.6 * chronic))

# Protection truly needs 55% of contacts vaccinated, not the half that an analyst would guess.
ego <- factor(c(ties$from, ties$to), seq_len(n))
share <- as.vector(tapply(vaccinated[c(ties$to, ties$from)], ego, mean, default = 0))
risk <- function(vaccinated, protected) {
  plogis(0.4 + 0.015 * (age - 48) + 0.5 * chronic - 1.6 * vaccinated - 0.9 * protected)
}
infected <- rbinom(n, 1, risk(vaccinated, share >= 0.55))
days_ill <- infected * (1 + rnbinom(n, size = 2, mu = exp(1.4 + 0.01 * (age - 48) + 0.4 * chronic)))

id <- sprintf("P%04d", seq_len(n))
vaccine_people <- data.frame(
  id, age,
  age_group = cut(age, c(17, 39, 59, Inf), c("18-39", "40-59", "60+")),
  sex = factor(sex), chronic, vaccinated, infected, days_ill = as.integer(days_ill)
)
vaccine_contacts <- data.frame(
  from = id[ties$from], to = id[ties$to], hours = round(0.5 + rgamma(nrow(ties), 2, 0.5), 1)
)
dir.create("data", showWarnings = FALSE)
save(vaccine_people, file = "data/vaccine_people.rda", compress = "xz", version = 3)
save(vaccine_contacts, file = "data/vaccine_contacts.rda", compress = "xz", version = 3)

# The true risks, which the data's help page quotes.
print(round(outer(0:1, 0:1, Vectorize(function(t, z) mean(risk(t, z)))), 3))
