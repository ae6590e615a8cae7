"""The deformed models, made by Manifold: Boolean, refine and warp, to scanform's accuracy."""

import math
from collections.abc import Callable

import numpy as np
from manifold3d import Manifold, OpType
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A quarter of a pixel, at the benchmark's eight pixels to a unit.
SAG = 0.25 / 8


def basis(degree: int, t: Array) -> Array:
    return np.stack([math.comb(degree, i) * t**i * (1 - t) ** (degree - i) for i in range(degree + 1)], 1)


def evaluate(points: Array, local: Array) -> Array:
    s, t, u = (basis(points.shape[axis] - 1, local[:, axis]) for axis in range(3))
    weights = np.einsum("pi,pj,pk->pijk", s, t, u).reshape(len(local), -1)
    return np.asarray(weights @ points.reshape(-1, 3))


def ffd(solid: Manifold, points: Array) -> Manifold:
    """Refines until a chord sags by SAG where the lattice curves most along an axis, and warps."""
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    probes, step = np.random.default_rng(0).random((300, 3)), 1e-3
    bends = [
        np.linalg.norm(sum(w * evaluate(points, probes + k * d) for k, w in ((-1, 1), (0, -2), (1, 1))), axis=1).max()
        / (step * size) ** 2
        for d, size in zip(np.eye(3) * step, high - low, strict=True)
    ]
    refined = solid.refine_to_length(math.sqrt(8 * SAG / max(bends)))
    return refined.warp_batch(lambda p: evaluate(points, (p - low) / (high - low)))


def moved(solid: Manifold, degree: tuple[int, int, int], move: Callable[[int, int, int], list[float]]) -> Manifold:
    low, high = np.reshape(solid.bounding_box(), (2, 3))
    shape = tuple(d + 1 for d in degree)
    points = [low + (high - low) * np.divide(index, degree) + move(*index) for index in np.ndindex(shape)]
    return ffd(solid, np.reshape(points, (*shape, 3)))


def bent_plate() -> Manifold:
    heights = [[-12, 14, -10, 6], [8, 30, -26, -4], [-6, -24, 28, 10], [10, -8, 12, -12]]
    hole = Manifold.cylinder(4, 0.95, 0.95, 32, True)
    holes = [hole.translate([i * 2.5 - 48.75, j * 2.5 - 48.75, 0]) for i in range(40) for j in range(40)]
    plate = Manifold.batch_boolean([Manifold.cube([100, 100, 3], True), *holes], OpType.Subtract)
    return moved(plate, (3, 3, 3), lambda i, j, _: [0, 0, heights[i][j]])


def figure_35() -> Manifold:
    stroke, sides = 2.6, math.ceil(math.pi * math.sqrt(7 / (2 * SAG)))

    def bent(path: list[list[float]], across: list[list[float]]) -> Manifold:
        points = [
            [[[x + j * stroke * dx, y + j * stroke * dy, k * 7] for k in (-1, 1)] for j in (-1, 1)]
            for (x, y), (dx, dy) in zip(path, across, strict=True)
        ]
        return ffd(Manifold.cylinder(30, stroke, stroke, sides).rotate([0, 90, 0]), np.array(points))

    def wave(i: int, j: int, k: int) -> list[float]:
        return [0, 0, [0, 0.6, -1.2, 1.2, -0.6, 0][i] * (44 if j == 1 else 30) * (k == 0)]

    stem = Manifold.cylinder(30, 1, 1, sides).scale([stroke, 7, 1]).rotate([-90, 0, 0]).translate([0, -15, 0])
    arch = bent([[0, -1.5], [18, -1.5], [18, 12.4], [0, 12.4]], [[0, 1], [-1.33, 1], [-1.33, -1], [0, -1]])
    foot = bent([[5, -1.5], [12, -4], [13, -15]], [[0.4, 0.9], [0.9, 0.7], [1, 0]])
    half = [[0.9, 0.4], [0.7, 1.3], [-2.3, 2], [-0.8, -3]]
    s = bent([[-8, -8], [-2, -22], [22, -12], [10, 3], [-10, -3], [-22, 12], [2, 22], [8, 8]], half + half[::-1])
    letters = (
        s.translate([-25, 0, 0]) + (stem + arch + foot).translate([-7, 0, 0]) + (stem + arch).translate([17, 0, 0])
    )
    waved = moved(Manifold.cube([100, 60, 20]).translate([-50, -30, 0]), (5, 2, 1), wave)
    block = Manifold.cube([84, 44, 18]).translate([-42, -22, -12])
    base = moved(block, (1, 1, 2), lambda i, j, k: [(8 * i - 4) * (k == 0), (8 * j - 4) * (k == 0), 0])
    return (base - letters - waved) + (letters ^ waved)
