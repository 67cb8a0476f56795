# The values that tests/Cli/AnalysisTests.cs expects. Run it in this folder. It needs lmerTest, GPArotation and mice.
suppressMessages({library(lmerTest); library(GPArotation); library(mice)})
options(digits = 9)
show <- function(fit) {
  print(logLik(fit))
  print(coef(summary(fit))[, 1:3, drop = FALSE])
  print(as.data.frame(VarCorr(fit))$vcov)
}
exact <- lmerControl(optimizer = "bobyqa", optCtrl = list(rhoend = 1e-12))

plates <- lmer(diameter ~ (1 | plate) + (1 | sample), read.csv("penicillin.csv"), control = exact)
show(plates)
print(fitted(plates)[1])
show(lmer(y ~ x + (x | rater) + (x | item), read.csv("crossed-slopes.csv"), REML = FALSE, control = exact))

bfi <- factanal(read.csv("bfi.csv"), 5, rotation = "none", control = list(opt = list(factr = 1)))
oblique <- oblimin(loadings(bfi), eps = 1e-7, maxit = 1e5)
print(unclass(oblique$loadings)["N1", ])
print(sort(abs(oblique$Phi[lower.tri(oblique$Phi)])))
print(unclass(promax(unclass(varimax(loadings(bfi), eps = 1e-14)$loadings))$loadings)["N1", ])

air <- read.csv("airquality.csv")
print(coef(lm(Ozone ~ Wind + I(Wind^2) + log(Temp) + Wind:log(Temp), air)))

# Three completed tables, in which the gaps in Ozone are 20, 40 and 60.
fits <- lapply(c(20, 40, 60), function(value) lm(Ozone ~ Wind, transform(air, Ozone = replace(Ozone, is.na(Ozone), value))))
print(pool(as.mira(fits))$pooled[, c("estimate", "t", "df", "fmi")])
