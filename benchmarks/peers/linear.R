# R's side of linear.py. It prints seconds, and for factor analysis also the log-likelihood.
# Usage: linear.R smoother FILE STATES, or linear.R factor FILE FACTORS
arguments <- commandArgs(trailingOnly = TRUE)
size <- as.integer(arguments[3])

if (arguments[1] == "smoother") {
  y <- scan(arguments[2], quiet = TRUE, na.strings = "nan")
  transition <- if (size == 1) matrix(1) else matrix(c(1, 0, 1, 1), 2)
  first <- diag(1e7, size)
  model <- list(T = transition, Z = c(1, 0)[1:size], h = 1, V = diag(c(0.1, 0.001)[1:size], size),
                a = numeric(size), P = first, Pn = first)
  seconds <- replicate(5, {
    began <- Sys.time()
    KalmanSmooth(y, model)
    as.numeric(Sys.time() - began, units = "secs")
  })
  cat(min(seconds), "\n")
} else {
  table <- as.matrix(read.csv(arguments[2]))
  seconds <- system.time(fit <- factanal(table, size))[["elapsed"]]

  # The criterion is the discrepancy from the saturated model, for each row and doubled.
  n <- nrow(table)
  log_determinant <- determinant(cov(table) * (n - 1) / n)$modulus
  saturated <- ncol(table) * (log(2 * pi) + 1) + log_determinant
  cat(seconds, sprintf("%.6f", -n / 2 * (saturated + fit$criteria[["objective"]])), "\n")
}
