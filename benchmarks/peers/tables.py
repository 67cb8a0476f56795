"""Simulated tables that several comparisons share."""
import numpy as np


def clusters(random, n, d, k, spread=1.0):
    centres = random.normal(0, 3 * spread / np.sqrt(d), (k, d)) if d > 1 else 3.0 * np.arange(k)[:, None]
    mixing = np.eye(d) + random.normal(0, 0.3 / np.sqrt(d), (k, d, d))
    labels, noise = random.integers(k, size=n), random.normal(size=(n, d))
    for c in range(k):
        noise[labels == c] = noise[labels == c] @ mixing[c] + centres[c]
    return noise, centres + random.normal(0, 1 / np.sqrt(d), (k, d))
