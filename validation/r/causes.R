# The ways in which Anchor CRC departs from survey by design, written from docs/methods.md. Numbers are its equations.
#
# `as_survey` and `as_anchor_crc` take the same rows through `weighted_means`. The first must give survey's figures,
# and the second Anchor CRC's, so what differs between the two is the whole cause of any difference.

# From one treatment's people, `cells_of` gives a prediction for the whole registry, and the variance within cells.
weighted_means <- function(people, cells_of, registry_divisor) {
  fits <- lapply(treatments_of(people), function(treatment) cells_of(people[people$received == treatment, ]))
  predicted <- sapply(fits, `[[`, "predicted")
  between <- crossprod(scale(predicted, scale = FALSE)) / nrow(people) / registry_divisor
  list(means = colMeans(predicted), covariance = between + diag(sapply(fits, `[[`, "within")))
}

# Every site and group has its own mean. Each phase has a divisor n - 1, and the second a finite-population factor.
as_survey <- function(people) {
  total <- nrow(people)
  members <- table(people$block)
  weighted_means(people, registry_divisor = total - 1, function(own) {
    n <- table(own$block)
    variance <- tapply(own$y, own$block, var)
    share <- members / total
    list(
      predicted = tapply(own$y, own$block, mean)[people$block],
      within = sum(share^2 * (1 - n / members) * variance / n + share * variance * (n - 1) / n / (total - 1))
    )
  })
}

# The sites' levels are shrunk. A rate's variance has the divisor n, and a measurement's is moderated.
as_anchor_crc <- function(people, outcome) {
  share <- prop.table(table(people$group))
  weighted_means(people, registry_divisor = nrow(people), function(own) {
    levels <- shrunk_levels(own)
    by_group <- function(values) tapply(values, own$group, sum)
    p <- own$u / ave(own$u, own$group, FUN = sum)
    residual <- own$y - levels$level[own$block]
    mean_residual <- by_group(p * residual)
    left_out <- (residual - mean_residual[own$group]) / (1 - levels$leverage[own$block])
    size <- 1 / by_group(p^2) # (5)
    df <- by_group(p^2)^2 / by_group(p^4) - 1
    variance <- by_group(p^2 * left_out^2) / (1 / size + 1 / size^2 - 2 * by_group(p^3))
    if (outcome == "continuous") {
      pooled <- max(weighted.mean(variance, df), variance_within(own[own$stream2 != "", ], "site"))
      variance <- (df * variance + 2 * pooled) / (df + 2) # (6)
    } else {
      variance <- variance * (size - 1) / size
    }
    list(predicted = levels$level[people$block] + mean_residual[people$group], within = sum(share^2 * variance / size))
  })
}

variance_within <- function(own, column) {
  sum((own$y - ave(own$y, own[[column]]))^2) / (nrow(own) - length(unique(own[[column]])))
}

# (3) and (4), by site and group. One site has no levels.
shrunk_levels <- function(own) {
  n <- table(own$site, own$group)
  block <- outer(rownames(n), colnames(n), paste)
  named <- function(values) setNames(as.vector(values), block)
  if (nrow(n) == 1) {
    return(list(level = named(0 * n), leverage = named(0 * n)))
  }
  within <- variance_within(own, "block")
  lambda <- function(squares, df, people) {
    if (squares > df * within) max(within * people / (squares - df * within), 1) else Inf
  }
  centred <- function(values) values - ave(values, own$group)

  in_site <- rowSums(n)
  totals <- c(tapply(centred(own$y), own$site, sum))
  step <- 1 / (in_site + lambda(sum(totals^2 / in_site), nrow(n) - 1, sum(n) - sum(in_site^2) / sum(n)))
  site_level <- totals * step

  totals <- tapply(centred(own$y - site_level[own$site]), list(own$site, own$group), sum)
  df <- length(n) - ncol(n) - (1 - 1 / nrow(n)) * sum(in_site * step)
  group_step <- 1 / (n + lambda(sum(totals^2 / n), df, sum(n * (1 - n * step))))
  list(level = named(site_level + totals * group_step), leverage = named(step + (1 - n * step) * group_step))
}

# (2): one over each person's chance of receiving their treatment.
design_weights <- function(people) {
  shares <- function(counts) {
    differ <- nrow(counts) > 1 && chisq.test(counts, correct = FALSE)$p.value < 0.05
    if (!differ) counts[] <- rep(colSums(counts), each = nrow(counts))
    prop.table(counts, 1)
  }
  drawn <- people$stream2 != ""
  sampled <- shares(table(people$site, drawn))[people$site, "TRUE"]
  arms <- shares(table(people$site[drawn], people$stream2[drawn]))
  allocated <- arms[cbind(match(people$site, rownames(arms)), match(people$received, colnames(arms)))]
  1 / (sampled * allocated + (people$stream1 == people$received) * (1 - sampled))
}

# Welch's limits, with the one toward the long tail moved out by Johnson's correction (12).
with_johnson <- function(welch, first, second) {
  cumulant <- function(y) sum((y - mean(y))^3) / ((length(y) - 1) * (length(y) - 2) * length(y))
  shift <- (2 * z^2 + 1) / 6 * (cumulant(first) - cumulant(second)) / welch$stderr^2
  welch$conf.int + c(min(shift, 0), max(shift, 0))
}
