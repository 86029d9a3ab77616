"""Tiles of cloudiness for the layers. Each holds unit normal deviates, so coverage is a threshold."""

from functools import lru_cache

import numpy as np
from scipy import fft, ndimage
from scipy.spatial import KDTree
from scipy.special import ndtri

from proc.checks import Floats
from proc.noise.hashing import key_of, uniform

TEXELS = 512
CELLS = 16  # of the pattern, across the tile
_FIBRE_STEPS = 22


@lru_cache(maxsize=8)
def pattern(name: str, seed: int) -> Floats:
    """Return the cloudiness at the scale of single clouds. The wind blows along a row."""
    return _normal(_PATTERNS[name](seed))


@lru_cache(maxsize=8)
def variation(seed: int) -> Floats:
    """Return a tile to lay much wider, of (cloudiness, two shifts of the pattern, heights of the tops)."""
    spectra = [(5.0, 3.0), (2.5, 6.5), (2.5, 6.5), (7.0, 4.0)]
    return np.stack(
        [_normal(_spectral(key_of(seed, 41 + k), *each)[::2, ::2]) for k, each in enumerate(spectra)], axis=2
    )


def _normal(values: Floats) -> Floats:
    result = np.empty(values.size)
    result[np.argsort(values, axis=None, kind="stable")] = ndtri((np.arange(values.size) + 0.5) / values.size)
    return result.reshape(values.shape)


def _spectral(seed: int, lowest: float, decay: float, stretch: float = 1.0) -> Floats:
    """Unit noise whose power peaks at `lowest` waves a tile and falls beyond that as a power of `decay`."""
    waves = (
        np.hypot(stretch * fft.rfftfreq(TEXELS, 1 / TEXELS), fft.fftfreq(TEXELS, 1 / TEXELS)[:, None])
        / lowest
    )
    phases = np.exp(2j * np.pi * uniform(seed, 40, waves.size).reshape(waves.shape))
    values = fft.irfft2(phases * waves / (1 + waves**2) ** (decay / 4 + 0.5))
    return np.asarray(values / values.std())


def _cells(seed: int, along: int, across: int, wobble: float) -> Floats:
    """Unit noise of round domes, one in each cell of a loose lattice."""
    side = min(TEXELS, 8 * max(along, across))
    counts = np.array([across, along])
    cells = np.indices((across, along)).reshape(2, -1).T
    sites = cells + 0.5 + wobble * (uniform(seed, 40, cells.size).reshape(-1, 2) - 0.5) * 0.999
    places = (np.indices((side, side)).reshape(2, -1).T + 0.5) / side * counts
    domes = -(KDTree(sites, boxsize=counts).query(places)[0].reshape(side, side) ** 2)
    domes = ndimage.zoom(domes, TEXELS / side, order=2, mode="grid-wrap", grid_mode=True)
    return np.asarray((domes - domes.mean()) / domes.std())


def _looked_up(values: Floats, places: Floats) -> Floats:
    return np.asarray(ndimage.map_coordinates(values, places, order=1, mode="grid-wrap"))


def _warped(values: Floats, seed: int, waves: float, texels: float) -> Floats:
    moves = np.stack([_spectral(key_of(seed, 50 + axis), waves, 4.5) for axis in range(2)])
    return _looked_up(values, np.indices(values.shape) + texels * moves)


def _heaps(seed: int) -> Floats:
    """Smooth, since the flanks of a tall cloud would show all that is finer as upright grooves."""
    mixed = _cells(seed, CELLS, CELLS, 1.0) + 0.3 * _cells(seed ^ 1, 31, 31, 1.0) + _spectral(seed, 9.0, 4.5)
    return np.asarray(ndimage.gaussian_filter(_warped(mixed, seed, 14.0, 2.5), 3.0, mode="wrap"))


def _rolls(seed: int) -> Floats:
    mixed = (
        _cells(seed, CELLS, CELLS + 4, 0.95)
        + 0.55 * _cells(seed ^ 1, 41, 45, 1.0)
        + 0.7 * _spectral(seed, 10.0, 3.2)
    )
    return _warped(mixed, seed, 12.0, 3.5)


def _cloudlets(seed: int) -> Floats:
    ripples = _spectral(seed, 14.0, 6.0, stretch=0.3)
    return _warped(
        _cells(seed, CELLS + 4, CELLS + 8, 0.9) + 0.55 * ripples + 0.4 * _spectral(seed ^ 1, 24.0, 3.0),
        seed,
        9.0,
        3.5,
    )


def _sheet(seed: int) -> Floats:
    return _warped(_spectral(seed, 9.0, 3.3, stretch=1.5), seed, 10.0, 4.0)


def _fibres(seed: int) -> Floats:
    """Noise smeared along a meandering flow, as ice is drawn out by the wind."""
    ice = _spectral(seed, 30.0, 1.2) * np.exp(0.4 * _spectral(seed ^ 1, 7.0, 4.0))
    turn = 0.3 * _spectral(seed ^ 2, 2.5, 6.0)
    flow = np.stack([np.sin(turn), np.cos(turn)]) * 2.2
    places, total = np.indices(ice.shape, float), np.zeros(ice.shape)
    for step in range(_FIBRE_STEPS):
        total += _looked_up(ice, places) * (1 - step / _FIBRE_STEPS)
        rows, columns = places.astype(np.intp) % TEXELS
        places += flow[:, rows, columns]
    return np.asarray(total / total.std() + 0.9 * _spectral(seed ^ 3, 7.0, 3.4, stretch=2.6))


_PATTERNS = {"heaps": _heaps, "cells": _rolls, "cloudlets": _cloudlets, "sheet": _sheet, "fibres": _fibres}
