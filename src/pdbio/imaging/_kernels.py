"""Compiled loops over images. Arrays are float32 of (channels, x, y, z), and displacements are in voxels."""

import numpy as np
from numba import njit

from pdbio._arrays import FloatArray


def blurred(images: FloatArray, sigma_voxels: float) -> FloatArray:
    reach = int(2.5 * sigma_voxels + 0.5)
    taps = np.exp(-0.5 * (np.arange(-reach, reach + 1) / sigma_voxels) ** 2)
    return _convolved(images, (taps / taps.sum()).astype(np.float32))


def box_means(images: FloatArray, radius_voxels: int) -> FloatArray:
    side = 2 * radius_voxels + 1
    return _convolved(images, np.full(side, 1 / side, np.float32))


@njit(cache=True, fastmath=True)
def _convolved(images: FloatArray, taps: FloatArray) -> FloatArray:
    """Along each axis in turn, with the edges repeated. A plane at a time, which stays in the cache."""
    channels, nx, ny, nz = images.shape
    reach, out = len(taps) // 2, np.zeros_like(images)
    plane, line = np.empty((ny, nz), np.float32), np.empty(nz + 2 * reach, np.float32)
    for channel in range(channels):
        for x in range(nx):
            plane[:] = 0
            for tap in range(len(taps)):
                source, weight = images[channel, min(max(x + tap - reach, 0), nx - 1)], taps[tap]
                for y in range(ny):
                    for z in range(nz):
                        plane[y, z] += weight * source[y, z]
            for y in range(ny):
                line[:] = 0
                middle, target = line[reach : reach + nz], out[channel, x, y]
                for tap in range(len(taps)):
                    row, weight = plane[min(max(y + tap - reach, 0), ny - 1)], taps[tap]
                    for z in range(nz):
                        middle[z] += weight * row[z]
                line[:reach], line[reach + nz :] = middle[0], middle[-1]
                for tap in range(len(taps)):
                    row, weight = line[tap : tap + nz], taps[tap]
                    for z in range(nz):
                        target[z] += weight * row[z]
    return out


@njit(cache=True, fastmath=True)
def displaced(images: FloatArray, field: FloatArray) -> FloatArray:
    """Each voxel's value at its place plus the field, linearly interpolated, with the edges repeated."""
    channels, nx, ny, nz = images.shape
    out = np.empty_like(images)
    for x in range(nx):
        for y in range(ny):
            for z in range(nz):
                i, a = _split(np.float32(x) + field[0, x, y, z], nx)
                j, b = _split(np.float32(y) + field[1, x, y, z], ny)
                k, c = _split(np.float32(z) + field[2, x, y, z], nz)
                for channel in range(channels):
                    one = images[channel]
                    near = _mix(
                        _mix(one[i, j, k], one[i, j, k + 1], c), _mix(one[i, j + 1, k], one[i, j + 1, k + 1], c), b
                    )
                    low, high = (
                        _mix(one[i + 1, j, k], one[i + 1, j, k + 1], c),
                        _mix(one[i + 1, j + 1, k], one[i + 1, j + 1, k + 1], c),
                    )
                    out[channel, x, y, z] = _mix(near, _mix(low, high, b), a)
    return out


@njit(cache=True, inline="always")
def _split(place: float, size: int) -> tuple[int, float]:
    place = min(max(place, np.float32(0)), np.float32(size - 1))  # type: ignore[assignment]
    whole = min(int(place), size - 2)
    return np.uint32(whole), place - np.float32(whole)  # type: ignore[return-value]


@njit(cache=True, inline="always")
def _mix(low: float, high: float, share: float) -> float:
    return low + share * (high - low)


@njit(cache=True, fastmath=True)
def along_slopes(image: FloatArray, weights: FloatArray) -> FloatArray:
    """One image's gradient, of (x, y, z), times a weight per voxel. It is 0 at the edges."""
    nx, ny, nz = image.shape
    out = np.zeros((3, nx, ny, nz), np.float32)
    for x in range(1, nx - 1):
        for y in range(1, ny - 1):
            for z in range(1, nz - 1):
                half = weights[x, y, z] * np.float32(0.5)
                out[0, x, y, z] = half * (image[x + 1, y, z] - image[x - 1, y, z])
                out[1, x, y, z] = half * (image[x, y + 1, z] - image[x, y - 1, z])
                out[2, x, y, z] = half * (image[x, y, z + 1] - image[x, y, z - 1])
    return out
