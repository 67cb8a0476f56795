"""Simulated tables that several comparisons share."""
import numpy as np


def labelled_clusters(random, n, d, k, spread, draw_labels):
    """The rows, their labels and the true centres."""
    centres = random.normal(0, 3 * spread / np.sqrt(d), (k, d)) if d > 1 else 3.0 * np.arange(k)[:, None]
    mixing = np.eye(d) + random.normal(0, 0.3 / np.sqrt(d), (k, d, d))
    labels, noise = draw_labels(), random.normal(size=(n, d))
    for c in range(k):
        noise[labels == c] = noise[labels == c] @ mixing[c] + centres[c]
    return noise, labels, centres


def clusters(random, n, d, k, spread=1.0):
    table, _, centres = labelled_clusters(random, n, d, k, spread, lambda: random.integers(k, size=n))
    return table, centres + random.normal(0, 1 / np.sqrt(d), (k, d))
