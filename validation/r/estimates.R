# Means, curves and restricted means from the people's rows, by the packages survey and survival.

suppressMessages({
  library(survey)
  library(survival)
})
source("common.R")
source("causes.R")

HORIZON <- 12
CURVE_TIMES <- c(3, 6, 9)
EXACT <- 1e-8

read_people <- function(name) {
  people <- read_input(name)
  for (column in c("stream1", "site")) people[[column]][is.na(people[[column]])] <- ""
  within(people, {
    group <- paste("chose", stream1)
    site <- paste("site", site)
    block <- paste(site, group)
    received <- ifelse(status == "", "", ifelse(stream2 == "", stream1, stream2))
  })
}

treatments_of <- function(people) sort(setdiff(people$received, ""))

# Every mean, and every difference from the last treatment, as coefficients.
contrasts_of <- function(treatments) {
  means <- diag(length(treatments))
  last <- length(treatments)
  lapply(seq_len(2 * last - 1), function(row) {
    own <- (row - 1) %% last + 1
    list(treatment = treatments[own], is_mean = row <= last, of = means[own, ] - (row > last) * means[last, ])
  })
}

measure_of <- function(quantity, contrast) {
  measures <- if (quantity == "rmst") c("rmst", "rmst_difference") else c("mean", "difference")
  if (contrast$is_mean) measures[1] else measures[2]
}

# ---- Curves, by survival

curve_of <- function(people, outcome, weight = rep(1, nrow(people))) {
  people$weight <- weight
  people$ending <- factor(people$status, c("censored", "relapsed", "died"))
  # The call must hold the rows themselves, since `residuals` evaluates it again elsewhere.
  if (outcome == "kaplan_meier") {
    return(eval(bquote(survfit(Surv(months, status != "censored") ~ 1, .(people), weights = weight, robust = FALSE))))
  }
  eval(bquote(survfit(Surv(months, ending) ~ 1, .(people), weights = weight, id = id)))
}

# A curve's risk or restricted mean at a time, its SE where survival gives one, and each person's influence on it.
read_curve <- function(curve, quantity, time) {
  read <- summary(curve, times = time, rmean = if (quantity == "rmst") time else "none")
  type <- if (quantity == "rmst") "rmst" else "pstate"
  influence <- drop(residuals(curve, times = time, type = type, weighted = FALSE))
  if (is.null(read$pstate)) {
    if (quantity == "rmst") {
      return(list(value = read$table[["rmean"]], se = read$table[["se(rmean)"]], influence = influence))
    }
    return(list(value = 1 - read$surv, se = read$std.err, influence = -influence))
  }
  influence <- influence[, "relapsed"]
  if (quantity == "rmst") {
    return(list(value = time - read$table["relapsed", "rmean"], se = sqrt(sum(influence^2)), influence = -influence))
  }
  list(value = read$pstate[2], se = read$std.err[2], influence = influence)
}

# Each person's pseudo-value in the curve of their group and treatment.
pseudo_values <- function(people, outcome, quantity, time) {
  values <- rep(NA, nrow(people))
  followed <- which(people$received != "")
  for (rows in split(followed, paste(people$group, people$received)[followed])) {
    read <- read_curve(curve_of(people[rows, ], outcome, people$u[rows]), quantity, time)
    values[rows] <- read$value + sum(people$u[rows]) * read$influence
  }
  values
}

# ---- Weighted means, by survey

# The registry is the first phase. Those who received a treatment are the second, stratified by site and group.
by_survey <- function(people) {
  treatments <- treatments_of(people)
  designs <- lapply(treatments, function(treatment) {
    people$on_it <- people$received == treatment
    twophase(list(~1, ~1), strata = list(NULL, ~block), subset = ~on_it, data = people, method = "approx")
  })
  means <- lapply(designs, function(design) svymean(~y, design))
  # Two treatments have different people, so their means covary only through the registry's shares.
  predicted <- sapply(treatments, function(treatment) {
    predict(lm(y ~ block, people[people$received == treatment, ]), people)
  })
  covariance <- vcov(svymean(predicted, svydesign(~1, probs = rep(1, nrow(people)), data = people)))
  diag(covariance) <- sapply(means, vcov)
  list(means = sapply(means, coef), covariance = covariance)
}

compare_registry <- function(study, people, outcome, quantity, time = NA) {
  from_survey <- by_survey(people)
  # With no cause applied, causes.R must give survey's own figures. So the causes are the whole difference.
  stopifnot(isTRUE(all.equal(as_survey(people), from_survey, tolerance = 1e-10, check.attributes = FALSE)))
  matched <- as_anchor_crc(people, outcome)
  source <- if (is.na(time)) "survey::twophase" else "survival::survfit, survey::twophase"
  has_sites <- length(unique(people$site)) > 1
  for (contrast in contrasts_of(treatments_of(people))) {
    value <- function(fit) sum(contrast$of * fit$means)
    se <- function(fit) sqrt(drop(contrast$of %*% fit$covariance %*% contrast$of))
    on_curve <- time %in% CURVE_TIMES
    if (on_curve && !contrast$is_mean) next
    add <- function(...) {
      measure <- if (on_curve) "curve" else measure_of(quantity, contrast)
      record(study, outcome, measure, contrast$treatment, at = time, source = source, ...)
    }
    if (has_sites) {
      add("estimate", r = value(from_survey), se(from_survey) / 2, "shrunk_levels", value(matched), EXACT)
    } else {
      add("estimate", r = value(from_survey), EXACT)
    }
    if (!on_curve) {
      cause <- if (has_sites) "shrunk_levels" else if (outcome == "continuous") "moderated_variance" else "divisors"
      add("se", r = se(from_survey), se(from_survey) * (if (has_sites) 0.1 else 0.03), cause, se(matched), EXACT)
    }
  }
}

# What an analyst might do instead: one curve for a treatment, with post-stratified weights.
compare_one_weighted_curve <- function(study, people, outcome) {
  shares <- prop.table(table(people$group))
  both_ways <- function(own) {
    design <- postStratify(svydesign(~1, weights = ~u, data = own), ~group, xtabs(~group, people))
    pooled <- read_curve(curve_of(own, outcome, weights(design)), "risk", HORIZON)
    by_group <- sapply(split(own, own$group), function(cell) read_curve(curve_of(cell, outcome), "risk", HORIZON)$value)
    se <- sqrt(sum((weights(design) * pooled$influence)^2))
    list(pooled = pooled$value, se = se, by_group = sum(shares * by_group))
  }
  for (treatment in treatments_of(people)) {
    own <- people[people$received == treatment, ]
    # Without censoring before the horizon the two agree, so that is the whole cause.
    uncensored <- both_ways(own[own$status != "censored" | own$months >= HORIZON, ])
    stopifnot(abs(uncensored$pooled - uncensored$by_group) < EXACT)
    risk <- both_ways(own)
    record(
      study, outcome, "mean", treatment, "estimate", "survey::postStratify, survival::survfit", risk$pooled,
      risk$se / 2, "curve_for_each_group", risk$by_group, EXACT, HORIZON
    )
  }
}

registry <- function(study) {
  people <- read_people(study)
  people$u <- design_weights(people)
  compare_registry(study, transform(people, y = response), "binary", "mean")
  compare_registry(study, transform(people, y = score), "continuous", "mean")
  for (outcome in c("kaplan_meier", "aalen_johansen")) {
    compare <- function(quantity, time) {
      people$y <- pseudo_values(people, outcome, quantity, time)
      compare_registry(study, people, outcome, quantity, time)
    }
    for (time in c(CURVE_TIMES, HORIZON)) compare("risk", time)
    compare("rmst", HORIZON)
    if (length(unique(people$site)) == 1) compare_one_weighted_curve(study, people, outcome)
  }
}

# ---- A trial alone

trial <- function(study) {
  people <- read_people(study)
  people <- people[people$received != "", ]
  arms <- split(people, people$received)
  add_means <- function(outcome, quantity, source, values, ses, factors = NULL, time = NA) {
    for (contrast in contrasts_of(names(arms))) {
      measure <- measure_of(quantity, contrast)
      add <- function(...) record(study, outcome, measure, contrast$treatment, at = time, source = source, ...)
      se <- function(factors = 1) sqrt(sum(contrast$of^2 * ses^2 * factors))
      add("estimate", r = sum(contrast$of * values), EXACT)
      if (is.null(factors)) {
        add("se", r = se(), EXACT)
      } else {
        add("se", r = se(), se() * 0.03, "divisors", se(factors), EXACT)
      }
    }
  }

  design <- svydesign(~1, strata = ~received, probs = rep(1, nrow(people)), data = people)
  rates <- svyby(~response, ~received, design, svymean)
  add_means("binary", "mean", "survey::svymean", coef(rates), SE(rates), 1 - 1 / sapply(arms, nrow))
  means <- svyby(~score, ~received, design, svymean)
  add_means("continuous", "mean", "survey::svymean", coef(means), SE(means))

  welch <- t.test(score ~ received, people)
  record(
    study, "continuous", "difference", "A", c("lower", "upper"), "stats::t.test", welch$conf.int, welch$stderr / 5,
    "johnson", with_johnson(welch, arms$A$score, arms$B$score), 1e-6
  )

  for (outcome in c("kaplan_meier", "aalen_johansen")) {
    curves <- lapply(arms, curve_of, outcome)
    read <- function(part, quantity, time) sapply(curves, function(curve) read_curve(curve, quantity, time)[[part]])
    for (time in CURVE_TIMES) {
      risks <- read("value", "risk", time)
      record(study, outcome, "curve", names(arms), "estimate", "survival::survfit", risks, EXACT, at = time)
    }
    for (quantity in c("risk", "rmst")) {
      values <- read("value", quantity, HORIZON)
      add_means(outcome, quantity, "survival::survfit", values, read("se", quantity, HORIZON), time = HORIZON)
    }
  }
}

trial("trial")
registry("plain")
registry("sites")
write_outputs("estimates", c("survey", "survival"))
