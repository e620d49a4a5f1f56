# A trial alone, by the packages rpact and gsDesign: its size for each design, and the score interval of the study.

suppressMessages({
  library(rpact)
  library(gsDesign)
  library(survival)
})
source("common.R")

# `plan` simulates each size 10,000 times, and stops within 1% of the smallest that passes.
SIMULATED <- 10000
SEARCH_STEP <- 0.01
STANDARD_ERRORS <- 5

# ---- The score test

# The two rates of greatest likelihood whose difference is `null`, by bisection on the score.
constrained_rates <- function(x1, x2, n1, n2, null) {
  low <- rep(max(0, -null), length(x1))
  high <- rep(min(1, 1 - null), length(x1))
  for (step in 1:45) {
    q2 <- (low + high) / 2
    q1 <- q2 + null
    rising <- (x1 - n1 * q1) / (q1 * (1 - q1)) + (x2 - n2 * q2) / (q2 * (1 - q2)) > 0
    low[rising] <- q2[rising]
    high[!rising] <- q2[!rising]
  }
  list(q1, q2)
}

# How far gsDesign's Miettinen-Nurminen statistic passes its critical value, which Gart and Nam's correction may raise.
# `side` is 1 to show a difference above `null`, and -1 below.
excess <- function(x1, x2, n1, n2, null, side) {
  q <- constrained_rates(x1, x2, n1, n2, null)
  n <- c(n1, n2) * (1 - 1 / (n1 + n2))
  second <- function(arm) q[[arm]] * (1 - q[[arm]]) / n[arm]
  third <- function(arm) second(arm) * (1 - 2 * q[[arm]]) / n[arm]
  skewness <- side * (third(1) - third(2)) / (second(1) + second(2))^1.5
  side * testBinomial(x1, x2, n1, n2, delta0 = null, adj = 1) - z - (z^2 - 1) / 6 * pmax(skewness, 0)
}

# Summed over every likely pair of counts. The odd person goes to the arm with the larger remainder, or else to B.
exact_power <- function(design, size) {
  n1 <- as.integer(ceiling(size * design$ratio / (design$ratio + 1) - 0.5))
  n2 <- as.integer(size - n1)
  likely <- function(n, rate) qbinom(1e-6, n, rate):qbinom(1 - 1e-6, n, rate)
  counts <- expand.grid(x1 = likely(n1, design$a), x2 = likely(n2, design$b))
  shown <- excess(counts$x1, counts$x2, n1, n2, design$margin, 1) > 0
  sum(dbinom(counts$x1, n1, design$a) * dbinom(counts$x2, n2, design$b) * shown)
}

score_interval <- function() {
  people <- read_input("trial")
  x <- tapply(people$response, people$stream2, sum, na.rm = TRUE)
  n <- tapply(!is.na(people$response), people$stream2, sum)
  limit <- function(side) {
    between <- sort(c(x[[1]] / n[[1]] - x[[2]] / n[[2]], -0.99 * side))
    uniroot(function(null) excess(x[[1]], x[[2]], n[[1]], n[[2]], null, side), between, tol = 1e-12)$root
  }
  limits <- unlist(ciBinomial(x[[1]], x[[2]], n[[1]], n[[2]], adj = 1))
  record(
    "trial", "binary", "difference", "A", c("lower", "upper"), "gsDesign::ciBinomial", limits, 0.005, "gart_nam",
    c(limit(1), limit(-1)), 1e-6
  )
}

# ---- Sizes

# The first size with the target power, and how far from it a simulated search could end under any random stream.
size_with_tolerance <- function(sizes, powers, target) {
  error <- STANDARD_ERRORS * sqrt(target * (1 - target) / SIMULATED)
  stopifnot(powers[1] < target - error, powers[length(powers)] > target + error)
  size <- min(sizes[powers >= target])
  reach <- c(min(sizes[powers >= target - error]), (max(sizes[powers < target + error]) + 1) * (1 + SEARCH_STEP))
  list(size = size, tolerance = ceiling(max(abs(reach - size))))
}

sizes_around <- function(size) floor(0.85 * size):ceiling(1.2 * size)

rates_by_rpact <- function(design) {
  getSampleSizeRates(
    alpha = 0.025, beta = 1 - design$power, pi1 = design$a, pi2 = design$b, thetaH0 = design$margin,
    allocationRatioPlanned = design$ratio
  )$nFixed
}

exact_size <- function(design) {
  sizes <- sizes_around(rates_by_rpact(design))
  size_with_tolerance(sizes, sapply(sizes, exact_power, design = design), design$power)
}

add_size <- function(design, source, r, cause, matched, allowance, figure = "trial_alone_sample_size") {
  record(
    design$design, design$kind, "size", "A", figure, source, r, ceiling(matched$tolerance + allowance * r), cause,
    matched$size, matched$tolerance
  )
}

# At one size, the power can be compared without the search's error.
add_power <- function(design, source, size, r, cause, matched) {
  error <- STANDARD_ERRORS * sqrt(matched * (1 - matched) / SIMULATED)
  record(design$design, design$kind, "size", "A", "power", source, r, error + 0.02, cause, matched, error, at = size)
}

binary <- function(design) {
  exact <- exact_size(design)
  by_gsdesign <- nBinomial(
    design$a, design$b, beta = 1 - design$power, delta0 = design$margin, ratio = 1 / design$ratio
  )
  add_size(design, "rpact::getSampleSizeRates", rates_by_rpact(design), "exact_power", exact, 0.05)
  add_size(design, "gsDesign::nBinomial", by_gsdesign, "exact_power", exact, 0.05)
  size <- ceiling(by_gsdesign)
  power <- nBinomial(design$a, design$b, delta0 = design$margin, ratio = 1 / design$ratio, n = size)
  add_power(design, "gsDesign::nBinomial", size, power, "exact_power", exact_power(design, size))
}

# The power of Welch's interval with Johnson's correction, in normal samples.
welch_power <- function(design, size, trials = 5000) {
  n1 <- ceiling(size * design$ratio / (design$ratio + 1) - 0.5)
  # Variance and third moment are independent of the mean, which is integrated out exactly.
  arm <- function(n) {
    y <- matrix(rnorm(trials * n, sd = design$sd), trials)
    y <- y - rowMeans(y)
    list(variance = rowSums(y * y) / (n - 1) / n, cumulant = rowSums(y * y * y) / ((n - 1) * (n - 2) * n), df = n - 1)
  }
  a <- arm(n1)
  b <- arm(size - n1)
  variance <- a$variance + b$variance
  reach <- qt(0.975, variance^2 / (a$variance^2 / a$df + b$variance^2 / b$df)) * sqrt(variance)
  reach <- reach - pmin((2 * z^2 + 1) / 6 * (a$cumulant - b$cumulant) / variance, 0)
  mean(pnorm(design$a - design$b - design$margin - reach, sd = design$sd * sqrt(1 / n1 + 1 / (size - n1))))
}

continuous <- function(design) {
  by_rpact <- getSampleSizeMeans(
    alpha = 0.025, beta = 1 - design$power, alternative = design$a - design$b, thetaH0 = design$margin,
    stDev = design$sd, allocationRatioPlanned = design$ratio
  )$nFixed
  sizes <- sizes_around(by_rpact)
  tried <- round(seq(min(sizes), max(sizes), length.out = 8))
  set.seed(1)
  powers <- approx(tried, sapply(tried, welch_power, design = design), sizes)$y
  matched <- size_with_tolerance(sizes, powers, design$power)
  add_size(design, "rpact::getSampleSizeMeans", by_rpact, "welch_power", matched, 0.02)
  size <- ceiling(by_rpact)
  power <- getPowerMeans(
    alpha = 0.025, alternative = design$a - design$b, thetaH0 = design$margin, stDev = design$sd,
    allocationRatioPlanned = design$ratio, maxNumberOfSubjects = size
  )$overallReject
  add_power(design, "rpact::getPowerMeans", size, power, "welch_power", welch_power(design, size))
}

# Greenwood's variance of the risk over the binomial one, in a large sample with uniform censoring.
censoring_factor <- function(risk, censoring) {
  grid <- expand.grid(event = qexp(ppoints(500), -log(1 - risk)), end = pmin(ppoints(500) / censoring, 1))
  read <- summary(survfit(Surv(pmin(event, end), event <= end) ~ 1, grid), times = 1)
  nrow(grid) * read$std.err^2 / (read$surv * (1 - read$surv))
}

time_to_event <- function(design) {
  hazard <- function(risk) -log(1 - risk)
  # Everyone enters at once, and the trial ends at the horizon. rpact's dropout is exponential.
  log_rank <- getSampleSizeSurvival(
    alpha = 0.025, beta = 1 - design$power, pi1 = design$a, pi2 = design$b, eventTime = 12,
    thetaH0 = hazard(design$b - design$margin) / hazard(design$b), allocationRatioPlanned = design$ratio,
    accrualTime = c(0, 0.001), followUpTime = 12, dropoutRate1 = design$censoring, dropoutRate2 = design$censoring,
    dropoutTime = 12
  )$nFixed
  risks <- c(design$a, design$b)
  factor <- weighted.mean(sapply(risks, censoring_factor, design$censoring), risks * (1 - risks) / c(design$ratio, 1))
  uncensored <- exact_size(transform(design, a = 1 - a, b = 1 - b))
  matched <- lapply(uncensored, function(people) ceiling(people * factor))
  add_size(design, "rpact::getSampleSizeSurvival", log_rank, "risk_not_hazard", matched, 0.25)
}

# A trial that asks consent first sees the whole effect. In one that asks later, those who decline respond as on B.
with_refusal <- function(design) {
  add <- function(rates, figure) {
    add_size(rates, "rpact::getSampleSizeRates", rates_by_rpact(rates), "exact_power", exact_size(rates), 0.05, figure)
  }
  add(design, "consent_first_sample_size")
  add(transform(design, a = a - refusal * (a - b)), "trial_alone_sample_size")
}

# Both use Schoenfeld's formula. A plan rounds up.
with_enrolment <- function(design) {
  size <- getSampleSizeSurvival(
    sided = 2, alpha = 0.05, beta = 1 - design$power, pi1 = design$a, pi2 = design$b, eventTime = 12,
    allocationRatioPlanned = design$ratio, accrualTime = c(0, design$enrolment), followUpTime = design$follow_up
  )$nFixed
  record(design$design, design$kind, "size", "A", "log_rank_sample_size", "rpact::getSampleSizeSurvival", size, 1)
}

score_interval()
designs <- read_input("designs")
for (design in split(designs, seq_len(nrow(designs)))) {
  compare <- if (design$refusal > 0) "with_refusal" else if (design$enrolment > 0) "with_enrolment" else design$kind
  match.fun(compare)(design)
}
write_outputs("trials", c("rpact", "gsDesign"))
