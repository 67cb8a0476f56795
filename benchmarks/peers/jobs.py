"""Times whole commands with their defaults, from the file to the answer. Run it through ../compare."""
import sys
import tempfile

import numpy as np

from running import emfit, is_wanted, print_header, print_row, run
from tables import clusters

SCIKIT_LEARN = ["/usr/bin/python3", "benchmarks/peers/mixtures.py"]
MCLUST_ON_FAITHFUL = 'library(mclust); print(summary(Mclust(read.csv("data/faithful.csv"), verbose = FALSE)))'
MARGINS = "phs:fol:sex,hs:fol:sex,hs:phs"


def write(folder, rows, columns, components, missing=0.0, spread=1.0):
    """Clusters whose centres are about 4.2 times `spread` standard deviations apart."""
    random = np.random.default_rng(1)
    table, _ = clusters(random, rows, columns, components, spread)
    table[random.random(table.shape) < missing] = np.nan

    path = f"{folder}/{rows}-{columns}-{components}-{missing}-{spread}.csv"
    header = ",".join(f"x{column + 1}" for column in range(columns))
    np.savetxt(path, table, fmt="%.6g", delimiter=",", header=header, comments="")
    return path


def beside_scikit_learn(path, job, *options):
    """Its time is that of fitting alone, while ours includes starting and reading the file."""
    ours = emfit("mixture", path, *options)
    theirs = run([*SCIKIT_LEARN, path, job])
    likelihood, seconds = map(float, theirs.lines[0])
    gain = ours.report["logLikelihood"] - likelihood
    return ours, f"scikit-learn {seconds:.2f} s, {theirs.megabytes:.0f} MB", seconds, f"log-likelihood {gain:+.1f}"


def beside_no_errors(*arguments):
    ours = emfit(*arguments)
    without = emfit(*arguments, "--se", "none")
    return ours, f"`--se none` {without.seconds:.2f} s", without.seconds, errors_of(ours)


def errors_of(ours):
    estimates = ours.report["parameters"]
    found = sum(estimate["standardError"] is not None for estimate in estimates)
    return f"{found} of {len(estimates)} errors"


def oakes(folder):
    ours = emfit("normal", write(folder, 600, 24, 1, missing=0.1), "--se", "oakes")
    return ours, "", None, errors_of(ours)


def faithful(_):
    ours = emfit("mixture", "data/faithful.csv")
    theirs = run(["Rscript", "-e", MCLUST_ON_FAITHFUL], repeats=3)
    return ours, f"Rscript with mclust {theirs.seconds:.2f} s, {theirs.megabytes:.0f} MB", theirs.seconds, ""


JOBS = {
    "100,000 × 5, choosing 1 to 9 `full`, clusters that overlap":
        lambda folder: beside_scikit_learn(write(folder, 100_000, 5, 4), "choose", "--covariance", "full"),
    "100,000 × 5, choosing 1 to 9 `full`, clusters far apart":
        lambda folder: beside_scikit_learn(write(folder, 100_000, 5, 6, spread=3), "choose", "--covariance", "full"),
    "20,000 × 256, 20 diagonal components, ten starts":
        lambda folder: beside_scikit_learn(
            write(folder, 20_000, 256, 20, spread=2), "diagonal", "--components", "20", "--covariance", "diagonal"),
    "50,000 × 32, 16 full components":
        lambda folder: beside_scikit_learn(write(folder, 50_000, 32, 16), "full", "--components", "16"),
    "Errors on 100,000 × 5, 4 components":
        lambda folder: beside_no_errors("mixture", write(folder, 100_000, 5, 4), "--components", "4"),
    "Errors on the same with 5% missing":
        lambda folder: beside_no_errors("mixture", write(folder, 100_000, 5, 4, missing=0.05), "--components", "4"),
    "Errors on `olive.csv`, 3 components":
        lambda _: beside_no_errors("mixture", "data/olive.csv", "--components", "3"),
    "Errors on `minn38.csv`":
        lambda _: beside_no_errors("loglinear", "data/minn38.csv", "--count", "f", "--margins", MARGINS),
    "`normal --se oakes`, 600 × 24, 10% missing": oakes,
    "`mixture data/faithful.csv`": faithful,
}

print_header("Job", "Ours", "Beside", "Ratio", "Result")
for title, job in JOBS.items():
    if is_wanted(title, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            result, peer, peer_seconds, remark = job(scratch)
        ratio = f"{result.seconds / peer_seconds:.2f}" if peer_seconds else ""
        print_row(title, f"{result.seconds:.2f} s, {result.megabytes:.0f} MB", peer, ratio, remark)
