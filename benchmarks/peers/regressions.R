# flexmix with ten starts on one table. Usage: regressions.R FILE FAMILY COMPONENTS FORMULA CONCOMITANTS
# Prints the log-likelihood and the seconds.
suppressMessages(library(flexmix))
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[1], stringsAsFactors = TRUE)
family <- if (arguments[2] == "normal") "gaussian" else arguments[2]
weights <- if (arguments[5] == "~ 1") FLXPconstant() else FLXPmultinom(as.formula(arguments[5]))
set.seed(1)

seconds <- system.time(
  fit <- stepFlexmix(as.formula(arguments[4]), data = table, k = as.integer(arguments[3]), nrep = 10,
                     model = FLXMRglm(family = family), concomitant = weights, verbose = FALSE,
                     control = list(tolerance = 1e-10, iter.max = 1000, minprior = 0))
)[["elapsed"]]
cat(sprintf("%.4f", fit@logLik), seconds, "\n")
