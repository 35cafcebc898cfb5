# Simulates the two-stage village trial. Run from the package's root:
#   Rscript data-raw/villages.R
set.seed(20260203, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")
villages <- 300
arms <- c(0.3, 0.5, 0.7)

size <- sample(40:120, villages, replace = TRUE)
village <- rep(seq_len(villages), size)
n <- length(village)
age <- as.integer(pmin(1 + rgamma(n, shape = 1.6, scale = 15), 90))
safe_water <- rbinom(n, 1, rbeta(villages, 4, 4)[village])
frailty <- rgamma(villages, shape = 20, rate = 20)[village]

# Follow-up lasts two years, unless someone moves away first.
follow_up <- pmin(ceiling(rexp(n, 0.05) * 365), 730) / 365

# Each village draws a coverage, and then each of its people tosses a coin with that chance.
arm <- sample(arms, villages, replace = TRUE)[village]
vaccinated <- rbinom(n, 1, arm)

# Each village has a cut-off of its own for herd protection, which an analyst would put at half.
cutoff <- runif(villages, 0.45, 0.6)[village]
others <- size[village] - 1
needed <- ceiling(others * cutoff)
protected <- ave(vaccinated, village, FUN = sum) - vaccinated >= needed
rate <- function(vaccinated, protected) {
  0.036 * frailty * exp(-0.015 * (age - 25)) * 0.6^safe_water * 0.4^vaccinated * 0.5^protected
}
onset <- ceiling(rexp(n, rate(vaccinated, protected)) * 365) / 365

village_trial <- data.frame(
  village = sprintf("V%03d", village), arm, age, safe_water, vaccinated,
  cholera = as.integer(onset <= follow_up), years = round(pmin(onset, follow_up), 3)
)
save(village_trial, file = "data/village_trial.rda", compress = "xz", version = 3)

# Expected cases over expected person-time, given the chances of vaccination and of protection.
true_rate <- function(own, herd) {
  cases <- time <- 0
  for (t in 0:1) {
    for (z in 0:1) {
      risk <- dbinom(t, 1, own) * dbinom(z, 1, herd) * pexp(follow_up, rate(t, z))
      cases <- cases + sum(risk)
      time <- time + sum(risk / rate(t, z))
    }
  }
  cases / time
}

# The true rates per 1,000 person-years, which the data's help page quotes.
print(round(1000 * outer(0:1, 0:1, Vectorize(true_rate)), 1))

# The true effectiveness of each coverage against the first, which it quotes too.
herd <- function(coverage) pbinom(needed - 1, others, coverage, lower.tail = FALSE)
effectiveness <- vapply(arms, function(coverage) {
  policy <- function(own) true_rate(own, herd(coverage))
  reference <- function(own) true_rate(own, herd(arms[[1]]))
  1 - c(
    direct = policy(1) / policy(0), indirect = policy(0) / reference(0),
    total = policy(1) / reference(0), overall = policy(coverage) / reference(arms[[1]])
  )
}, numeric(4))
colnames(effectiveness) <- arms
print(round(effectiveness, 2))
