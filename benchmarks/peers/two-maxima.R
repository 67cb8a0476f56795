# lme4 on many tables with a random intercept. Standard input has the columns table, group, x and y.
#
# It prints a line for each table and criterion: the criterion, lmer's log-likelihood, and from a fine scan of the ratio
# of the standard deviations, the highest log-likelihood and the number of local maxima.
suppressMessages(library(lme4))
rows <- read.table(file("stdin"), col.names = c("table", "group", "x", "y"))
ratios <- c(0, 10^seq(-2, 4, by = 0.01))

for (table in split(rows, rows$table)) {
  for (reml in c(FALSE, TRUE)) {
    fit <- suppressMessages(suppressWarnings(lmer(y ~ x + (1 | group), table, REML = reml)))
    scan <- -sapply(ratios, lmer(y ~ x + (1 | group), table, REML = reml, devFunOnly = TRUE)) / 2
    maxima <- sum(diff(sign(diff(c(-Inf, scan, -Inf)))) < 0)
    cat(if (reml) "REML" else "ML", sprintf("%.6f", c(logLik(fit), max(scan))), maxima, "\n")
  }
}
