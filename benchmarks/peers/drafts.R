# A logistic random intercept from its density beside lme4's glmer, and 40 items beside their own E-steps.
suppressMessages(library(lme4))
ours <- function(...) {
  run <- function() scan(text = system2("dotnet", c("run -c Release --project benchmarks --no-build -- draft", ...), stdout = TRUE), quiet = TRUE)
  apply(replicate(3, run()), 1, median)
}

set.seed(1)
group <- rep(1:1000, each = 20)
x <- rnorm(20000)
y <- rbinom(20000, 1, plogis(-0.5 + 0.8 * x + rnorm(1000)[group]))
file <- "artifacts/peers/random-intercept.csv"
write.table(data.frame(group, x, y), file, sep = ",", row.names = FALSE, col.names = FALSE)

cat("| Job | Ours, s | Beside, s | Ratio | Log-likelihood, ours less theirs |\n|---|---|---|---|---|\n")
for (nodes in c(7, 21)) {
  theirs <- median(replicate(3, system.time(fit <<- glmer(y ~ x + (1 | group), family = binomial, nAGQ = nodes))[["elapsed"]]))
  found <- ours(file, nodes)
  row <- "| Random intercept, %d nodes, %s | %.2f | `glmer` %.2f | %.2f | %.4f |\n"
  cat(sprintf(row, nodes, c("the fit", "with errors"), found[1:2], theirs, found[1:2] / theirs, found[3] - logLik(fit)), sep = "")
}
found <- ours("items")
cat(sprintf("| 40 items, 5,000 rows | %.2f | its E-steps %.2f | %.2f | |\n", found[1], found[2], found[1] / found[2]))
