"""Times the jobs that most users have: small tables, many levels, many columns. Run it through ../compare."""
import subprocess

import numpy as np

from running import beside_amelia, emfit, in_r, print_ratios, write

RANDOM = np.random.default_rng(1)


def of_mclust(folder, table):
    path = f"{folder}/table.csv"
    export = f'suppressMessages(library(mclust)); write.csv({table}, "{path}", row.names = FALSE)'
    subprocess.run(["Rscript", "-e", export], check=True)
    return path


def with_levels(folder, levels, groups):
    """10,000 rows with a number and a category as predictors. The response is censored above 1."""
    level, group = RANDOM.integers(levels, size=10_000), RANDOM.integers(groups, size=10_000)
    x = RANDOM.normal(size=10_000)
    y = x + RANDOM.normal(size=levels)[level] + RANDOM.normal(size=groups)[group] + RANDOM.normal(size=10_000)
    return write(folder, y=y, lower=np.minimum(y, 1), upper=np.where(y > 1, np.nan, y), x=x,
                 level=[f"l{value}" for value in level], group=[f"g{value}" for value in group])


def with_gaps(folder):
    """2,000 rows of 50 columns with 5 factors, and a tenth of the cells missing."""
    table = RANDOM.normal(size=(2000, 5)) @ RANDOM.normal(size=(5, 50)) + RANDOM.normal(size=(2000, 50))
    table[RANDOM.random(table.shape) < 0.1] = np.nan
    return write(folder, **{f"x{j + 1}": column for j, column in enumerate(table.T)})


def thyroid(folder, options, arguments):
    path = of_mclust(folder, "thyroid[, -1]")
    return emfit("mixture", path, *options), in_r("mclust", path, f"Mclust(x, {arguments}verbose = FALSE)$loglik")


def mixed(folder):
    path = with_levels(folder, levels=140, groups=500)
    ours = emfit("mixed", path, "--response", "y", "--predictors", "x,level", "--group", "group", "--reml")
    return ours, in_r("lme4", path, "coef(summary(lmer(y ~ x + level + (1 | group), x)))")


def errors(folder, command, *options):
    words = [command, with_levels(folder, levels=50, groups=1), *options, "--predictors", "x,level"]
    return emfit(*words), ("`--se none`", emfit(*words, "--se", "none"))


def impute(folder):
    return beside_amelia(folder, with_gaps(folder))


def student(folder):
    path = with_gaps(folder)
    return emfit("t", path, repeats=2), ("`normal`", emfit("normal", path, repeats=2))


def lines(folder):
    x, is_first = RANDOM.normal(size=20_000), RANDOM.random(20_000) < 0.5
    path = write(folder, y=np.where(is_first, 1 + 2 * x, -1 - x) + RANDOM.normal(size=20_000), x=x)
    words = ["mixture", path, "--response", "y", "--predictors", "x"]
    return emfit(*words), ("`--components 2`", emfit(*words, "--components", "2"))


def ratio_tests(folder, table, structure, replicates):
    path = of_mclust(folder, table)
    ours = emfit("mixture", path, "--lrt", "--replicates", replicates)
    return ours, in_r("mclust", path, f'mclustBootstrapLRT(x, "{structure}", nboot = {replicates}, verbose = FALSE)')


def partly_classified(folder):
    """200,000 cases in 30 × 30 × 30 cells, beside the same with a fifth of the levels unknown."""
    levels = np.cumsum(RANDOM.integers(30, size=(3, 200_000)) * (RANDOM.random((3, 200_000)) < [[1], [0.7], [0.7]]), 0) % 30

    def fit(unknown):
        cells, counts = np.unique(np.where(RANDOM.random(levels.shape) < unknown, -1, levels), axis=1, return_counts=True)
        factors = {name: ["" if level < 0 else f"{name}{level}" for level in row] for name, row in zip("abc", cells)}
        return emfit("loglinear", write(folder, **factors, n=counts), "--count", "n", "--margins", "a:b,b:c,a:c")

    return fit(0.2), ("the complete table", fit(0))


JOBS = {
    "`mixture`, 215 × 5, 4 components":
        lambda folder: thyroid(folder, ["--components", "4"], 'G = 4, modelNames = "VVV", '),
    "The same table, all structures and sizes": lambda folder: thyroid(folder, [], ""),
    "`mixture --lrt`, 155 rows": lambda folder: ratio_tests(folder, "acidity", "V", 199),
    "`mixture --lrt`, faithful with 99 replicates": lambda folder: ratio_tests(folder, "faithful", "VVV", 99),
    "`mixed --reml`, 10,000 rows, a predictor of 140 levels": mixed,
    "`regression` with 50 levels": lambda folder: errors(folder, "regression", "--responses", "y"),
    "`censored` with 50 levels": lambda folder: errors(folder, "censored", "--lower", "lower", "--upper", "upper"),
    "`impute`, 2,000 × 50, 10% missing": impute,
    "`t` on that table": student,
    "`mixture --response`, 20,000 rows, default range": lines,
    "`loglinear`, 30 × 30 × 30, partly classified": partly_classified,
}

print_ratios(JOBS)
