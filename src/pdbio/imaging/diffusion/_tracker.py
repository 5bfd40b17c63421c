"""The compiled core of tractography. Positions are in voxels, and directions are unit vectors in the world.

A field has ten values per voxel: FA, the principal direction, and the tensor's upper triangle. Its two outermost
layers must be empty, and a step must not exceed a voxel, so that no index needs checking.
"""

import math
from typing import Any

import numpy as np
from numba import njit, prange

from pdbio._arrays import FloatArray, IntArray

FACT, RUNGE_KUTTA, TENSORLINE, STREAMLINE = range(4)
_PUNCTURE = 0.2  # Weinstein's weight of the deflected direction
_SEEDS_PER_TASK = 64
_GOOD_GUESS_COSINE = 0.99
Vector = tuple[float, float, float]

_compiled = njit(cache=True, fastmath=True, error_model="numpy", inline="always")


@njit(cache=True, fastmath=True, error_model="numpy", parallel=True)
def track(
    field: FloatArray,
    voxels_per_step: FloatArray,
    seeds: FloatArray,
    algorithm: int,
    stop_fa: float,
    min_cosine: float,
    min_steps: int,
    max_steps: int,
    steps_per_knot: float,
    steps_per_point: float,
    points: FloatArray,
    lengths: IntArray,
) -> None:
    """Fill `points` with a smoothed streamline per seed, and `lengths` with its number of points, or 0."""
    for task in prange((len(seeds) + _SEEDS_PER_TASK - 1) // _SEEDS_PER_TASK):
        path = np.empty((2 * max_steps + 1, 3))
        knots = np.empty((max_steps + 4, 3))
        for seed in range(task * _SEEDS_PER_TASK, min((task + 1) * _SEEDS_PER_TASK, len(seeds))):
            path[max_steps] = seeds[seed]
            ahead = _follow(field, voxels_per_step, algorithm, stop_fa, min_cosine, path, max_steps, 1, max_steps)
            left = max_steps - ahead
            behind = _follow(field, voxels_per_step, algorithm, stop_fa, min_cosine, path, max_steps, -1, left)
            lengths[seed] = 0
            if ahead + behind >= min_steps:
                line = path[max_steps - behind : max_steps + ahead + 1]
                lengths[seed] = _smooth(line, steps_per_knot, steps_per_point, knots, points[seed])


@njit(cache=True, fastmath=True, error_model="numpy")
def _follow(
    field: FloatArray,
    voxels_per_step: FloatArray,
    algorithm: int,
    stop_fa: float,
    min_cosine: float,
    path: FloatArray,
    start: int,
    sense: int,
    max_steps: int,
) -> int:
    """Extend `path` from `start`, up or down by `sense`. The last point is the first beyond the fibre."""
    at = (path[start, 0], path[start, 1], path[start, 2])
    heading = _scaled(_nearest(field, at)[1], float(sense))
    for step in range(max_steps):
        fa, direction = _direction(field, voxels_per_step, algorithm, at, heading)
        if fa < stop_fa or (step > 0 and _dot(direction, heading) < min_cosine):
            return step
        heading = direction
        at = _advanced(at, heading, voxels_per_step, 1.0)
        row = start + sense * (step + 1)
        path[row, 0], path[row, 1], path[row, 2] = at
    return max_steps


@_compiled
def _direction(
    field: FloatArray, voxels_per_step: FloatArray, algorithm: int, at: Vector, heading: Vector
) -> tuple[float, Vector]:
    if algorithm == FACT:  # Mori et al. 1999: the voxel's own direction
        fa, own = _nearest(field, at)
        return fa, _along(own, heading)
    if algorithm == STREAMLINE:  # Conturo et al. 1999: Euler's method on interpolated directions
        return _blended_direction(field, at, heading)
    fa, first, second = _blended_tensor(field, at)
    if algorithm == RUNGE_KUTTA:  # Basser et al. 2000: the interpolated tensor's direction half a step ahead
        here = _principal_near(first, second, heading)
        _, first, second = _blended_tensor(field, _advanced(at, here, voxels_per_step, 0.5))
        return fa, _principal_near(first, second, here)
    # Weinstein et al. 1999: the less linear the tensor, the more it only deflects the heading.
    principal, largest, middle = _principal(first, second)
    principal = _along(principal, heading)
    (xx, xy, xz), (yy, yz, zz) = first, second
    deflected = _unit((_dot(first, heading), _dot((xy, yy, yz), heading), _dot((xz, yz, zz), heading)))
    linearity = (largest - middle) / max(xx + yy + zz, 1e-12)
    carried = _sum(_scaled(heading, 1 - _PUNCTURE), _scaled(deflected, _PUNCTURE))
    return fa, _unit(_sum(_scaled(principal, linearity), _scaled(carried, 1 - linearity)))


@_compiled
def _nearest(field: FloatArray, at: Vector) -> tuple[float, Vector]:
    i, j, k = int(at[0] + 0.5), int(at[1] + 0.5), int(at[2] + 0.5)
    return float(field[i, j, k, 0]), _three(field, i, j, k, 1)


@_compiled
def _blended_direction(field: FloatArray, at: Vector, heading: Vector) -> tuple[float, Vector]:
    fa, total = 0.0, (0.0, 0.0, 0.0)
    for corner in range(8):
        i, j, k, weight = _corner(at, corner)
        fa += weight * field[i, j, k, 0]
        total = _sum(total, _scaled(_along(_three(field, i, j, k, 1), heading), weight * field[i, j, k, 0]))
    return fa, _unit(total)


@_compiled
def _blended_tensor(field: FloatArray, at: Vector) -> tuple[float, Vector, Vector]:
    # Unsigned indices need no test for counting from the end.
    i, j, k = np.uint32(at[0]), np.uint32(at[1]), np.uint32(at[2])
    rest = np.float32(at[0] - i), np.float32(at[1] - j), np.float32(at[2] - k)
    cell = i, j, k
    return (
        _blend(field, cell, rest, 0),
        (_blend(field, cell, rest, 4), _blend(field, cell, rest, 5), _blend(field, cell, rest, 6)),
        (_blend(field, cell, rest, 7), _blend(field, cell, rest, 8), _blend(field, cell, rest, 9)),
    )


@njit(cache=True, fastmath=True, error_model="numpy", forceinline=True)
def _blend(field: FloatArray, cell: tuple[Any, Any, Any], rest: tuple[Any, Any, Any], value: int) -> float:
    (i, j, k), (x, y, z), one = cell, rest, np.uint32(1)
    a = field[i, j, k, value] + z * (field[i, j, k + one, value] - field[i, j, k, value])
    b = field[i, j + one, k, value] + z * (field[i, j + one, k + one, value] - field[i, j + one, k, value])
    i += one
    c = field[i, j, k, value] + z * (field[i, j, k + one, value] - field[i, j, k, value])
    d = field[i, j + one, k, value] + z * (field[i, j + one, k + one, value] - field[i, j + one, k, value])
    low, high = a + y * (b - a), c + y * (d - c)
    return np.float64(low + x * (high - low))


@_compiled
def _corner(at: Vector, corner: int) -> tuple[int, int, int, float]:
    i, j, k = int(at[0]) + (corner >> 2), int(at[1]) + (corner >> 1 & 1), int(at[2]) + (corner & 1)
    return i, j, k, (1 - abs(at[0] - i)) * (1 - abs(at[1] - j)) * (1 - abs(at[2] - k))


@njit(cache=True, fastmath=True, error_model="numpy", forceinline=True)
def _principal(first: Vector, second: Vector) -> tuple[Vector, float, float]:
    """The leading eigenvector and the two leading eigenvalues, in closed form."""
    (xx, xy, xz), (yy, yz, zz) = first, second
    mean = (xx + yy + zz) / 3
    a, b, c = xx - mean, yy - mean, zz - mean
    spread = math.sqrt((a * a + b * b + c * c + 2 * (xy * xy + xz * xz + yz * yz)) / 6) + 1e-20
    determinant = _dot((a, xy, xz), _cross((xy, b, yz), (xz, yz, c)))
    s = math.sqrt(max(1 + determinant / (2 * spread * spread * spread), 0.0))
    # cos(acos(s * s - 1) / 3), within 1e-6.
    cosine = 0.500000385 + s * (
        0.408232139 + s * (-0.055390014 + s * (0.018180695 + s * (-0.006592437 + s * (0.001859908 + s * -0.000265290))))
    )
    largest = mean + 2 * spread * cosine
    middle = mean + spread * (math.sqrt(max(3 - 3 * cosine * cosine, 0.0)) - cosine)
    rows = (xx - largest, xy, xz), (xy, yy - largest, yz), (xz, yz, zz - largest)
    best = _cross(rows[0], rows[1])
    for other in (_cross(rows[0], rows[2]), _cross(rows[1], rows[2])):
        if _dot(other, other) > _dot(best, best):
            best = other
    return _unit(best), largest, middle


@njit(cache=True, fastmath=True, error_model="numpy", forceinline=True)
def _principal_near(first: Vector, second: Vector, guess: Vector) -> Vector:
    """The leading eigenvector, on the side of a unit `guess`.

    One step of Rayleigh's iteration cubes a good guess's error, for a third of the closed form's work.
    """
    (xx, xy, xz), (yy, yz, zz) = first, second
    value = _dot(guess, (_dot(first, guess), _dot((xy, yy, yz), guess), _dot((xz, yz, zz), guess)))
    a, b, c = (xx - value, xy, xz), (xy, yy - value, yz), (xz, yz, zz - value)
    found = _unit((_dot(_cross(b, c), guess), _dot(_cross(c, a), guess), _dot(_cross(a, b), guess)))
    # Near the middle eigenvector the step points backwards, and near the last the value is below the mean.
    if _dot(found, guess) > _GOOD_GUESS_COSINE and 3 * value > xx + yy + zz:
        return found
    return _along(_principal(first, second)[0], guess)


@njit(cache=True, fastmath=True, error_model="numpy")
def _smooth(line: FloatArray, steps_per_knot: float, steps_per_point: float, knots: FloatArray, out: FloatArray) -> int:
    """A cubic B-spline on evenly spaced points of the line. Mirrored end knots keep its ends in place."""
    steps = len(line) - 1
    spans, count = max(1, int(steps / steps_per_knot + 0.5)), max(1, int(steps / steps_per_point + 0.5))
    for knot in range(spans + 1):
        place = knot * steps / spans
        low = min(int(place), steps - 1)
        for axis in range(3):
            knots[knot + 1, axis] = line[low, axis] + (place - low) * (line[low + 1, axis] - line[low, axis])
    for axis in range(3):
        knots[0, axis] = 2 * knots[1, axis] - knots[2, axis]
        knots[spans + 2, axis] = 2 * knots[spans + 1, axis] - knots[spans, axis]
    for point in range(count + 1):
        place = point * spans / count
        span = min(int(place), spans - 1)
        t = place - span
        w0, w1, w3 = (1 - t) ** 3 / 6, (3 * t**3 - 6 * t * t + 4) / 6, t**3 / 6
        for axis in range(3):
            outer = w0 * knots[span, axis] + w3 * knots[span + 3, axis]
            out[point, axis] = outer + w1 * knots[span + 1, axis] + (1 - w0 - w1 - w3) * knots[span + 2, axis]
    return count + 1


@_compiled
def _advanced(at: Vector, direction: Vector, voxels_per_step: FloatArray, steps: float) -> Vector:
    m = voxels_per_step
    rows = (m[0, 0], m[0, 1], m[0, 2]), (m[1, 0], m[1, 1], m[1, 2]), (m[2, 0], m[2, 1], m[2, 2])
    return _sum(at, _scaled((_dot(rows[0], direction), _dot(rows[1], direction), _dot(rows[2], direction)), steps))


@_compiled
def _three(field: FloatArray, i: int, j: int, k: int, first: int) -> Vector:
    return (
        np.float64(field[i, j, k, first]),
        np.float64(field[i, j, k, first + 1]),
        np.float64(field[i, j, k, first + 2]),
    )


@_compiled
def _along(direction: Vector, heading: Vector) -> Vector:
    return _scaled(direction, -1.0 if _dot(direction, heading) < 0 else 1.0)


@_compiled
def _unit(v: Vector) -> Vector:
    return _scaled(v, 1 / (math.sqrt(_dot(v, v)) + 1e-100))


@_compiled
def _scaled(v: Vector, factor: float) -> Vector:
    return v[0] * factor, v[1] * factor, v[2] * factor


@_compiled
def _sum(u: Vector, v: Vector) -> Vector:
    return u[0] + v[0], u[1] + v[1], u[2] + v[2]


@_compiled
def _dot(u: Vector, v: Vector) -> float:
    return u[0] * v[0] + u[1] * v[1] + u[2] * v[2]


@_compiled
def _cross(u: Vector, v: Vector) -> Vector:
    return u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]
