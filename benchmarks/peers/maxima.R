# mclust on one table. Usage: maxima.R FILE sizes|search
#
# "sizes" prints a line for each number of full-covariance components: that number, the log-likelihood, the expected
# rows of the smallest component, and the seconds. "search" prints the model that the default search picks, its number
# of components, its BIC, the rows of its smallest component, and the seconds.
suppressMessages(library(mclust))
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[1])
set.seed(1)

fewest_rows <- function(fit) min(colSums(fit$z))

if (arguments[2] == "search") {
  seconds <- system.time(fit <- Mclust(table, verbose = FALSE))[["elapsed"]]
  cat(fit$modelName, fit$G, sprintf("%.4f", -fit$bic), fewest_rows(fit), seconds, "\n")
} else {
  full <- if (ncol(table) == 1) "V" else "VVV"
  for (size in 2:9) {
    seconds <- system.time(
      fit <- Mclust(table, G = size, modelNames = full, control = emControl(tol = 1e-10), verbose = FALSE)
    )[["elapsed"]]
    if (!is.null(fit))
      cat(size, sprintf("%.4f", fit$loglik), fewest_rows(fit), seconds, "\n")
  }
}
