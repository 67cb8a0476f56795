# Writes composed.csv, and the maximum of each model of it. The likelihoods are maximised directly, with no EM.
set.seed(30)
n <- 400
x <- round(rnorm(n), 3)
k <- rep(0, n)
for (t in 2:n) k[t] <- rbinom(1, 1, plogis(c(-1.5, 1.2)[k[t - 1] + 1] + x[t]))

size <- sqrt(rchisq(n, 4) / 4)
score <- rnorm(n)
exact <- rnorm(n, 3 * k, 1)
is_clutter <- runif(n) < 0.1
ar <- rep(0, n)
for (t in 2:n) ar[t] <- c(0, 3)[k[t] + 1] + c(0.7, 0.2)[k[t] + 1] * ar[t - 1] + rnorm(1, 0, 0.6)
d <- round(data.frame(
  x, ar,
  t1 = 6 * k + rnorm(n) / size, t2 = 3 * k + rnorm(n) / size,
  wait = rgamma(n, 3 + 15 * k), count = rnbinom(n, 4, mu = 3 + 30 * k), visits = rpois(n, 2 + 4 * k), y = rnorm(n, 2 * k),
  f = sapply(1:4, function(j) 3 * k + (1 - 0.4 * j * k) * score + rnorm(n, 0, 0.7)),
  q = sapply(1:4, function(j) rbinom(n, 1, 0.2 + 0.6 * k)),
  lower = ifelse(exact < -0.5, NA, pmin(exact, 3.5)), upper = ifelse(exact > 3.5, NA, pmax(exact, -0.5)),
  calls = ifelse(is_clutter, sample(0:60, n, TRUE), rpois(n, 3 + 9 * k)),
  line = ifelse(is_clutter, runif(n, -15, 15), rnorm(n, 3 * k + (1 - 2 * k) * x, 0.5))
), 3)
names(d) <- sub(".", "", names(d), fixed = TRUE)
d$kind <- ifelse(runif(n) < 0.15, c("late", "early")[k + 1], NA)
write.csv(d, "composed.csv", row.names = FALSE, quote = FALSE, na = "")

# Each model gives its options, a start for each class, and a class's log-density in each row.
model <- function(options, first, second, density, odds = FALSE, box = NULL) mget(ls(), environment())
student <- function(p) {
  a <- (d$t1 - p[1]) / exp(p[3])
  b <- (d$t2 - p[2] - p[5] * a) / exp(p[4])
  -log(2 * pi) - p[3] - p[4] - (exp(p[6]) / 2 + 1) * log1p((a^2 + b^2) / exp(p[6]))
}
one_factor <- function(p) {
  sigma <- outer(p[5:8], p[5:8]) + diag(exp(p[9:12]))
  -(mahalanobis(d[paste0("f", 1:4)], p[1:4], sigma) + log(det(2 * pi * sigma))) / 2
}
censored <- function(p) with(d, ifelse(is.na(lower), pnorm(upper, p[1], exp(p[2]), log.p = TRUE),
  ifelse(is.na(upper), pnorm(lower, p[1], exp(p[2]), FALSE, TRUE), dnorm(lower, p[1], exp(p[2]), TRUE))))
answers <- function(p) rowSums(sapply(1:4, function(j) dbinom(d[[paste0("q", j)]], 1, plogis(p[j]), TRUE)))
models <- list(
  model("--family t --columns t1,t2", c(0, 0, 0, 0, 0, 1), c(6, 3, 0, 0, 0, 1), student),
  model("--family t --df 5 --columns t1", c(0, 0), c(6, 0), function(p) dt((d$t1 - p[1]) / exp(p[2]), 5, log = TRUE) - p[2]),
  model("--family gamma --columns wait", c(1, 0), c(3, 0), function(p) dgamma(d$wait, exp(p[1]), exp(p[2]), log = TRUE)),
  model("--family lognormal --columns wait", c(1, 0), c(3, -1), function(p) dlnorm(d$wait, p[1], exp(p[2]), TRUE)),
  model("--family negative-binomial --columns count", c(1, 1), c(3.5, 1),
    function(p) dnbinom(d$count, exp(p[2]), mu = exp(p[1]), log = TRUE)),
  model("--family factor --dimensions 1 --columns f1,f2,f3,f4", rep(c(0, 1, -1), each = 4),
    c(rep(3, 4), 1 - 0.4 * 1:4, rep(-1, 4)), one_factor),
  model("--lower lower --upper upper", c(0, 0), c(3, 0), censored),
  model("--family y=normal,visits=poisson,q1=categorical", c(0, 0, 1, -1), c(2, 0, 2, 1), function(p)
    dnorm(d$y, p[1], exp(p[2]), TRUE) + dpois(d$visits, exp(p[3]), TRUE) + dbinom(d$q1, 1, plogis(p[4]), TRUE)),
  model("--columns y --labels kind", c(0, 0), c(2, 0), function(p) dnorm(d$y, p[1], exp(p[2]), TRUE)),
  model("--family poisson --columns calls --noise", 1, 2.5, function(p) dpois(d$calls, exp(p), TRUE), box = diff(range(d$calls)) + 1),
  model("--response line --predictors x --noise", c(0, 1, -1), c(3, -1, -1),
    function(p) dnorm(d$line, p[1] + p[2] * d$x, exp(p[3]), TRUE), box = diff(range(d$line))),
  model("--family categorical --columns q1,q2,q3,q4", rep(-1, 4), rep(1, 4), answers, odds = TRUE),
  model("--family gamma --columns wait", c(1, 0), c(3, 0), function(p) dgamma(d$wait, exp(p[1]), exp(p[2]), log = TRUE), odds = TRUE),
  model("--response ar --lags 1", c(0, 0.7, 0), c(3, 0.2, 0),
    function(p) c(0, dnorm(d$ar[-1], p[1] + p[2] * d$ar[-n], exp(p[3]), TRUE)))
)

# The parameters are each class's, then the log-odds after each class, their slopes, and the noise's log-odds.
log_likelihood <- function(p, m, first_state) {
  own <- seq_along(m$first)
  f <- exp(cbind(m$density(p[own]), m$density(p[length(own) + own])))
  p <- tail(p, 5)
  if (!is.null(m$box)) f <- plogis(-p[5]) * f + plogis(p[5]) / m$box
  if (grepl("labels", m$options)) f <- f * (is.na(d$kind) | cbind(d$kind == "late", d$kind == "early"))
  second <- plogis(cbind(p[1] + m$odds * p[3] * d$x, p[2] + m$odds * p[4] * d$x))
  if (first_state == 0) return(sum(log(f[, 1] * (1 - second[, 1]) + f[, 2] * second[, 1])))

  total <- 0
  ahead <- first_state - 1
  for (t in 1:n) {
    if (t > 1) ahead <- (1 - now) * second[t, 1] + now * second[t, 2]
    density <- (1 - ahead) * f[t, 1] + ahead * f[t, 2]
    now <- ahead * f[t, 2] / density
    total <- total + log(density)
  }
  total
}
maximum <- function(m, first_state) {
  start <- c(m$first, m$second, -1, 1, 0, 0, -2)
  if (!is.finite(log_likelihood(start, m, first_state))) return(-Inf)
  fit <- nlminb(start, function(p) -log_likelihood(p, m, first_state), control = list(iter.max = 2000, eval.max = 4000, rel.tol = 1e-13))
  -fit$objective
}

rows <- lapply(models, function(m) rbind(
  if (!grepl("lags", m$options))
    data.frame(command = paste0("mixture --components 2 ", m$options, if (m$odds) " --concomitants x"), logLikelihood = maximum(m, 0)),
  data.frame(command = paste0("hmm --states 2 ", m$options, if (m$odds) " --transition-predictors x"),
    logLikelihood = max(maximum(m, 1), maximum(m, 2)))
))
write.table(transform(do.call(rbind, rows), logLikelihood = round(logLikelihood, 6)), "composed-maxima.csv", sep = ";", row.names = FALSE, quote = FALSE)
