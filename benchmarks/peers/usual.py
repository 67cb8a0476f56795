"""Times the jobs that most users have: small tables, many levels, many columns. Run it through ../compare."""
import subprocess
import sys
import tempfile

import numpy as np

from running import emfit, is_wanted, print_header, print_row, run

RANDOM = np.random.default_rng(1)


def write(folder, **columns):
    def cell(value):
        return value if isinstance(value, str) else "" if np.isnan(value) else f"{value:.6g}"

    path = f"{folder}/table.csv"
    with open(path, "w") as file:
        print(*columns, sep=",", file=file)
        for row in zip(*columns.values()):
            print(*map(cell, row), sep=",", file=file)
    return path


def of_mclust(folder, table):
    path = f"{folder}/table.csv"
    export = f'suppressMessages(library(mclust)); write.csv({table}, "{path}", row.names = FALSE)'
    subprocess.run(["Rscript", "-e", export], check=True)
    return path


def in_r(package, path, call):
    script = f'suppressMessages(library({package})); x <- read.csv("{path}", na.strings = ""); print({call})'
    return f"Rscript with {package}", run(["Rscript", "-e", script], repeats=3)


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
    path = with_gaps(folder)
    ours = min((emfit("impute", path, "--out", f"{folder}/{k}", repeats=1) for k in range(3)), key=lambda one: one.seconds)
    return ours, in_r("Amelia", path, f'write.amelia(amelia(x, m = 5, p2s = 0), file.stem = "{folder}/theirs")')


def student(folder):
    path = with_gaps(folder)
    return emfit("t", path), ("`normal`", emfit("normal", path))


def lines(folder):
    x, is_first = RANDOM.normal(size=20_000), RANDOM.random(20_000) < 0.5
    path = write(folder, y=np.where(is_first, 1 + 2 * x, -1 - x) + RANDOM.normal(size=20_000), x=x)
    words = ["mixture", path, "--response", "y", "--predictors", "x"]
    return emfit(*words, repeats=1), ("`--components 2`", emfit(*words, "--components", "2"))


JOBS = {
    "`mixture`, 215 × 5, 4 components":
        lambda folder: thyroid(folder, ["--components", "4"], 'G = 4, modelNames = "VVV", '),
    "The same table, all structures and sizes": lambda folder: thyroid(folder, [], ""),
    "`mixed --reml`, 10,000 rows, a predictor of 140 levels": mixed,
    "`regression` with 50 levels": lambda folder: errors(folder, "regression", "--responses", "y"),
    "`censored` with 50 levels": lambda folder: errors(folder, "censored", "--lower", "lower", "--upper", "upper"),
    "`impute`, 2,000 × 50, 10% missing": impute,
    "`t` on that table": student,
    "`mixture --response`, 20,000 rows, default range": lines,
}

print_header("Job", "Ours, s (MB)", "Beside, s (MB)", "Ratio")
for title, job in JOBS.items():
    if is_wanted(title, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            ours, (peer, theirs) = job(scratch)
        print_row(title, f"{ours.seconds:.2f} ({ours.megabytes:.0f})",
                  f"{peer} {theirs.seconds:.2f} ({theirs.megabytes:.0f})", f"{ours.seconds / theirs.seconds:.2f}")
