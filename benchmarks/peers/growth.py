"""Times each command at a usual size, and at ten times that in one way. Run it through ../compare."""
import functools
import subprocess

import numpy as np

import running
from running import beside_amelia, print_ratios, run, write

RANDOM = np.random.default_rng(1)
USUAL = {"rows": 2000, "columns": 4, "levels": 10}

# One run each, since the table is long and only its larger ratios are of interest.
emfit = functools.partial(running.emfit, repeats=1)
in_r = functools.partial(running.in_r, repeats=1)

CHAIN = """import sys, numpy as np, pomegranate as p
x = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, ndmin=2)
print(p.HiddenMarkovModel.from_samples(p.NormalDistribution, int(sys.argv[2]), [x], stop_threshold=1e-4).log_probability(x))"""

DYNAMIC_FACTOR = """import sys, numpy as np, statsmodels.api as sm
x = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1)
print(sm.tsa.DynamicFactorMQ(x, factors=1, idiosyncratic_ar1=False).fit(disp=False).llf)"""

PROJECTIONS = """import sys, numpy as np
from skimage.transform import iradon_sart
counts, image = np.loadtxt(sys.argv[1], delimiter=",").T, None
for _ in range(3):
    image = iradon_sart(counts, image=image)
print(image.sum())"""


def in_python(name, script, *arguments):
    return name, run(["/usr/bin/python3", "-c", script, *arguments])


def named(table):
    return {f"x{j + 1}": column for j, column in enumerate(table.T)}


def correlated(rows, columns, missing=0.0):
    table = RANDOM.normal(size=(rows, 1)) * RANDOM.uniform(0.5, 1.5, columns) + RANDOM.normal(size=(rows, columns))
    return named(np.where(RANDOM.random(table.shape) < missing, np.nan, table))


def design(folder, rows, columns, levels):
    """A response on some numbers and a category, in groups of 20 rows. Gives the file, our options and R's terms."""
    x, level, group = RANDOM.normal(size=(rows, columns)), RANDOM.integers(levels, size=rows), np.arange(rows) // 20
    y = x[:, 0] + RANDOM.normal(size=levels)[level] + RANDOM.normal(size=rows)[group] + RANDOM.normal(size=rows)
    path = write(folder, y=y, lower=np.minimum(y, 2), upper=np.where(y > 2, np.nan, y), **named(x),
                 level=[f"l{value}" for value in level], group=[f"g{value}" for value in group])
    names = [*named(x), "level"]
    return path, ["--predictors", ",".join(names)], " + ".join(names)


def normal(folder, rows, columns):
    path = write(folder, **correlated(rows, columns, missing=0.1))
    return emfit("normal", path), in_r("Amelia", path, 'amelia(x, m = 1, boot.type = "none", p2s = 0)$mu')


def student(folder, rows, columns):
    path = write(folder, **correlated(rows, columns))
    return emfit("t", path, "--df", "5"), in_r("MASS", path, "cov.trob(x, nu = 5, tol = 1e-8, maxit = 500)$center")


def factor(folder, rows, columns):
    path = write(folder, **correlated(rows, columns))
    return emfit("factor", path, "--dimensions", "1"), in_r("stats", path, "factanal(x, 1)")


def impute(folder, rows, columns):
    return beside_amelia(folder, write(folder, **correlated(rows, columns, missing=0.1)), repeats=1)


def regression(folder, rows, columns, levels):
    path, options, terms = design(folder, rows, columns, levels)
    return emfit("regression", path, "--responses", "y", *options), in_r("stats", path, f"summary(lm(y ~ {terms}, x))")


def predict(folder, rows, columns, levels):
    path, options, terms = design(folder, rows, columns, levels)
    emfit("regression", path, "--responses", "y", *options, "--save", f"{folder}/fit.json")
    save = f'saveRDS(lm(y ~ {terms}, read.csv("{path}"), model = FALSE, qr = TRUE), "{folder}/fit.rds", compress = FALSE)'
    subprocess.run(["Rscript", "-e", save], check=True)
    theirs = in_r("stats", path, f'write.csv(predict(readRDS("{folder}/fit.rds"), x))')
    return run([running.EMFIT, "predict", f"{folder}/fit.json", path]), theirs


def censored(folder, rows, columns, levels):
    path, options, terms = design(folder, rows, columns, levels)
    theirs = f'summary(survreg(Surv(lower, !is.na(upper)) ~ {terms}, x, dist = "gaussian"))'
    return emfit("censored", path, "--lower", "lower", "--upper", "upper", *options), in_r("survival", path, theirs)


def mixed(folder, rows, columns, levels):
    path, options, terms = design(folder, rows, columns, levels)
    ours = emfit("mixed", path, "--response", "y", *options, "--group", "group", "--reml")
    return ours, in_r("lme4", path, f"coef(summary(lmer(y ~ {terms} + (1 | group), x)))")


def log_linear(folder, rows, levels):
    sizes = {"a": levels, "b": 3, "c": 3}
    path = write(folder, **{name: [f"{name}{i}" for i in RANDOM.integers(size, size=rows)] for name, size in sizes.items()})
    theirs = "loglin(table(x), list(1:2, 2:3, c(1, 3)), fit = TRUE, eps = 1e-8)$lrt"
    return emfit("loglinear", path, "--margins", "a:b,b:c,a:c"), in_r("stats", path, theirs)


def chain(folder, rows, columns):
    states = np.cumsum(RANDOM.random(rows) < 0.05) % 3
    path = write(folder, **named(states[:, None] + RANDOM.normal(size=(rows, columns))))
    ours = emfit("hmm", path, "--states", "3", "--covariance", "diagonal")
    return ours, in_python("pomegranate", CHAIN, path, 3)


def state_space(folder, rows, columns):
    state = np.convolve(RANDOM.normal(size=rows), 0.8 ** np.arange(100))[:rows]
    path = write(folder, **named(state[:, None] + RANDOM.normal(size=(rows, columns))))
    ours = emfit("statespace", path, "--dimensions", "1", "--covariance", "diagonal")
    return ours, in_python("statsmodels", DYNAMIC_FACTOR, path)


def tomography(folder, rows):
    """The rows are the bins of the sinogram of a disc."""
    side = round(rows ** 0.5)
    chords = np.sqrt(np.maximum(0.64 - np.linspace(-1, 1, side) ** 2, 0))
    path = f"{folder}/sinogram.csv"
    np.savetxt(path, RANDOM.poisson(100 * chords, size=(side, side)), fmt="%d", delimiter=",")
    return emfit("pet", path, "--out", f"{folder}/image.png"), in_python("scikit-image", PROJECTIONS, path)


COMMANDS = {
    "normal": normal, "t": student, "factor": factor, "impute": impute, "regression": regression, "predict": predict,
    "censored": censored, "mixed": mixed, "loglinear": log_linear, "hmm": chain, "statespace": state_space,
    "pet": tomography,
}

JOBS = {}
for command, job in COMMANDS.items():
    sizes = {name: USUAL[name] for name in job.__code__.co_varnames[1:job.__code__.co_argcount]}
    JOBS[f"`{command}`, usual"] = functools.partial(job, **sizes)
    for name, size in sizes.items():
        JOBS[f"`{command}`, {10 * size:,} {name}"] = functools.partial(job, **{**sizes, name: 10 * size})

print_ratios(JOBS)
