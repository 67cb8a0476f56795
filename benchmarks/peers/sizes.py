"""How often each default finds the true number of groups, with the mean adjusted Rand index in brackets."""
import os
import subprocess
import sys
import zlib
from pathlib import Path

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from sklearn.metrics import adjusted_rand_score
from sklearn.mixture import GaussianMixture

from running import is_wanted, print_header, print_row
from size_designs import DESIGNS

OURS = ["dotnet", "artifacts/bin/EmFunctional.Benchmarks/release/EmFunctional.Benchmarks.dll", "sizes"]
R = ["Rscript", "benchmarks/peers/sizes.R"]


def printed(command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout


def by_scikit_learn(files):
    """The least BIC over 1 to 9 components and the four covariance types, as in its manual."""

    def line(rows):
        kinds = ["spherical", "tied", "diag", "full"]
        fits = [GaussianMixture(k, covariance_type=kind, random_state=1).fit(rows) for k in range(1, 10) for kind in kinds]
        best = min(fits, key=lambda fit: fit.bic(rows))
        return " ".join(map(str, [best.n_components, *best.predict(rows)]))

    return "\n".join(line(np.loadtxt(file, delimiter=",", ndmin=2)) for file in files)


def kept(path, run):
    """A peer's answers do not change with our code, so they are worked out once."""
    if not path.exists():
        path.write_text(run())
    return path.read_text()


def score(answers, design, truths):
    """The share of right sizes, and the mean index over the rows that are not outliers."""
    lines = [np.array(line.split(), dtype=int) for line in answers.splitlines()]
    indices = [adjusted_rand_score(truth[truth >= 0], line[1:][truth >= 0]) for line, truth in zip(lines, truths)]
    return np.mean([line[0] == design.size for line in lines]), np.mean(indices)


def scores_of(design):
    key = zlib.crc32(design.title.encode())
    folder = Path(f"artifacts/peers/sizes/{key}")
    folder.mkdir(parents=True, exist_ok=True)

    tables, truths = zip(*(design.draw(np.random.default_rng([key, sample])) for sample in range(design.samples)))
    files = [str(folder / f"{sample}.csv") for sample in range(design.samples)]
    for file, table in zip(files, tables):
        np.savetxt(file, table, fmt="%.5f", delimiter=",")

    answers = [
        printed([*OURS, design.kind, *files]),
        kept(folder / "r.txt", lambda: printed([*R, design.kind, *files])),
        None if design.kind == "regression" else kept(folder / "python.txt", lambda: by_scikit_learn(files)),
    ]
    return [own and score(own, design, truths) for own in answers]


def cell(scores):
    return f"{scores[0]:.0%} ({scores[1]:.2f})" if scores else ""


for is_held_out in False, True:
    designs = [own for own in DESIGNS if own.is_held_out == is_held_out and is_wanted(own.title, sys.argv[1:])]
    if not designs:
        continue

    print_header("Kept out of the tuning" if is_held_out else "Truth, rows × columns", "Samples", "EmFunctional", "mclust or flexmix", "scikit-learn")
    table = []
    for design in designs:
        table.append(scores_of(design))
        print_row(design.title, str(design.samples), *map(cell, table[-1]))

    columns = [[scores for scores in column if scores] for column in zip(*table)]
    print_row("Mean", "", *(cell(column and tuple(np.mean(column, axis=0))) for column in columns))
    print()
