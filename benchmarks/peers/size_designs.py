"""Tables whose true groups are known. A design takes a generator, and gives the rows and each one's group.

An outlier is in group -1. In a regression the response is the last column.
"""
from dataclasses import dataclass
from typing import Callable

import numpy as np


@dataclass
class Design:
    title: str
    kind: str
    size: int
    draw: Callable
    samples: int = 20
    is_held_out: bool = False


def centres(size, columns, gap):
    """Points round a circle, or in one column along a line, whose neighbours are a gap apart."""
    points = np.zeros((size, columns))
    if columns == 1 or size <= 2:
        points[:, 0] = gap * np.arange(size)
    else:
        angles = 2 * np.pi * np.arange(size) / size
        points[:, :2] = gap / (2 * np.sin(np.pi / size)) * np.c_[np.cos(angles), np.sin(angles)]
    return points


def oblique(random, columns):
    """Random axes, with standard deviations from 0.4 to 1.4."""
    return np.diag(np.linspace(0.4, 1.4, columns)) @ np.linalg.qr(random.normal(size=(columns, columns)))[0]


def groups_along_chain(random, rows, size):
    moves = np.where(random.random(rows) < 0.9, 0, random.integers(1, max(size, 2), rows))
    return np.cumsum(moves) % size


def with_outliers(random, values, groups, count, columns=slice(None)):
    for row in random.choice(len(groups), count, replace=False):
        direction = random.normal(size=values[row, columns].shape)
        values[row, columns] += random.uniform(30, 300) * direction / np.linalg.norm(direction)
        groups[row] = -1
    return values, groups


def clusters(title, size, rows, columns, gap=5, is_oblique=False, shares=None, grid=None, outliers=0, kind="mixture", **others):
    def draw(random):
        groups = groups_along_chain(random, rows, size) if kind == "chain" else random.choice(size, rows, p=shares)
        shapes = [oblique(random, columns) if is_oblique else np.eye(columns) for _ in range(size)]
        noise = np.array([random.normal(size=columns) @ shapes[group] for group in groups])
        values = centres(size, columns, gap)[groups] + noise
        return with_outliers(random, grid * np.round(values / grid) if grid else values, groups, outliers)

    return Design(f"{title}, {rows:,} × {columns}", kind, size, draw, **others)


def lines(title, size, rows, predictors, outliers=0, **others):
    def draw(random):
        groups = random.choice(size, rows)
        x = random.normal(size=(rows, predictors))
        y = 4 * groups + (1 - 2 * (groups % 2)) * x.sum(axis=1) + random.normal(size=rows)
        return with_outliers(random, np.c_[x, y], groups, outliers, columns=slice(-1, None))

    return Design(f"{title}, {rows} × {predictors}", "regression", size, draw, **others)


def rare(random):
    groups = np.r_[random.choice(2, 49_980), [2] * 20]
    means = np.array([[0, 0], [5, 0], [2.5, 4]])
    return means[groups] + np.array([1, 1, 0.1])[groups, None] * random.normal(size=(50_000, 2)), groups


DESIGNS = [
    clusters("1 cluster", 1, 30, 1, samples=40),
    clusters("1 spherical", 1, 30, 2, samples=40),
    clusters("1 oblique", 1, 50, 5, is_oblique=True),
    clusters("1 rounded", 1, 200, 2, grid=1),
    clusters("2 clusters", 2, 60, 1, gap=4),
    clusters("3 spherical", 3, 30, 2, gap=6),
    clusters("3 spherical", 3, 100, 5, gap=4),
    clusters("3 oblique", 3, 300, 3, is_oblique=True),
    clusters("5 of unlike sizes", 5, 500, 2, shares=[0.4, 0.3, 0.15, 0.1, 0.05]),
    clusters("12 spherical", 12, 480, 2, gap=7, samples=10),
    clusters("2 rounded", 2, 120, 2, grid=1),
    clusters("2 and an outlier", 2, 200, 1, outliers=1),
    clusters("3 and 5 outliers", 3, 300, 2, outliers=5),
    clusters("4 oblique", 4, 5000, 3, is_oblique=True, samples=4),
    Design("2 and one of 20 tight rows, 50,000 × 2", "mixture", 3, rare, samples=3),
    lines("1 line", 1, 30, 1),
    lines("1 line", 1, 50, 3),
    lines("2 lines", 2, 100, 1),
    lines("2 lines and an outlier", 2, 200, 1, outliers=1, samples=10),
    clusters("1 state", 1, 50, 1, kind="chain"),
    clusters("2 states", 2, 200, 1, gap=2.5, kind="chain"),
    clusters("3 states and an outlier", 3, 500, 1, gap=3, outliers=1, kind="chain", samples=10),
    clusters("1 oblique", 1, 40, 3, is_oblique=True, is_held_out=True),
    clusters("2 of unlike sizes", 2, 80, 3, shares=[0.85, 0.15], is_held_out=True),
    clusters("4 oblique", 4, 200, 4, is_oblique=True, is_held_out=True),
    clusters("3 oblique and rounded", 3, 300, 2, is_oblique=True, grid=0.5, is_held_out=True),
    clusters("4 and 2 outliers", 4, 200, 3, outliers=2, is_held_out=True),
    lines("1 line", 1, 40, 2, is_held_out=True),
    lines("3 lines", 3, 300, 2, samples=10, is_held_out=True),
    clusters("2 states", 2, 150, 2, gap=3, kind="chain", samples=10, is_held_out=True),
]
