# The values that tests/Research/ExampleTests.cs expects, by methods that share no code with the library.
# Run it in this folder. It needs glmnet.
suppressMessages(library(glmnet))
options(digits = 10)

# Dawid and Skene's model, by EM from the shares of the votes.
ratings <- as.matrix(read.csv("anaesthesia.csv"))
rater <- c(1, 1, 1, 2, 3, 4, 5)
counts <- lapply(1:5, function(r) t(apply(ratings[, rater == r, drop = FALSE], 1, tabulate, 4)))
z <- Reduce(`+`, counts) / 7
for (i in 1:5000) {
  joint <- matrix(colMeans(z), 45, 4, byrow = TRUE)
  for (n in counts) {
    rates <- prop.table(t(z) %*% n, 1)
    for (k in 1:4) joint[, k] <- joint[, k] * apply(n, 1, function(row) prod(rates[k, ]^row))
  }
  z <- prop.table(joint, 1)
}
cat("dawid-skene", sum(log(rowSums(joint))), colMeans(z), "\n")

# Three factor analysers of iris, with one factor each and shared noise, by direct maximisation from the species' means.
y <- as.matrix(iris[, 1:4])
height <- function(p) {
  shares <- prop.table(exp(c(0, p[1:2])))
  sum(log(rowSums(sapply(1:3, function(k) {
    sigma <- tcrossprod(p[14 + 4 * (k - 1) + 1:4]) + diag(exp(p[27:30]))
    shares[k] * exp(-mahalanobis(y, p[2 + 4 * (k - 1) + 1:4], sigma) / 2) / sqrt(det(2 * pi * sigma))
  }))))
}
start <- c(0, 0, t(rowsum(y, iris$Species) / 50), rep(c(0.3, 0.1), 6), rep(log(0.05), 4))
best <- optim(start, height, method = "BFGS", control = list(fnscale = -150, reltol = 1e-15, maxit = 5000, ndeps = rep(1e-5, 30)))
cat("factor-analysers", best$value, exp(best$par[27:30]), "\n")

# Two lines with a lasso, by ECM in which glmnet makes the step for the slopes.
lines <- as.matrix(read.csv("sparse-lines.csv"))
x <- lines[, 1:6]
y <- lines[, 7]
for (strength in c(1, 4, 8, 16)) {
  beta <- cbind(c(1, 0, 0, 0, 0, 0), c(0, 0, 1, 0, 0, 0))
  share <- 0.5
  deviation <- 2
  for (i in 1:500) {
    joint <- dnorm(y - x %*% beta, 0, deviation) %*% diag(c(share, 1 - share))
    z <- prop.table(joint, 1)
    share <- mean(z[, 1])
    for (k in 1:2) {
      lambda <- strength * deviation^2 / sum(z[, k])
      beta[, k] <- as.vector(glmnet(x, y, weights = z[, k], lambda = lambda, intercept = FALSE, standardize = FALSE, thresh = 1e-16)$beta)
    }
    deviation <- sqrt(sum(z * (y - x %*% beta)^2) / length(y))
  }
  cat("lasso", strength, sum(log(rowSums(joint))) - strength * sum(abs(beta)), sum(beta != 0), "\n")
}

# Six hidden values in each school: its own effect, and one for each of its five classes. Given the school's effect the
# classes are independent, so two nested sums over a fine grid give the likelihood.
classes <- read.csv("classes.csv")
grid <- seq(-7, 7, by = 0.25)
weight <- dnorm(grid) * 0.25
height <- function(p) {
  logit <- p[1] + outer(p[2] * grid, p[3] * grid, `+`)
  byCount <- sapply(0:8, function(passed) dbinom(passed, 8, plogis(logit)) %*% weight)
  sum(apply(classes, 1, function(passed) log(sum(weight * apply(byCount[, passed + 1], 1, prod)))))
}
best <- optim(c(0, 1, 1), height, method = "BFGS", hessian = TRUE, control = list(fnscale = -1, reltol = 1e-14))
cat("classes", best$value, best$par, sqrt(diag(solve(-best$hessian))), "\n")
