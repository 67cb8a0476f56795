# Prints the size that mclust or flexmix chooses for each table, and then each row's group.
# Usage: Rscript sizes.R mixture|regression|chain FILE ...
suppressMessages({
  library(mclust)
  library(flexmix)
})
arguments <- commandArgs(trailingOnly = TRUE)

for (file in arguments[-1]) {
  set.seed(1)
  rows <- read.csv(file, header = FALSE)
  if (arguments[1] == "regression") {
    formula <- reformulate(head(names(rows), -1), tail(names(rows), 1))
    fits <- suppressWarnings(stepFlexmix(formula, data = rows, k = 1:5, verbose = FALSE))
    best <- getModel(fits, "BIC")
    cat(best@k, clusters(best), "\n")
  } else {
    best <- Mclust(rows, verbose = FALSE)
    cat(best$G, best$classification, "\n")
  }
}
