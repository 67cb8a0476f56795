"""How often a default fit of many clusters in a large table reaches the right maximum. Run it through ../compare."""
import sys
import tempfile

import numpy as np
from sklearn.mixture import GaussianMixture

from running import emfit, is_wanted, print_header, print_row, write
from tables import labelled_clusters

SAMPLES = 5

# A fit that joins two clusters ends hundreds lower, and scikit-learn's loose tolerance leaves it some tens lower.
SAME = 100

# Rows, columns, clusters, their spread, whether their sizes differ, and the size of two factors that all columns share.
DESIGNS = [
    (50_000, 32, 16, 1, False, 0),
    (50_000, 32, 16, 1, True, 0),
    (50_000, 32, 16, 2, True, 0),
    (30_000, 20, 10, 1, True, 0),
    (30_000, 20, 10, 1.5, True, 3),
    (30_000, 10, 20, 2, True, 0),
    (20_000, 48, 8, 1, False, 0),
    (4000, 16, 8, 1.5, True, 0),
]


def draw(random, rows, columns, size, spread, are_unlike, factors):
    def draw_labels():
        return random.choice(size, rows, p=random.dirichlet([3] * size) if are_unlike else None)

    table, labels, _ = labelled_clusters(random, rows, columns, size, spread, draw_labels)
    return table + factors * random.normal(size=(rows, 2)) @ random.normal(size=(2, columns)), labels


def from_the_truth(table, labels, size):
    groups = [table[labels == k] for k in range(size)]
    return GaussianMixture(
        size, tol=1e-5, init_params="random_from_data", weights_init=np.bincount(labels) / len(labels),
        means_init=[group.mean(0) for group in groups],
        precisions_init=[np.linalg.inv(np.cov(group.T)) for group in groups])


def successes(folder, design, seed):
    """Whether our default and scikit-learn's end as high as EM from the true clusters."""
    table, labels = draw(np.random.default_rng(seed), *design)
    size = design[2]
    path = write(folder, **{f"x{j + 1}": column for j, column in enumerate(table.T)})

    def height(mixture):
        return len(table) * mixture.fit(table).score(table)

    ours = emfit("mixture", path, "--components", size, "--se", "none", repeats=1).report["logLikelihood"]
    theirs = height(GaussianMixture(size, random_state=0))
    return np.array([ours, theirs]) > height(from_the_truth(table, labels, size)) - SAME


print_header("Truth", f"EmFunctional, of {SAMPLES}", "scikit-learn")
for design in DESIGNS:
    rows, columns, size, spread, are_unlike, factors = design
    title = f"{rows:,} × {columns}, {size} clusters of {'unlike sizes' if are_unlike else 'one size'}, spread {spread}"
    if is_wanted(title, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            counts = sum(successes(scratch, design, seed) for seed in range(100, 100 + SAMPLES))
        print_row(title + (", correlated" if factors else ""), *map(str, counts))
