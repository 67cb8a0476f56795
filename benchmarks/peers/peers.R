# The R peers. Usage: peers.R FOLDER PEER. Prints milliseconds an iteration (for SQUAREM, passes) and the log-likelihood.
arguments <- commandArgs(TRUE)
read <- function(name, columns) {
  path <- file.path(arguments[1], name)
  matrix(readBin(path, "double", file.size(path) / 8), ncol = columns, byrow = TRUE)
}
shape <- read("shape", 1); d <- shape[2]; k <- shape[3]
data <- read("data", d); means <- read("means", d)

per_iteration <- function(run, score, repeats) {
  few <- min(replicate(repeats, system.time(run(2))[["elapsed"]]))
  many <- Inf
  for (i in seq_len(repeats)) many <- min(many, system.time(result <- run(12))[["elapsed"]])
  c(100 * (many - few), score(result))
}

mclust <- function() {
  suppressMessages(library(mclust))
  identities <- array(diag(d), c(d, d, k))
  variance <- if (d == 1) list(modelName = "V", d = 1, G = k, sigmasq = rep(1, k))
              else list(modelName = "VVV", d = d, G = k, sigma = identities, cholsigma = identities)
  start <- list(pro = rep(1 / k, k), mean = if (d == 1) drop(means) else t(means), variance = variance)
  run <- function(iterations) suppressWarnings(
    em(drop(data), variance$modelName, start, control = emControl(tol = c(0, 0), itmax = c(iterations, 1000))))
  per_iteration(run, function(fit) fit$loglik, if (d == 1) 2 else 1)
}

amelia <- function() {
  patterns <- apply(is.na(data) * 1, 1, paste, collapse = "")
  sorted <- data[order(patterns), ]
  start <- rbind(c(-1, means), cbind(t(means), diag(d)))
  # Amelia updates its arguments in place, so each run gets copies.
  run <- function(iterations) Amelia:::emarch(sorted + 0, p2s = 0, thetaold = start + 0, tolerance = 1e-300, autopri = 0, emburn = c(iterations, iterations))$thetanew
  score <- function(theta) sum(vapply(split(seq_along(patterns), patterns), function(rows) {
    seen <- !is.na(data[rows[1], ])
    root <- chol(theta[-1, -1][seen, seen])
    z <- backsolve(root, t(data[rows, seen, drop = FALSE]) - theta[-1, 1][seen], transpose = TRUE)
    -sum(z^2) / 2 - length(rows) * (sum(log(diag(root))) + sum(seen) * log(2 * pi) / 2)
  }, 0))
  per_iteration(run, score, 3)
}

squarem <- function() {
  deaths <- read.csv(file.path(arguments[1], "deaths.csv"))
  parts <- function(p) cbind(p[1] * dpois(deaths$count, p[2]), (1 - p[1]) * dpois(deaths$count, p[3]))
  map <- function(p) {
    shares <- deaths$frequency * parts(p) / rowSums(parts(p))
    c(sum(shares[, 1]) / sum(shares), colSums(deaths$count * shares) / colSums(shares))
  }
  deviance <- function(p) -sum(deaths$frequency * log(rowSums(parts(p))))
  fits <- apply(data, 1, function(start) with(
    suppressWarnings(SQUAREM::squarem(start, map, deviance, control = list(tol = 1e-8))), c(fpevals + objfevals, -value.objfn)))
  c(mean(fits[1, ]), median(fits[2, ]))
}

cat(sprintf("%.17g", get(arguments[2])()), "\n")
