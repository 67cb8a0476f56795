"""scikit-learn's mixtures on one table. Usage: mixtures.py FILE JOB.

The job "sizes" prints a line for each number of components, with ten starts: that number, the log-likelihood, the
expected rows of the smallest component, and the seconds. The other jobs are whole fits, and print the log-likelihood
and the seconds that fitting took, without the time to start Python and read the file.
"""
import sys
import time
import warnings

import numpy as np
from sklearn.mixture import GaussianMixture

warnings.simplefilter("ignore")
path, job = sys.argv[1:]
table = np.loadtxt(path, delimiter=",", skiprows=1, ndmin=2)


def log_likelihood(fit):
    return len(table) * fit.score(table)


def each_size():
    for size in range(2, 10):
        start = time.perf_counter()
        fit = GaussianMixture(size, n_init=10, tol=1e-6, max_iter=1000, random_state=0).fit(table)
        seconds = time.perf_counter() - start

        # A component that rests on the floor that scikit-learn adds has collapsed, and counts as having no rows.
        has_collapsed = np.linalg.eigvalsh(fit.covariances_).min() < 2 * fit.reg_covar
        fewest_rows = 0 if has_collapsed else len(table) * fit.weights_.min()
        print(size, log_likelihood(fit), fewest_rows, seconds)


def choose_size():
    fits = [GaussianMixture(size, random_state=0).fit(table) for size in range(1, 10)]
    return min(fits, key=lambda fit: fit.bic(table))


WHOLE_FITS = {
    "choose": choose_size,
    "diagonal": lambda: GaussianMixture(20, covariance_type="diag", n_init=10, random_state=0).fit(table),
    "full": lambda: GaussianMixture(16, random_state=0).fit(table),
}

if job == "sizes":
    each_size()
else:
    began = time.perf_counter()
    result = WHOLE_FITS[job]()
    elapsed = time.perf_counter() - began
    print(log_likelihood(result), elapsed)
