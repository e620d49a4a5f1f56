# What both scripts share. Each reads its inputs in a folder, and there writes NAME.values.csv and NAME.versions.csv.

folder <- commandArgs(trailingOnly = TRUE)[1]
z <- qnorm(0.975)
recorded <- list()

read_input <- function(name) read.csv(file.path(folder, paste0(name, ".csv")), stringsAsFactors = FALSE)

# `r` is what the function in `source` gives. Where Anchor CRC differs by design, `matched` has the `cause` applied.
# `at` is the time on a curve, or the size at which a power is given.
record <- function(study, outcome, measure, treatment, figure, source, r, r_tolerance, cause = "", matched = NA,
                   matched_tolerance = NA, at = NA) {
  recorded[[length(recorded) + 1]] <<- data.frame(
    study, outcome, measure, treatment, at, figure, source, r = signif(as.numeric(r), 11),
    r_tolerance = signif(as.numeric(r_tolerance), 2), cause, matched = signif(as.numeric(matched), 11),
    matched_tolerance = signif(as.numeric(matched_tolerance), 2)
  )
}

write_outputs <- function(name, packages) {
  versions <- data.frame(
    package = packages, version = sapply(packages, packageDescription, fields = "Version"), r = format(getRversion())
  )
  write.csv(do.call(rbind, recorded), file.path(folder, paste0(name, ".values.csv")), row.names = FALSE, na = "")
  write.csv(versions, file.path(folder, paste0(name, ".versions.csv")), row.names = FALSE)
}
