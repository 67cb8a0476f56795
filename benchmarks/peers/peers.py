"""The Python peers. Usage: peers.py FOLDER PEER. Prints milliseconds an iteration and the log-likelihood."""
import sys
import time
import warnings

import numpy as np

FEW, MANY = 2, 12
warnings.simplefilter("ignore")
folder, peer = sys.argv[1:]
n, d, k = np.fromfile(f"{folder}/shape").astype(int)
data = np.fromfile(f"{folder}/data").reshape(n, d)
means = np.fromfile(f"{folder}/means").reshape(-1, d)


def timed(run):
    start = time.perf_counter()
    result = run()
    return 1000 * (time.perf_counter() - start), result


def per_iteration(run, score, repeats=2):
    few = min(timed(lambda: run(FEW))[0] for _ in range(repeats))
    many, result = min((timed(lambda: run(MANY)) for _ in range(repeats)), key=lambda pair: pair[0])
    return (many - few) / (MANY - FEW), score(result)


def scikit_learn():
    from sklearn.mixture import GaussianMixture

    def run(iterations):
        return GaussianMixture(k, tol=0, reg_covar=0, max_iter=iterations, init_params="random", weights_init=np.full(k, 1 / k),
                               means_init=means, precisions_init=np.tile(np.eye(d), (k, 1, 1))).fit(data)
    return per_iteration(run, lambda model: n * model.score(data))


def pomegranate():
    from pomegranate import HiddenMarkovModel, NormalDistribution
    sequences = list(data.reshape(-1, 10_000))

    def run(iterations, jobs):
        model = HiddenMarkovModel.from_matrix(np.full((k, k), 1 / k), [NormalDistribution(mean, 1) for mean in means[:, 0]], np.full(k, 1 / k))
        # It makes one more update than it is asked for.
        return model.fit(sequences, min_iterations=iterations - 1, max_iterations=iterations - 1, n_jobs=jobs)
    return min(per_iteration(lambda iterations: run(iterations, jobs), lambda model: sum(map(model.log_probability, sequences)), 1) for jobs in (1, 2))


def scipy_csr():
    from scipy import sparse, special
    y, x = np.mgrid[:d, :d] - d // 2
    inside = np.flatnonzero(x * x + y * y <= (d // 2) ** 2)
    blocks = []
    for angle in np.pi * np.arange(d) / d:
        t = x.flat[inside] * np.cos(angle) - y.flat[inside] * np.sin(angle) + d // 2
        reach = max(abs(np.cos(angle)), abs(np.sin(angle)))
        bins = np.concatenate([np.floor(t), np.floor(t) + 1]).astype(int)
        weights = (1 - abs(bins - np.tile(t, 2)) / reach) / reach
        keep = (weights > 1e-12) & (bins >= 0) & (bins < d)
        blocks.append(sparse.csr_matrix((weights[keep], (bins[keep], np.tile(inside, 2)[keep])), shape=(d, d * d)))
    forward = sparse.vstack(blocks, format="csr")
    backward, counts = forward.T.tocsr(), data.T.ravel()
    seen, sensitivity = counts > 0, np.maximum(forward.T @ np.ones(d * d), 1e-300)

    def run(iterations):
        image = np.ones(d * d)
        for _ in range(iterations + 1):
            mean = forward @ image
            likelihood = counts[seen] @ np.log(mean[seen]) - mean.sum()
            image = image * (backward @ (counts / np.maximum(mean, 1e-300))) / sensitivity
        return likelihood
    return per_iteration(run, lambda likelihood: likelihood - special.gammaln(counts + 1).sum(), 3)


print(*globals()[peer]())
