"""Times state-space and factor models beside statsmodels, scikit-learn and R. Run it through ../compare.

Our iteration is a whole E-step and M-step, and the peers' is a smoother alone. LINEAR_SCALE=0.01 shrinks every table.
"""
import os
import sys
import tempfile
import time

import numpy as np
from scipy.signal import lfilter
from sklearn.decomposition import FactorAnalysis
from statsmodels.tsa.statespace.kalman_smoother import SMOOTHER_STATE, SMOOTHER_STATE_COV, KalmanSmoother

from running import emfit, is_wanted, print_header, print_row, run

OUR_SIDE = ["dotnet", "artifacts/bin/EmFunctional.Benchmarks/release/EmFunctional.Benchmarks.dll", "smoother"]
R_SIDE = ["Rscript", "benchmarks/peers/linear.R"]
SCALE = float(os.environ.get("LINEAR_SCALE", 1))


def system_of(structure, columns, states, random):
    """The transition, the observation matrix and the states' variances. The noise has unit variance."""
    if structure == "level":
        return np.eye(1), np.eye(1), [0.1]
    if structure == "trend":
        return np.array([[1.0, 1], [0, 1]]), np.array([[1.0, 0]]), [0.1, 0.001]
    return np.diag(np.linspace(0.9, 0.5, states)), random.normal(size=(columns, states)), [1.0] * states


def simulate(transition, observation, variances, steps, random):
    """The transition is upper triangular, so each state follows from the later ones."""
    states = random.normal(size=(steps, len(variances))) * np.sqrt(variances)
    for i in reversed(range(len(variances))):
        inputs = states[:, i] + states[:, i + 1:] @ transition[i, i + 1:]
        states[:, i] = lfilter([1], [1, -transition[i, i]], inputs)
    return states @ observation.T + random.normal(size=(steps, len(observation)))


def statsmodels_seconds(series, transition, observation, variances):
    """It is asked only for the states and their covariances, and not for the lagged ones that EM needs too."""
    columns, states = observation.shape
    smoother = KalmanSmoother(columns, states, transition=transition, design=observation, selection=np.eye(states),
                              state_cov=np.diag(variances), obs_cov=np.eye(columns))
    smoother.bind(np.ascontiguousarray(series))
    smoother.initialize_known(np.zeros(states), 1e7 * np.eye(states))

    # These two run the compiled loops, and skip the copying of results that the public method adds.
    def seconds():
        began = time.perf_counter()
        smoother._filter()
        smoother._smooth(smoother_output=SMOOTHER_STATE | SMOOTHER_STATE_COV)
        return time.perf_counter() - began

    return min(seconds() for _ in range(3))


def iteration(folder, structure, steps, columns=1, states=1, missing=0.0):
    random = np.random.default_rng(1)
    system = system_of(structure, columns, states, random)
    series = simulate(*system, int(steps * SCALE), random)
    series[random.random(series.shape) < missing] = np.nan
    path = f"{folder}/series.csv"
    np.savetxt(path, series, fmt="%.17g", delimiter=",")

    ours = float(run([*OUR_SIDE, path, structure, states]).output) / 1000
    peers = {"statsmodels": statsmodels_seconds(series, *system)}
    if structure != "general":
        peers["KalmanSmooth"] = float(run([*R_SIDE, "smoother", path, states]).output)

    beside = ", ".join(f"{name} {1000 * seconds:.1f} ms" for name, seconds in peers.items())
    return f"{1000 * ours:.2f} ms", beside, ours / min(peers.values()), ""


def whole_fit(folder, rows, columns, factors, *options):
    """The ratio sets our whole command against the faster peer's reading and fitting."""
    random = np.random.default_rng(1)
    rows = int(rows * SCALE)
    signal = random.normal(size=(rows, factors)) @ random.normal(size=(factors, columns))
    path = f"{folder}/table.csv"
    header = ",".join(f"x{column + 1}" for column in range(columns))
    table = signal + random.normal(size=(rows, columns)) * random.uniform(1, 3, columns)
    np.savetxt(path, table, fmt="%.6g", delimiter=",", header=header, comments="")

    ours = emfit("factor", path, "--dimensions", factors, *options)
    in_r = run([*R_SIDE, "factor", path, factors])
    r_seconds, r_likelihood = map(float, in_r.lines[0])

    began = time.perf_counter()
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    read = time.perf_counter()
    fit = FactorAnalysis(factors).fit(table)
    ended = time.perf_counter()

    beside = (f"factanal {r_seconds:.2f} s ({in_r.seconds:.2f} s with reading), "
              f"scikit-learn {ended - read:.2f} s ({ended - began:.2f} s with reading)")
    gain = ours.report["logLikelihood"] - max(r_likelihood, rows * fit.score(table))
    errors = sum(estimate["standardError"] is not None for estimate in ours.report["parameters"])
    remark = f"log-likelihood {gain:+.4f}, {errors} errors"
    return f"{ours.seconds:.2f} s", beside, ours.seconds / min(in_r.seconds, ended - began), remark


JOBS = {
    "An iteration of a level, 1,000,000 steps": lambda folder: iteration(folder, "level", 1_000_000),
    "An iteration of a trend, 1,000,000 steps": lambda folder: iteration(folder, "trend", 1_000_000, states=2),
    "An iteration of a level, 10% missing": lambda folder: iteration(folder, "level", 1_000_000, missing=0.1),
    "An iteration of 4 states and 8 columns, 100,000 steps":
        lambda folder: iteration(folder, "general", 100_000, columns=8, states=4),
    "An iteration of 4 states and 8 columns, 10% missing":
        lambda folder: iteration(folder, "general", 100_000, columns=8, states=4, missing=0.1),
    "`factor`, 100,000 × 100, 5 factors": lambda folder: whole_fit(folder, 100_000, 100, 5),
    "`factor --se none`, the same": lambda folder: whole_fit(folder, 100_000, 100, 5, "--se", "none"),
}

print_header("Job", "Ours", "Beside", "Ratio", "Result")
for title, job in JOBS.items():
    if is_wanted(title, sys.argv[1:]):
        with tempfile.TemporaryDirectory() as scratch:
            our_time, peer_times, ratio, result = job(scratch)
        print_row(title, our_time, peer_times, f"{ratio:.3f}", result)
